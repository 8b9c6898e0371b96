import { decodeFile } from '../../source/decode-file.js'
import type { Format } from '../../source/format.js'
import { jsonFormat } from '../../source/json-format.js'
import { dataOf, parseSource } from '../../source/source-file.js'
import { changeState } from '../../store/change-state.js'
import { HIGHEST_ID, ID_SEPARATOR, ITEM_COUNTER } from '../../store/resource-table.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { increment } from '../../store/table.js'
import { keyText } from '../../value/key-index.js'
import { toNumeric } from '../../value/number.js'
import { parseOwnJson, surveyJson } from '../../value/parse-json.js'
import { quoted } from '../../value/printable.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { MAX_NESTING } from '../../value/value.js'
import { checkFormat, refuse } from '../saved/check-format.js'
import { type DataFile, dataFile, FORMAT, FORMAT_VERSION } from './format.js'

/** An item may be nested as deep as a request can be, and the file adds some levels around it. */
const deepJson: Format = {
  ...jsonFormat,
  parse: (text) => (surveyJson(text).depth > MAX_NESTING ? [parseOwnJson(text)] : jsonFormat.parse(text)),
}

/** Lays a file over a sandbox that has just begun. An empty file holds nothing. Throws ProblemsError. */
export function restore(data: SandboxData, file: string, bytes: Buffer): void {
  const text = decodeFile(file, bytes)
  if (text.trim() === '') return
  const source = parseSource(file, text, deepJson)
  const stranger = `this is not a file of --persist, which has "format": "${FORMAT}"`
  checkFormat(source, { name: FORMAT, version: FORMAT_VERSION, schema: dataFile, stranger })
  const { state = {}, collections = [] } = dataOf(source) as DataFile
  changeState(data.state, state)
  const names = new Set<string>()
  for (const [index, { name: parts, highestId = 0, changes }] of collections.entries()) {
    const name = stringifyJson(parts)
    if (names.has(name))
      refuse(source, [{ at: ['collections', index, 'name'], message: `the collection ${name} appears twice` }])
    names.add(name)
    let highest = /^\d+$/.test(String(highestId)) ? BigInt(String(highestId)) : BigInt(Number(highestId))
    for (const [place, { id: written, item }] of changes.entries()) {
      const id = typeof written === 'string' ? written : keyText(written)
      const key = name + ID_SEPARATOR + id
      if (data.resources.has(key)) {
        const at = ['collections', index, 'changes', place, 'id']
        refuse(source, [{ at, message: `the id ${quoted(id)} appears twice in this collection` }])
      }
      data.resources.set(key, { item, position: increment(data.counters, ITEM_COUNTER) })
      // Whoever adds an item by hand need not think of `highestId`.
      if (/^\d{1,100}$/.test(id) && BigInt(id) > highest) highest = BigInt(id)
    }
    if (highest > 0) data.settings.set(HIGHEST_ID + name, toNumeric(String(highest)) ?? 0)
  }
}
