import { HttpError } from '../../../system/errors.js'
import { compareText } from '../../../value/compare.js'
import { compareNumbers, toNumeric } from '../../../value/number.js'
import { quoted } from '../../../value/printable.js'
import { toText } from '../../../value/stringify-json.js'
import type { Numeric, Value, ValueMap } from '../../../value/value.js'
import type { KnownFields } from '../fields.js'
import { type ListParameters, labelOf } from './parameters.js'

export interface SortKey {
  field: string
  sign: 1 | -1
}

/** A field's value, made ready once and not at each comparison. Undefined where the item has none. */
type Rank = { number: Numeric | undefined; text: string } | undefined

/** Reads `sort=name,-price`, `order=desc`, and `sort=price:desc`, also with a comma, a space or `_` for the colon. */
export function sortKeysOf({ sort, order }: ListParameters['controls'], fields: KnownFields): SortKey[] {
  if (!sort) return []
  const orders = (order?.values ?? []).join(',').split(',')
  const odd = orders.find((direction) => !/^((asc|desc)(ending)?)?$/i.test(direction))
  if (order && odd !== undefined)
    throw new HttpError(400, `${labelOf(order)} should be asc or desc, not ${quoted(odd)}`)
  return sort.values
    .join(',')
    .replace(/,(asc|desc)(?=,|$)/gi, (whole, word: string) => (fields.has(word) ? whole : `:${word}`))
    .split(',')
    .map((written, index) => {
      const name = written.replace(/^-/, '')
      const [, field = '', own] = fields.has(name)
        ? ['', name]
        : (/^(.*?)(?:[: _](asc|desc))?$/is.exec(name.trim()) ?? [])
      const direction = own ?? orders[orders.length === 1 ? 0 : index] ?? ''
      return { field, sign: name !== written || /desc/i.test(direction) ? -1 : 1 }
    })
}

/** Items without the field come last in either direction, and ties keep their order. */
export function sorted(items: ValueMap[], keys: readonly SortKey[], fields: KnownFields): ValueMap[] {
  if (keys.length === 0) return items
  const distinct = keys.filter(({ field }, index) => keys.findIndex((key) => key.field === field) === index)
  const columns = distinct.map(({ field, sign }) => ({ sign, ranks: ranksOf(items, fields.reader(field)) }))
  const compare = (a: number, b: number): number => {
    for (const { ranks, sign } of columns) {
      const [left, right] = [ranks[a], ranks[b]]
      if (!left && !right) continue
      if (!left || !right) return left ? -1 : 1
      const areNumbers = left.number !== undefined && right.number !== undefined
      const result = areNumbers
        ? compareNumbers(left.number ?? 0, right.number ?? 0)
        : compareText(left.text, right.text)
      if (result !== 0) return result * sign
    }
    return 0
  }
  return [...items.keys()].sort(compare).map((index) => items[index] as ValueMap)
}

function ranksOf(items: ValueMap[], read: (item: ValueMap) => Value | undefined): Rank[] {
  return items.map((item) => {
    const value = read(item) ?? null
    if (value === null) return undefined
    const number = toNumeric(value)
    // A double orders up to 15 digits exactly, and much faster than a price such as 24.50 does as it is written.
    return {
      number: number !== undefined && /^[-.\d]{1,15}$/.test(String(number)) ? Number(number) : number,
      text: toText(value),
    }
  })
}
