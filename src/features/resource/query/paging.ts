import { HttpError } from '../../../system/errors.js'
import { quoted } from '../../../value/printable.js'
import { toText } from '../../../value/stringify-json.js'
import { type Control, type ListParameters, labelOf, type Parameter } from './parameters.js'

const DEFAULT_PAGE_SIZE = 10

export type Relation = 'first' | 'prev' | 'next' | 'last'

/** The part of a list that a query asks for. */
export interface Window {
  start: number
  /** Undefined where the list is not cut into pages. */
  limit: number | undefined
}

/** Where a link leads: a new value for one control, or none to leave the control out. */
export interface Move {
  control: Control
  value: string | undefined
}

/** `skipped` is how many items come before the cursor, itself included. */
export function windowOf(controls: ListParameters['controls'], skipped: number, firstPage: number): Window {
  const page = wholeNumber(controls.page, firstPage)
  const limit =
    wholeNumber(controls.limit ?? controls.per_page, 0) ?? (page === undefined ? undefined : DEFAULT_PAGE_SIZE)
  const start = skipped + (wholeNumber(controls.offset, 0) ?? 0) + ((page ?? firstPage) - firstPage) * (limit ?? 0)
  const end = wholeNumber(controls.end, 0)
  return { start, limit: limit ?? (end === undefined ? undefined : Math.max(0, end - start)) }
}

/** The page that ends before this position. */
export function windowBefore(controls: ListParameters['controls'], position: number): Window {
  const limit = wholeNumber(controls.limit ?? controls.per_page, 0)
  return { start: Math.max(0, position - (limit ?? position)), limit }
}

/** The neighbours of a page, in the way of paging that the client chose. */
export function movesFrom(
  { start, limit }: Window,
  controls: ListParameters['controls'],
  list: { total: number; idAt(index: number): string; paging: Control; firstPage: number },
): [Relation, Move][] {
  // A link that moved only the start would keep the old end.
  if (!limit || controls.end || controls.before) return []
  const { total, idAt, paging, firstPage } = list
  const control = controls.after ? 'after' : controls.offset ? 'offset' : controls.page ? 'page' : paging
  const moveTo = (index: number): Move => {
    if (control === 'after') return { control, value: index > 0 ? idAt(index - 1) : undefined }
    return { control, value: String(control === 'page' ? index / limit + firstPage : index) }
  }
  const last = Math.max(0, Math.ceil(total / limit) - 1) * limit
  const moves: [Relation, Move][] = [['first', moveTo(0)]]
  if (start > 0) moves.push(['prev', moveTo(start < total ? Math.max(0, start - limit) : last)])
  if (start + limit < total) moves.push(['next', moveTo(start + limit)])
  return [...moves, ['last', moveTo(last)]]
}

function wholeNumber(parameter: Parameter | undefined, least: number): number | undefined {
  if (!parameter) return undefined
  const [value, another] = parameter.values
  if (another === undefined && /^\d+$/.test(toText(value)) && Number(value) >= least)
    return Math.min(Number(value), Number.MAX_SAFE_INTEGER)
  const given = another === undefined ? value : parameter.values
  throw new HttpError(400, `${labelOf(parameter)} should be a whole number from ${least}, not ${quoted(given)}`)
}
