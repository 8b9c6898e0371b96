import type { View } from '../../engine/snapshot/snapshot.js'
import { mayBeRendered } from '../../language/template/template.js'
import type { MockRequest } from '../../request/mock-request.js'
import { escapeXml } from '../../value/escape-xml.js'
import { toText } from '../../value/stringify-json.js'
import { entriesOf, isMap, isScalar, mapOf, type ValueMap } from '../../value/value.js'
import type { Endpoint } from '../endpoint.js'
import { isSecretName } from '../sensitive-names.js'
import { fixtureNamed, stem } from './things.js'

const TYPES = { csv: 'text/csv', html: 'text/html', xml: 'application/xml' }
type OtherType = keyof typeof TYPES

const MOST_ROWS = 20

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

/** An answer in the type that the request asks for, with the rows of a fixture of that name if there is one. */
export function otherResponse(type: OtherType, { path }: Endpoint, view: View | undefined): ValueMap {
  const words = path.replace(/\.\w+$/, '').split('/')
  const names = words.filter((word) => /^[A-Za-z][\w-]*$/.test(word))
  const lists = names.map((name) => [name, view && fixtureNamed(name, view.parts.fixtures)?.value] as const)
  const [name = names.at(-1) ?? 'items', list] =
    lists.findLast(([, value]) => Array.isArray(value) && value.some(isMap)) ?? []
  const shown = (row: ValueMap): ValueMap =>
    mapOf(entriesOf(row).filter(([field, value]) => isScalar(value) && !isSecretName(field)))
  const known = Array.isArray(list) ? list.filter(isMap).slice(0, MOST_ROWS).map(shown) : [{ id: 1, name: 'Example' }]
  const isOne = words.at(-1) === ':id'
  const rows = isOne ? known.slice(0, 1) : known
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))]
  const isPlain = rows.some((row) =>
    entriesOf(row)
      .flat()
      .some((text) => mayBeRendered(toText(text))),
  )
  const cell = (row: ValueMap, column: string, escaped: (text: string) => string): string =>
    isOne && column === 'id' && !isPlain ? '{{request.params.id}}' : escaped(toText(row[column] ?? ''))
  const body = WRITERS[type]({ name, columns, rows, isOne, cell })
  return {
    status: 200,
    ...(isPlain && { render: false }),
    headers: { 'Content-Type': `${TYPES[type]}; charset=utf-8` },
    body,
  }
}

interface Table {
  name: string
  columns: string[]
  rows: ValueMap[]
  isOne: boolean
  cell(row: ValueMap, column: string, escaped: (text: string) => string): string
}

const csvCell = (text: string): string => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)

const WRITERS: Record<OtherType, (table: Table) => string> = {
  csv: ({ columns, rows, cell }) =>
    [columns.map(csvCell), ...rows.map((row) => columns.map((column) => cell(row, column, csvCell)))]
      .map((cells) => `${cells.join(',')}\n`)
      .join(''),
  html({ name, columns, rows, cell }) {
    const line = (tag: string, cells: string[]): string =>
      `  <tr>${cells.map((text) => `<${tag}>${text}</${tag}>`).join('')}</tr>\n`
    const lines = rows.map((row) =>
      line(
        'td',
        columns.map((column) => cell(row, column, escapeXml)),
      ),
    )
    return `<!doctype html>\n<title>${name}</title>\n<h1>${name}</h1>\n<table>\n${line(
      'th',
      columns.map((column) => escapeXml(column)),
    )}${lines.join('')}</table>\n`
  },
  xml({ name, columns, rows, isOne, cell }) {
    const tags = columns.filter((column) => /^[A-Za-z_][\w.-]*$/.test(column))
    const item = (row: ValueMap): string =>
      `<${stem(name) || 'item'}>${tags.map((tag) => `<${tag}>${cell(row, tag, escapeXml)}</${tag}>`).join('')}</${stem(name) || 'item'}>\n`
    const content = isOne
      ? rows.map(item).join('')
      : `<${name}>\n${rows.map((row) => `  ${item(row)}`).join('')}</${name}>\n`
    return `<?xml version="1.0" encoding="UTF-8"?>\n${content}`
  },
}
