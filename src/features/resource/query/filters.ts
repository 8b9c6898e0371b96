import { HttpError } from '../../../system/errors.js'
import { looselyEqual, order } from '../../../value/compare.js'
import { groupBy } from '../../../value/group-by.js'
import { toNumeric } from '../../../value/number.js'
import { quoted } from '../../../value/printable.js'
import { toText } from '../../../value/stringify-json.js'
import { isMap, isNumeric, isScalar, type Value, type ValueMap, valueAt, withoutKeys } from '../../../value/value.js'
import type { Items } from '../collections/items.js'
import type { FieldPath, KnownFields } from '../fields.js'
import { type Parameter, withoutSuffix } from './parameters.js'

export type Test = (actual: Value | undefined) => boolean

export interface Filter {
  parameter: Parameter
  field: string
  /** As in `_gte`, or nothing. */
  suffix: string
  passes(item: ValueMap): boolean
}

const within =
  (holds: (difference: number) => boolean) =>
  (bounds: Value[]): Test =>
    inAny((value) => bounds.some((bound) => holds(order(value, bound))))

const atCommas = (value: Value): Value[] => (typeof value === 'string' ? value.split(',') : [value])

const COMPARISONS: Record<string, (wanted: Value[]) => Test> = {
  _gt: within((difference) => difference > 0),
  _gte: within((difference) => difference >= 0),
  _lt: within((difference) => difference < 0),
  _lte: within((difference) => difference <= 0),
  _ne(unwanted) {
    const equals = equalsOneOf(unwanted)
    return (actual) => !equals(actual)
  },
  _in: (lists) => equalsOneOf(lists.flatMap(atCommas)),
  _all(lists) {
    const tests = lists.flatMap(atCommas).map((wanted) => equalsOneOf([wanted]))
    return (actual) => tests.every((test) => test(actual))
  },
  _like(parts) {
    const wanted = parts.map(folded)
    return inAny((value) => isScalar(value) && value !== null && wanted.some((part) => folded(value).includes(part)))
  },
}

/** A field whose own name ends like a suffix is compared plainly. */
export function filterOf(parameter: Parameter, fields: KnownFields): Filter {
  const { meaning, values } = parameter
  const field = fields.has(meaning) ? meaning : withoutSuffix(meaning)
  const suffix = meaning.slice(field.length)
  const test = (COMPARISONS[suffix] ?? equalsOneOf)(values)
  const read = fields.reader(field)
  return { parameter, field, suffix, passes: (item) => test(read(item)) }
}

/** `price_gt=cheap` would otherwise give an empty list with no reason. */
export function refuseOddBound({ parameter, field, suffix }: Filter, items: readonly ValueMap[]): void {
  const odd = /^_[gl]te?$/.test(suffix) ? parameter.values.find((bound) => toNumeric(bound) === undefined) : undefined
  if (odd === undefined) return
  const path = field.split('.')
  const values = items.flatMap((item) => valueAt(item, path) ?? [])
  if (values.length > 0 && values.every(isNumeric))
    throw new HttpError(400, `${parameter.name} should be a number, not ${quoted(odd)}`)
}

/** A field that is a list passes if any of its items does. */
function inAny(test: (value: Value) => boolean): Test {
  return (actual) => actual !== undefined && (Array.isArray(actual) ? actual.some(test) : test(actual))
}

/** The choices are indexed, so that `id=1&id=2&…` costs no more for each item than one id does. */
export function equalsOneOf(choices: Value[]): Test {
  const keyOf = (value: Value): string | number => (toNumeric(value) === undefined ? String(value) : Number(value))
  const index = groupBy(choices.filter(isScalar), keyOf)
  const shapes = choices.filter((choice) => !isScalar(choice)).map(hasShape)
  const equals = inAny(
    (value) =>
      isScalar(value) && !!index.get(keyOf(value))?.some((choice) => looselyEqual(value ?? 'null', choice ?? 'null')),
  )
  return shapes.length === 0 ? equals : (actual) => equals(actual) || shapes.some((test) => test(actual))
}

/** For a map or a list among the choices, as in `lines[0][sku]=7`. */
function hasShape(wanted: Value): Test {
  return inAny((value) => looselyEqual(value, wanted))
}

/** What `?q=` keeps: items with that text in these fields, or else in any text. */
export function searchFor(
  wanted: Value[],
  paths: readonly FieldPath[] | undefined,
  items: Items,
): (item: ValueMap) => boolean {
  const phrases = wanted.map((phrase) => folded(phrase).trim())
  const holds = (value: Value | undefined): boolean => {
    if (typeof value === 'string' || (paths && isNumeric(value))) {
      const text = folded(value)
      return phrases.some((phrase) => text.includes(phrase))
    }
    return Array.isArray(value) ? value.some(holds) : isMap(value) && Object.values(value).some(holds)
  }
  const readers = paths?.map((path) => items.reader(path))
  if (readers) return (item) => readers.some((read) => holds(read(item)))
  const { hidden } = items.description
  return hidden.length === 0 ? holds : (item) => holds(withoutKeys(item, hidden))
}

function folded(value: Value): string {
  return toText(value).normalize().toLowerCase()
}
