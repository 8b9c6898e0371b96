import { compareText, looselyEqual } from '../../../value/compare.js'
import { searchIn } from '../../../value/key-index.js'
import { compareNumbers, toNumeric } from '../../../value/number.js'
import { stringifyJson } from '../../../value/stringify-json.js'
import { asList, child, entriesOf, isMap, mapOf, type Numeric, type Value, withoutKeys } from '../../../value/value.js'
import {
  type Argument,
  choiceArgument,
  type Helper,
  isBlank,
  itemsOf,
  keyReader,
  MANY,
  numberArgument,
  textArgument,
  wholeArgument,
} from '../helper.js'
import { checkItems, checkLength, MAX_STEPS, tick } from '../limits.js'

const ORDERS = ['asc', 'desc']

const search = (method: 'find' | 'filter'): Helper => ({
  arity: [3, 3],
  run([list, key, wanted]) {
    const found = searchIn(list)?.where(textArgument(key), wanted)
    if (found) return method === 'find' ? found[0] : found
    const read = keyReader(key)
    return itemsOf(list)[method]((item) => {
      tick()
      return looselyEqual(read(item), wanted)
    })
  },
})

export function repeatCount(value: Argument): number {
  const count = Math.max(0, Math.floor(Number(numberArgument(value ?? 0))))
  if (count > MAX_STEPS) throw new Error(`${count} repetitions are more than the limit of 1,000,000`)
  return count
}

/** As Mockoon does: a round loses the white space at its end, and ends a line, with one comma unless it is the last. */
export function joinWithCommas(rounds: string[]): string {
  // A blank round adds no line, and so the last one takes the comma off the line before it.
  const lines = rounds.map((round) => round.trimEnd()).filter((round, index) => round !== '' || index === 0)
  const withCommas = lines.map((line) => (line.endsWith(',') ? line : `${line},`))
  return `${withCommas.join('\n').slice(0, -1)}\n`
}

/** Walks at most `most` characters, each of one or two code units. */
function walk(text: string, most = MANY): { characters: number; units: number } {
  if (!/[\ud800-\udbff]/.test(text)) return { characters: Math.min(most, text.length), units: most }
  let [characters, units] = [0, 0]
  for (; units < text.length && characters < most; characters++)
    units += (text.codePointAt(units) ?? 0) > 0xffff ? 2 : 1
  return { characters, units }
}

function slice([value, from, to]: Argument[]): Argument {
  const [start, end] = [isBlank(from) ? 0 : wholeArgument(from), isBlank(to) ? MANY : wholeArgument(to)]
  if (value === undefined || value === null) return value
  if (Array.isArray(value) || isMap(value)) return itemsOf(value).slice(start, end)
  const text = textArgument(value)
  const unitsBefore = (at: number): number => walk(text, at < 0 ? Math.max(0, walk(text).characters + at) : at).units
  return text.slice(unitsBefore(start), unitsBefore(end))
}

/** Numbers come before text, and missing values last in either direction. */
function sort(items: Value[], written: string, order: Argument): Value[] {
  const [, minus, key, suffix] = /^(-?)(.*?)(?:(?:^|:)(asc|desc))?$/s.exec(written) ?? []
  const chosen = isBlank(order) ? (suffix ?? (minus ? 'desc' : 'asc')) : choiceArgument(order, 'the order', ORDERS)
  const direction = chosen === 'desc' ? -1 : 1
  const read = key ? keyReader(key) : (item: Value) => item
  const present: { item: Value; by: Numeric | string }[] = []
  const missing: Value[] = []
  for (const item of items) {
    const value = read(item)
    tick()
    if (value === undefined || value === null) missing.push(item)
    else present.push({ item, by: toNumeric(value) ?? textArgument(value) })
  }
  present.sort((a, b) => direction * compare(a.by, b.by))
  return present.map(({ item }) => item).concat(missing)
}

function compare(a: Numeric | string, b: Numeric | string): number {
  tick()
  if (typeof a === 'string') return typeof b === 'string' ? compareText(a, b) : 1
  return typeof b === 'string' ? -1 : compareNumbers(a, b)
}

export const LIST_HELPERS: Record<string, Helper> = {
  list: {
    arity: [1, MANY],
    run(args) {
      checkItems(args.reduce<number>((count, value) => count + (Array.isArray(value) ? value.length : 1), 0))
      return args.flatMap((value) => (value === undefined ? [] : value))
    },
  },
  length: {
    arity: [1, 1],
    run: ([value]) =>
      Array.isArray(value) || isMap(value) ? itemsOf(value).length : walk(textArgument(value)).characters,
  },
  lookup: { arity: [2, 2], run: ([parent, key]) => child(parent, textArgument(key)) },
  merge: {
    arity: [1, MANY],
    run(maps, _, named) {
      const merged = new Map(maps.filter(isMap).flatMap((map) => entriesOf(map)))
      for (const [key, value] of Object.entries(named)) {
        if (value === null) merged.delete(key)
        else if (value !== undefined) merged.set(key, value)
      }
      tick()
      return mapOf(merged)
    },
  },
  get: {
    arity: [2, 2],
    named: [],
    run([list, id]) {
      if (isBlank(id)) return undefined
      const search = searchIn(list)
      return search ? search.byId(id) : itemsOf(list).find((item) => looselyEqual(child(item, 'id'), id))
    },
  },
  includes: {
    arity: [2, 2],
    named: [],
    run: ([list, wanted]) => !isBlank(wanted) && itemsOf(list).some((item) => looselyEqual(item, wanted)),
  },
  without: {
    arity: [2, 2],
    named: [],
    run: ([list, unwanted]) => itemsOf(list).filter((item) => !asList(unwanted).some((one) => looselyEqual(item, one))),
  },
  except: {
    arity: [2, MANY],
    named: [],
    run([value, ...keys]) {
      const names = keys.map(textArgument)
      const trimmed = (item: Value): Value => {
        tick()
        return isMap(item) ? withoutKeys(item, names) : item
      }
      return Array.isArray(value) ? itemsOf(value).map(trimmed) : value && trimmed(value)
    },
  },
  unique: {
    arity: [1, 1],
    named: [],
    run: ([list]) => [
      ...new Map(
        itemsOf(list)
          .flat()
          .map((item) => [stringifyJson(item), item]),
      ).values(),
    ],
  },
  find: search('find'),
  filter: search('filter'),
  map: {
    arity: [2, 2],
    named: [],
    run([list, key]) {
      const read = keyReader(key)
      return itemsOf(list).map((item) => read(item) ?? null)
    },
  },
  slice: { arity: [2, 3], named: [], run: slice },
  sort: {
    arity: [1, 3],
    named: ['order'],
    run: ([list, key, order], _, named) => sort(itemsOf(list), textArgument(key), named.order ?? order),
    check: ([, , order], named) => void sort([], '', named.order ?? order),
  },
  repeat: {
    arity: [1, 2],
    named: ['separator', 'commas'],
    run([first, second]) {
      if (second === undefined) return Array.from({ length: repeatCount(first) }, (_, index) => index)
      const [piece, count] = [textArgument(first), repeatCount(second)]
      checkLength(piece.length * count)
      return piece.repeat(count)
    },
  },
}
