/** A number that a double would spell differently, such as 10.50 or 9007199254740993. */
export class ExactNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text
  }
}

export type Numeric = number | ExactNumber
export type Scalar = null | boolean | string | Numeric
export type Value = Scalar | Value[] | ValueMap
export interface ValueMap {
  [key: string]: Value
}

/** Where a value sits inside another. */
export type Path = readonly (string | number)[]

export const MAX_NESTING = 200

export function isMap(value: unknown): value is ValueMap {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber)
}

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === 'number' || value instanceof ExactNumber
}

export function isScalar(value: unknown): value is Scalar {
  return value === null || value instanceof ExactNumber || (value !== undefined && typeof value !== 'object')
}

/** Reads a key or a list index. Inherited names such as `constructor` read as absent. */
export function child(parent: unknown, key: string | number): Value | undefined {
  if (Array.isArray(parent)) return /^\d+$/.test(String(key)) ? parent[Number(key)] : undefined
  return isMap(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined
}

export function valueAt(root: unknown, path: Path): Value | undefined {
  let value = root as Value | undefined
  for (const key of path) value = child(value, key)
  return value
}

// JavaScript lists keys such as "404" first and in numeric order, so maps with such keys remember the written order.
const WRITTEN_ORDER = Symbol('written order')

function orderOf(map: object): string[] | undefined {
  return (map as { [WRITTEN_ORDER]?: string[] })[WRITTEN_ORDER]
}

export function hasWrittenOrder(map: object): boolean {
  return orderOf(map) !== undefined
}

/** Assignment that keeps `__proto__` a plain key, and numeric keys in their place. */
export function setKey<T>(map: Record<string, T>, key: string, value: T): void {
  const order = orderOf(map)
  if (order) {
    if (!Object.hasOwn(map, key)) order.push(key)
  } else if (key >= '0' && key < ':' && !Array.isArray(map)) {
    const earlier = Object.keys(map)
    Object.defineProperty(map, WRITTEN_ORDER, { value: Object.hasOwn(map, key) ? earlier : [...earlier, key] })
  }
  if (key === '__proto__') {
    Object.defineProperty(map, key, { value, enumerable: true, writable: true, configurable: true })
  } else {
    map[key] = value
  }
}

/** Like Object.entries, in the order in which setKey added them. */
export function entriesOf<T>(map: Record<string, T>): [string, T][] {
  const order = orderOf(map)
  if (!order) return Object.entries(map)
  const keys = new Set([...order.filter((key) => Object.hasOwn(map, key)), ...Object.keys(map)])
  return [...keys].map((key) => [key, map[key] as T])
}

export function mapOf<T>(entries: Iterable<readonly [string, T]>): Record<string, T> {
  const map: Record<string, T> = {}
  for (const [key, value] of entries) setKey(map, key, value)
  return map
}

export function mapValues<From, To>(
  map: Record<string, From>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  return mapOf(entriesOf(map).map(([key, value]) => [key, change(value, key)]))
}

export function withoutKeys<T>(map: Record<string, T>, keys: readonly string[]): Record<string, T> {
  return mapOf(entriesOf(map).filter(([key]) => !keys.includes(key)))
}

export function asList<T>(value: T | T[] | undefined): T[] {
  if (value === undefined) return []
  return Array.isArray(value) ? value : [value]
}

/** Every string inside a value, keys included. */
export function* stringsIn(value: unknown): Generator<string> {
  if (typeof value === 'string') yield value
  else if (Array.isArray(value)) for (const item of value) yield* stringsIn(item)
  else if (isMap(value)) yield* stringsIn(Object.entries(value))
}

/** Every string inside a value, with its place. */
export function* textsAt(value: unknown, at: Path = []): Generator<[Path, string]> {
  if (typeof value === 'string') yield [at, value]
  else if (Array.isArray(value)) for (const [index, item] of value.entries()) yield* textsAt(item, [...at, index])
  else if (isMap(value)) for (const [key, item] of entriesOf(value)) yield* textsAt(item, [...at, key])
}

/** A copy for code that knows only JavaScript numbers, such as a schema validator. */
export function withPlainNumbers(value: unknown, rename = (key: string): string => key): unknown {
  if (value instanceof ExactNumber) return Number(value.text)
  if (Array.isArray(value)) return value.map((item) => withPlainNumbers(item, rename))
  return isMap(value)
    ? mapOf(entriesOf(value).map(([key, item]) => [rename(key), withPlainNumbers(item, rename)]))
    : value
}

export function typeName(value: unknown): string {
  if (value === undefined) return 'nothing'
  if (value === null) return 'null'
  if (Array.isArray(value)) return 'a list'
  if (isNumeric(value)) return 'a number'
  return isMap(value) ? 'a map' : `a ${typeof value}`
}
