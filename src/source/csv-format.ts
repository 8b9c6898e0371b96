import { messageOf, TextError } from '../system/errors.js'
import { loadOnDemand } from '../system/load-on-demand.js'
import { quoted } from '../value/printable.js'
import { mapOf, type ValueMap } from '../value/value.js'
import { type CellFailure, columnReaders } from './csv-columns.js'
import type { Format } from './format.js'
import { checkRoom, countMatches } from './heap-room.js'

type Row = string[]

const library = loadOnDemand<typeof import('csv-parse/sync')>('csv-parse/sync')

/** Of two that fit equally well, the earlier is less likely to be part of a value. */
const DELIMITERS = ['\t', ';', ',', '|']
const DECLARED_DELIMITER = /^"?sep=(.)"?[,;\t]*\n/i
const LENIENT = { relax_column_count: true, relax_quotes: true, trim: true, record_delimiter: '\n' }
const TOTAL = /^((grand )?totals?|sum|summe|gesamt):?$/i
const SAMPLE_ROWS = 50
const BYTES_FOR_EACH_CELL = 200

const tables = new WeakSet<object>()

/** Whether this very list was read from a CSV or TSV file. */
export function isTable(value: unknown): boolean {
  return Array.isArray(value) && tables.has(value)
}

/** CSV and TSV as spreadsheets save them, read as a list of maps. */
export const csvFormat: Format = {
  parse(written) {
    checkRoom(written, 'CSV', () => countMatches(written, /[\t;,|\n]/g) * BYTES_FOR_EACH_CELL + written.length * 4)
    const declared = DECLARED_DELIMITER.exec(written)
    // The line stays as an empty one, so that lines keep their numbers.
    const text = declared ? written.slice(declared[0].length - 1) : written
    const delimiter = declared?.[1] ?? delimiterOf(text)
    const failure: CellFailure = (row, cell, message) => {
      const start = offsetOfLine(written, lineOfRow(text, delimiter, row))
      return new TextError(message, Math.max(start, written.indexOf(cell, start)))
    }
    let rows: Row[]
    try {
      rows = library().parse(text, { ...LENIENT, delimiter })
    } catch (error) {
      const { code, records = 0 } = error as { code?: string; records?: number }
      const cause = code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is never closed' : messageOf(error)
      throw failure(records, '"', `${cause}; put the whole cell in quotes, and double each quote inside it`)
    }
    const items = itemsOf(rows, delimiter, failure)
    tables.add(items)
    return [items]
  },
  locator: () => () => 0,
}

/** The one that splits the most rows into the same number of cells. */
function delimiterOf(text: string): string {
  let best = { delimiter: ',', score: 0 }
  for (const delimiter of DELIMITERS.filter((candidate) => text.includes(candidate))) {
    const sample = { ...LENIENT, delimiter, to: SAMPLE_ROWS, skip_empty_lines: true, skip_records_with_error: true }
    const rows: Row[] = library().parse(text, sample)
    for (const width of new Set(rows.map((row) => row.length))) {
      const fitting = rows.filter((row) => row.length === width).length
      const startsFile = rows[0]?.length === width
      const score = fitting + (startsFile ? 0.5 : 0) + width / 1e6
      if (width > 1 && (fitting > 1 || startsFile) && score > best.score) best = { delimiter, score }
    }
  }
  return best.delimiter
}

const filledIn = (row: Row | undefined): number => row?.filter(Boolean).length ?? 0
const hasDigitsOnly = (cell: string): boolean => /^-?\d[\d.,]*$/.test(cell)

/** A title is one cell, or is narrower than the table and has an empty row below it. */
function headerIndex(rows: Row[]): number {
  const sample = rows.slice(0, rows.findIndex(filledIn) + SAMPLE_ROWS)
  const width = Math.max(0, ...sample.map(filledIn))
  const firstFull = sample.findIndex((row) => filledIn(row) === width)
  const lastGap = sample.slice(0, firstFull).findLastIndex((row) => filledIn(row) === 0)
  const isTitle = (row: Row, index: number): boolean => {
    if (filledIn(row) === 0) return true
    // A row with only its last cell is the header that pandas writes over an index and one column.
    if (filledIn(row) === 1)
      return width > 1 && !(width === 2 && index === firstFull - 1 && row.length > 1 && row.at(-1))
    return index < lastGap && filledIn(row) <= 2
  }
  const top = sample.findIndex((row, index) => !isTitle(row, index))
  const [upper = [], lower = [], first = []] = sample.slice(top)
  // Merged cells that name groups of columns leave gaps, above a full row of names.
  const namesGroups =
    filledIn(upper) < width - 1 && filledIn(lower) === width && !lower.some(hasDigitsOnly) && first.some(hasDigitsOnly)
  return namesGroups ? top + 1 : top
}

/** A last row that says "Total" where all others have a number. */
function endsInTotal(body: { cells: Row }[]): boolean {
  const last = body.at(-1)?.cells ?? []
  const column = last.findIndex(Boolean)
  return (
    body.length > 1 &&
    TOTAL.test(last[column] ?? '') &&
    body.slice(0, -1).every(({ cells }) => hasDigitsOnly(cells[column] ?? ''))
  )
}

function itemsOf(rows: Row[], delimiter: string, failure: CellFailure): ValueMap[] {
  const top = headerIndex(rows)
  const header = rows[top] ?? []
  const body = rows.flatMap((cells, row) => (row > top && cells.some(Boolean) ? { cells, row } : []))
  if (endsInTotal(body)) body.pop()
  const fix = `put a cell that contains ${quoted(delimiter)} in quotes`
  if (top > 0 && rows.slice(0, top).some(filledIn) && header.filter(Boolean).every(hasDigitsOnly))
    throw failure(top, '', `this row should name the columns; name each in the row above, or ${fix}`)
  for (const { cells, row } of body) {
    const extra = cells.length > header.length && cells.slice(header.length).find(Boolean)
    if (extra) throw failure(row, extra, `${quoted(extra)} is beyond the last column; name its column, or ${fix}`)
  }
  const columns = header
    .map((name, index) => ({ name: name || `column${index + 1}`, index }))
    .filter(({ index }) => header[index] || body.some(({ cells }) => cells[index]))
  const names = new Set<string>()
  for (const { name } of columns) {
    if (names.has(name)) throw failure(top, name, `two columns are named ${quoted(name)}; rename one`)
    names.add(name)
  }
  const readers = columnReaders(columns, body, delimiter, failure)
  return body.map(({ cells }) =>
    mapOf(readers.map(({ name, index, read }) => [name, cells[index] ? read(cells[index]) : null])),
  )
}

/** Counted from 0. A quoted cell can span lines. */
function lineOfRow(text: string, delimiter: string, row: number): number {
  const before: Row[] = row > 0 ? library().parse(text, { ...LENIENT, delimiter, to: row }) : []
  return before.reduce((lines, cells) => lines + 1 + countMatches(cells.join(''), /\n/g), 0)
}

function offsetOfLine(text: string, line: number): number {
  let offset = 0
  for (let passed = 0; passed < line; passed++) offset = text.indexOf('\n', offset) + 1
  return offset
}
