// The maps are kept out of dist/, and the bundles do not name them, so the tests run the very bytes that are published.
import { existsSync, readFileSync } from 'node:fs'
import { SourceMap } from 'node:module'
import { join, posix } from 'node:path'
import { ROOT } from './record.js'

export const mapPathOf = (output) => `.build/maps/${output.replace('dist/', '')}.map`

/** The file of dist/ that a path or URL stands for. Tests also run copies of the package, and load its dashboard. */
export function outputAt(location) {
  if (/node_modules\/(?!mockctl\/)/.test(location)) return undefined
  const output = /\/(dist\/[\w/-]+\.c?js)$/.exec(location.replace('/_control/', '/dist/dashboard/'))?.[1]
  return output && existsSync(join(ROOT, mapPathOf(output))) ? output : undefined
}

export function readMap(output) {
  const map = JSON.parse(readFileSync(join(ROOT, mapPathOf(output)), 'utf8'))
  return { ...map, sources: map.sources.map((source) => join(ROOT, posix.dirname(output), source)) }
}

const FRAME = /( {4}at (?:async |.*? \()?)((?:file:|https?:)?\/.+?):(\d+):(\d+)/g

const decoded = new Map()

/** Gives a text with the source's places in its stacks, for those in the bundles. */
export function withSourcePlaces(text) {
  return text.replace(FRAME, (frame, before, location, line, column) => {
    const output = outputAt(location)
    if (!output) return frame
    if (!decoded.has(output)) decoded.set(output, new SourceMap(readMap(output)))
    const { originalSource, originalLine, originalColumn } = decoded.get(output).findEntry(line - 1, column - 1)
    return originalSource ? `${before}${originalSource}:${originalLine + 1}:${originalColumn + 1}` : frame
  })
}
