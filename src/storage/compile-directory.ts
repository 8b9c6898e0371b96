import { resolve } from 'node:path'
import type { ResponseTools } from '../engine/respond/response-tools.js'
import { isWithin, withoutLinks } from '../system/confined-path.js'
import { quoted } from '../value/printable.js'
import type { Path } from '../value/value.js'

/** The absolute path of a mount's `directory`. A runtime pair is held to harmless places inside the project. */
export function compileDirectory(written: string | undefined, at: Path, tools: ResponseTools): string | undefined {
  if (written === undefined) return undefined
  return tools.attempt(at, () => {
    const { runtime, parts } = tools.project
    const subject = `the directory ${quoted(written)}`
    if (written.includes('\0') || tools.hasTemplate(written)) throw new Error(`${subject} should be a plain path`)
    const path = withoutLinks(resolve(parts.root, written))
    if (runtime && !isWithin(withoutLinks(parts.root), path)) throw new Error(`${subject} is outside the project`)
    const overlaps = [...parts.sourceFolders, { folder: parts.filesFolder, recursive: true }].some((source) => {
      const folder = withoutLinks(source.folder)
      return isWithin(path, folder) || (source.recursive && isWithin(folder, path))
    })
    if (overlaps) {
      const message = `${subject} overlaps a folder of pairs, data, files or templates; give uploads their own`
      tools.report({ at, message, ...(runtime ? {} : { severity: 'warning' }) })
    }
    return path
  })
}
