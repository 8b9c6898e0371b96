import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { statOf } from '../../../system/file-stats.js'
import type { CodePlace } from '../messages.js'
import { JAVASCRIPT_FILE, ownFile } from '../own-file.js'
import { lineAt, syntaxErrorIn } from '../parse-module.js'
import { type Callable, filesRead } from './modules.js'

/** A frame of a stack, or the heading that Node puts above some errors. */
const STACK_LINE = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$|^(\S.*):(\d+)$/gm

const definitions = new WeakMap<Callable, CodePlace>()

/** The innermost place in the user's files. */
export function placeOfError(error: unknown): CodePlace | undefined {
  if (!(error instanceof Error)) return undefined
  for (const [, frameFile, frameLine, file = frameFile, line = frameLine] of String(error.stack).matchAll(STACK_LINE)) {
    const path = file && ownFile(file)
    if (path && statOf(path)) return { path, line: Number(line) }
  }
  // Node gives no place for a syntax error in an ES module, or for an import that it cannot find.
  if (error instanceof SyntaxError) return search([...filesRead].reverse(), (text) => syntaxErrorIn(text)?.offset)
  const [, wanted, importer] = /'(.+?)'.* imported from (.+)/.exec(error.message) ?? []
  if (!wanted || !importer) return undefined
  const path = importer.startsWith('file:') ? fileURLToPath(importer) : importer
  return search([path], (text) => text.indexOf(wanted.split(/[\\/]/).at(-1) ?? wanted))
}

export function placeOfFunction(callable: Callable, path: string): CodePlace {
  const place = definitions.get(callable) ??
    search([path, ...filesRead], (text) => text.indexOf(String(callable))) ?? { path, line: 1 }
  definitions.set(callable, place)
  return place
}

function search(paths: string[], offsetIn: (text: string) => number | undefined): CodePlace | undefined {
  for (const path of paths) {
    if (!JAVASCRIPT_FILE.test(path) || !statOf(path)) continue
    const text = readFileSync(path, 'utf8')
    const offset = offsetIn(text) ?? -1
    if (offset >= 0) return { path, line: lineAt(text, offset) }
  }
  return undefined
}
