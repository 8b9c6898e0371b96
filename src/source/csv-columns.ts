// What the cells of a table mean. A whole column decides, so that a field has one type in every item.
import { numberFromText } from '../value/number.js'
import type { Scalar } from '../value/value.js'

/** Makes the error for a cell. Rows are counted from 0. */
export type CellFailure = (row: number, cell: string, message: string) => Error

interface Column {
  name: string
  index: number
}

type Read = (cell: string) => Scalar

// A spreadsheet writes these in its user's language.
const TRUE = /^([Tt]rue|TRUE|WAHR|VRAI|VERDADERO|VERDADEIRO|VERO|WAAR)$/
const FALSE = /^([Ff]alse|FALSE|FALSCH|FAUX|FALSO|ONWAAR)$/
const IP_ADDRESS = /^\d+\.\d+\.\d+\.\d+$/

/** A leading zero or plus, as in a postal code or a phone number, makes a cell text. So does "12E3". */
function notation(decimal: string, thousands: string): { fits(cell: string): boolean; read: Read } {
  const gap = `[${thousands}'\u2019\u00a0\u202f]`
  const whole = `0|[1-9]\\d*|[1-9]\\d{0,2}(${gap}\\d{3})+|[1-9]\\d{0,2}( \\d{3})+(?=[${decimal}])`
  const pattern = new RegExp(`^[-\u2212]?(${whole})([${decimal}]\\d+([eE]\\d+$)?)?([eE][+-]\\d+)?$`)
  const gaps = new RegExp(`${gap}| `, 'g')
  return {
    fits: (cell) => pattern.test(cell) && !IP_ADDRESS.test(cell),
    read: (cell) => numberFromText(cell.replace(gaps, '').replace(decimal, '.').replace('\u2212', '-')),
  }
}

/** Gives each column the function that reads its cells. Throws where a number could mean two things. */
export function columnReaders(
  columns: Column[],
  body: { cells: string[]; row: number }[],
  delimiter: string,
  failure: CellFailure,
): (Column & { read: Read })[] {
  const [point, comma] = [notation('.', ','), notation(',', '.')]
  const all = (index: number, fits: (cell: string) => boolean): boolean =>
    body.every(({ cells }) => !cells[index] || fits(cells[index]))
  const hasDecimalCommas = (): boolean => columns.some(({ index }) => all(index, comma.fits) && !all(index, point.fits))

  function readerOf({ name, index }: Column): Read {
    if (all(index, (cell) => TRUE.test(cell) || FALSE.test(cell))) return (cell) => TRUE.test(cell)
    const [fitsPoint, fitsComma] = [all(index, point.fits), all(index, comma.fits)]
    if (!fitsPoint) return fitsComma ? comma.read : (cell) => cell
    const first = (mark: string) => body.find(({ cells }) => cells[index]?.includes(mark))
    const doubtful = fitsComma && (first(',') ?? ((delimiter === ';' || hasDecimalCommas()) && first('.')))
    if (!doubtful) return point.read
    const cell = doubtful.cells[index] ?? ''
    const [whole, fraction] = [cell.replace(/[.,]/, ''), cell.replace(',', '.')]
    const fix = `save the column without thousands separators (${whole}), or with a fourth decimal (${cell}0)`
    throw failure(doubtful.row, cell, `"${cell}" in the column "${name}" could be ${whole} or ${fraction}; ${fix}`)
  }
  return columns.map((column) => ({ ...column, read: readerOf(column) }))
}
