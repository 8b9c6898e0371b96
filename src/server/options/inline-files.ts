import type { InlineFiles } from '../../engine/snapshot/project.js'
import { jsonFormat } from '../../source/json-format.js'
import type { SourceFile } from '../../source/source-file.js'
import { parseSource } from '../../source/source-file.js'
import { yamlFormat } from '../../source/yaml-format.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { toValue } from '../../value/to-json.js'
import type { ServerOptions } from './server-options.js'

/** The library's `pairs` and `fixtures`, as files. Throws ProblemsError if YAML text cannot be parsed. */
export function inlineFiles({ pairs = {}, fixtures = {} }: ServerOptions): InlineFiles {
  const fromValue = (file: string, value: unknown): SourceFile =>
    parseSource(file, stringifyJson(toValue(value), '  '), jsonFormat)
  const pairFiles = Object.entries(Array.isArray(pairs) ? { pairs } : pairs).map(([id, value]) => {
    const file = `inline pair ${id}`
    return [id, typeof value === 'string' ? parseSource(file, value, yamlFormat) : fromValue(file, value)] as const
  })
  return {
    pairs: new Map(pairFiles),
    data: new Map(Object.entries(fixtures).map(([id, value]) => [id, fromValue(`inline fixture ${id}`, value)])),
  }
}
