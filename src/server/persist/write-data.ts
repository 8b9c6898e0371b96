import type { ResourceChange } from '../../store/resource-table.js'
import { HIGHEST_ID, ID_SEPARATOR } from '../../store/resource-table.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { FORMAT, FORMAT_VERSION } from './format.js'

const LINES_IN_A_PIECE = 500

interface ItemLine {
  collection: string
  position: number
  text: string
}

/** Changes are replaced and never altered, so an item is turned into text once, however often the file is written. */
const LINES = new WeakMap<ResourceChange, ItemLine>()

/**
 * The file's text, with a line for each state key and item. It comes in small pieces, some empty, so that requests can
 * be answered between them, and is of the data as they are when the first piece is asked for.
 */
export function* textOf({ state, resources, settings }: SandboxData, startingKeys: string[]): Generator<string> {
  const unset = startingKeys.filter((key) => !state.has(key))
  const [stateKeys, values] = [[...state.keys()].concat(unset), [...state.values()]]
  const [itemKeys, changes] = [[...resources.keys()], [...resources.values()]]
  const highestIds = new Map([...settings].filter(([key]) => key.startsWith(HIGHEST_ID)))

  yield `{\n  "format": "${FORMAT}",\n  "version": ${FORMAT_VERSION},\n  "state": {`
  yield* listed(stateKeys, '  ', (key, index) => `${JSON.stringify(key)}: ${stringifyJson(values[index] ?? null)}`)
  yield '},\n  "collections": ['

  const collections = new Map([...highestIds.keys()].map((key) => [key.slice(HIGHEST_ID.length), [] as ItemLine[]]))
  for (const [index, change] of changes.entries()) {
    const line = LINES.get(change) ?? lineOf(itemKeys[index] ?? '', change)
    if (!collections.has(line.collection)) collections.set(line.collection, [])
    collections.get(line.collection)?.push(line)
    if (index % LINES_IN_A_PIECE === 0) yield ''
  }
  for (const [index, name] of [...collections.keys()].sort().entries()) {
    const highestId = highestIds.get(HIGHEST_ID + name)
    yield `${index > 0 ? ',' : ''}\n    {\n      "name": ${name},\n`
    yield `${highestId ? `      "highestId": ${stringifyJson(highestId)},\n` : ''}      "changes": [`
    const lines = collections.get(name)?.sort((a, b) => a.position - b.position) ?? []
    yield* listed(lines, '      ', ({ text }) => text)
    yield ']\n    }'
  }
  yield `${collections.size > 0 ? '\n  ' : ''}]\n}\n`
}

function lineOf(key: string, change: ResourceChange): ItemLine {
  const { item, position } = change
  const split = key.indexOf(ID_SEPARATOR)
  const id = key.slice(split + 1)
  const text = stringifyJson(item === undefined ? { id, deleted: true } : { id, item })
  const line = { collection: key.slice(0, split), position, text }
  LINES.set(change, line)
  return line
}

/** What stands between two brackets, the first of which is on a line with this margin. */
function* listed<Item>(items: Item[], margin: string, show: (item: Item, index: number) => string): Generator<string> {
  for (let start = 0; start < items.length; start += LINES_IN_A_PIECE) {
    const lines = items.slice(start, start + LINES_IN_A_PIECE).map((item, index) => show(item, start + index))
    yield `${start > 0 ? ',' : ''}\n${margin}  ${lines.join(`,\n${margin}  `)}`
  }
  if (items.length > 0) yield `\n${margin}`
}
