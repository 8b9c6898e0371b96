import type { View } from '../../engine/snapshot/snapshot.js'
import { descriptionsOf } from '../../features/resource/collections/description.js'
import { mayBeRendered } from '../../language/template/template.js'
import type { MockRequest } from '../../request/mock-request.js'
import { escapeXml } from '../../value/escape-xml.js'
import { toText } from '../../value/stringify-json.js'
import { child, entriesOf, isMap, isScalar, mapOf, stringsIn, type ValueMap, valueAt } from '../../value/value.js'
import type { Endpoint } from '../endpoint.js'
import { isSecretName } from '../sensitive-names.js'
import { fixtureNamed, stem } from './things.js'

const TYPES = { csv: 'text/csv', html: 'text/html', xml: 'application/xml' }
type OtherType = keyof typeof TYPES

const MOST_ROWS = 20
const WORD = /^[A-Za-z][\w-]*$/

/** Undefined for a request that takes JSON. */
export function otherTypeOf({ path, query, headers, mediaType }: MockRequest): OtherType | undefined {
  const named = (text: string | undefined): OtherType | undefined =>
    (['csv', 'html', 'xml'] as const).find((type) =>
      new RegExp(`(^|[./+])${type.replace('html', 'x?html?')}(\\+xml)?$`, 'i').test(text ?? ''),
    )
  const accepted = (headers.accept ?? '*/*').split(',').map((range) => range.replace(/;.*/s, '').trim())
  const byPath = named(/\.\w+$/.exec(path)?.[0]) ?? named(String(query.format ?? ''))
  if (byPath || /\.json$/i.test(path) || accepted.some((type) => /json$/i.test(type))) return byPath
  // Java's own client names text/html and two types of image, whatever it wants.
  if (accepted[1] === 'image/gif') return undefined
  return accepted[0] === '*/*' ? (named(mediaType) === 'xml' ? 'xml' : undefined) : named(accepted[0])
}

/** A collection, whose items an answer can show as they are at the time. */
export interface LiveTable {
  name: string
  columns: string[]
}

interface Table extends LiveTable {
  isOne: boolean
  /** The text of all rows. `line` gets what gives each column's cell, made harmless by the type's own rule. */
  rows(line: (cell: (column: string) => string) => string, escaped: (text: string) => string): string
}

/** An answer in the type that the request asks for, with the items of a collection or a fixture of that name. */
export function otherResponse(
  type: OtherType,
  { path }: Endpoint,
  view: View | undefined,
  drafted: LiveTable[],
): ValueMap {
  const words = path.replace(/\.\w+$/, '').split('/')
  const names = words.filter((word) => WORD.test(word))
  const isOne = words.at(-1) === ':id'
  const live = isOne
    ? undefined
    : [...drafted, ...tablesIn(view)].find(({ name }) => names.map(stem).includes(stem(name)))
  const { table, isPlain } = live ? { table: liveTable(live, type), isPlain: false } : fixedTable(names, isOne, view)
  const headers = { 'Content-Type': `${TYPES[type]}; charset=utf-8` }
  return { status: 200, ...(isPlain && { render: false }), headers, body: WRITERS[type](table) }
}

function shown(row: ValueMap, hidden: readonly string[] = []): ValueMap {
  return mapOf(
    entriesOf(row).filter(([field, value]) => isScalar(value) && !isSecretName(field) && !hidden.includes(field)),
  )
}

function tablesIn(view: View | undefined): LiveTable[] {
  return [...((view && descriptionsOf(view.parts)?.values()) ?? [])].flatMap(({ name, from, hidden, per }) => {
    const first = valueAt(view?.parts.fixtures, [...from.split('.'), 0])
    return isMap(first) && !per ? [{ name, columns: Object.keys(shown(first, hidden)) }] : []
  })
}

function liveTable({ name, columns }: LiveTable, type: OtherType): Table {
  const cell = (column: string): string =>
    type === 'csv' ? `"{{replace this.[${column}] '"' '""'}}"` : `{{this.[${column}]}}`
  const rows: Table['rows'] = (line) => `{{#each resources.${name}}}\n${line(cell)}{{/each}}\n`
  return { name, columns: columns.filter((column) => WORD.test(column)), isOne: false, rows }
}

/** `isPlain` where its own text would be taken for a template. */
function fixedTable(names: string[], isOne: boolean, view: View | undefined): { table: Table; isPlain: boolean } {
  const lists = names.map((name) => [name, view && fixtureNamed(name, view.parts.fixtures)?.value] as const)
  const [name = names.at(-1) ?? 'items', list] =
    lists.findLast(([, value]) => Array.isArray(value) && value.some(isMap)) ?? []
  const known = Array.isArray(list) ? list.filter(isMap).map((row) => shown(row)) : [{ id: 1, name: 'Example' }]
  const items = known.slice(0, isOne ? 1 : MOST_ROWS)
  const isPlain = [...stringsIn(items)].some(mayBeRendered)
  const rows: Table['rows'] = (line, escaped) =>
    items
      .map((item) =>
        line((column) =>
          isOne && column === 'id' && !isPlain ? '{{request.params.id}}' : escaped(toText(child(item, column) ?? '')),
        ),
      )
      .join('')
  return { table: { name, columns: [...new Set(items.flatMap((item) => Object.keys(item)))], isOne, rows }, isPlain }
}

const csvCell = (text: string): string => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)
const markup = (text: string): string => escapeXml(text)

const WRITERS: Record<OtherType, (table: Table) => string> = {
  csv: ({ columns, rows }) =>
    `${columns.map(csvCell).join(',')}\n${rows((cell) => `${columns.map(cell).join(',')}\n`, csvCell)}`,
  html({ name, columns, rows }) {
    const line = (tag: string, cells: string[]): string =>
      `  <tr>${cells.map((text) => `<${tag}>${text}</${tag}>`).join('')}</tr>\n`
    const table = line('th', columns.map(markup)) + rows((cell) => line('td', columns.map(cell)), markup)
    return `<!doctype html>\n<title>${name}</title>\n<h1>${name}</h1>\n<table>\n${table}</table>\n`
  },
  xml({ name, columns, rows, isOne }) {
    const element = (tag: string, content: string): string => `<${tag}>${content}</${tag}>`
    const tags = columns.filter((column) => WORD.test(column))
    const items = rows(
      (cell) => `${element(stem(name) || 'item', tags.map((tag) => element(tag, cell(tag))).join(''))}\n`,
      markup,
    )
    return `<?xml version="1.0" encoding="UTF-8"?>\n${isOne ? items : `${element(name, `\n${items}`)}\n`}`
  },
}
