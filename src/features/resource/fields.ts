import { child, entriesOf, isMap, mapOf, setKey, type Value, type ValueMap, valueAt } from '../../value/value.js'

export type FieldPath = readonly string[]

/** `maker.land` and `maker[land]` are one field. */
export function pathOf(name: string): string[] {
  return name.replace(/\[([^\]]+)\]/g, '.$1').split('.')
}

/** The values in a map that are not maps themselves, each with the keys that lead to it. */
export function leavesOf(map: ValueMap, above: FieldPath = []): { keys: string[]; value: Value }[] {
  return entriesOf(map).flatMap(([key, value]) =>
    isMap(value) ? leavesOf(value, [...above, key]) : [{ keys: [...above, key], value }],
  )
}

/** Like `valueAt`, and `variants.name` gives the names of the variants in a list. */
export function valuesAt(value: Value | undefined, path: FieldPath): Value | undefined {
  let here = value
  for (const [at, step] of path.entries()) {
    if (Array.isArray(here) && !/^\d+$/.test(step)) {
      const found = here.flatMap((item) => valuesAt(item, path.slice(at)) ?? [])
      return found.length > 0 ? found : undefined
    }
    here = child(here, step)
  }
  return here
}

/** How a collection reads the fields that it does not store. */
export interface FieldReading {
  isDerived(path: FieldPath): boolean
  reader(path: FieldPath): (item: ValueMap) => Value | undefined
}

const AS_STORED: FieldReading = { isDerived: () => false, reader: (path) => (item) => valuesAt(item, path) }

/** A copy with one field set. */
export function withField(map: ValueMap, [key = '', ...rest]: FieldPath, value: Value): ValueMap {
  const copy = mapOf(entriesOf(map))
  const inner = child(map, key)
  setKey(copy, key, rest.length === 0 ? value : withField(isMap(inner) ? inner : {}, rest, value))
  return copy
}

/** JSON Merge Patch (RFC 7396): maps merge, null removes, all else replaces. */
export function mergePatch(target: Value | undefined, patch: ValueMap): ValueMap {
  const result = mapOf(entriesOf(isMap(target) ? target : {}))
  for (const [name, value] of entriesOf(patch)) {
    if (value === null) delete result[name]
    else setKey(result, name, isMap(value) ? mergePatch(child(result, name), value) : value)
  }
  return result
}

/** Which fields the items of a collection have. Every item counts, so what is said of them holds at any size. */
export class KnownFields {
  readonly #answers = new Map<string, boolean>()
  #names?: Set<string>

  constructor(
    private readonly items: readonly ValueMap[],
    private readonly reading = AS_STORED,
  ) {}

  reader(name: string): (item: ValueMap) => Value | undefined {
    return this.reading.reader(name.split('.'))
  }

  /** The fields at the top of the items. */
  get names(): ReadonlySet<string> {
    if (!this.#names) {
      this.#names = new Set()
      for (const item of this.items) for (const name in item) this.#names.add(name)
    }
    return this.#names
  }

  has(name: string): boolean {
    const path = name.split('.')
    if (valueAt(this.items[0], path) !== undefined) return true
    if (this.reading.isDerived(path)) return true
    if (!this.names.has(path[0] ?? '')) return false
    const read = this.reader(name)
    const answer = this.#answers.get(name) ?? this.items.some((item) => read(item) !== undefined)
    this.#answers.set(name, answer)
    return answer
  }

  /** The names of the fields that lie beside this one, for a suggestion. */
  beside(name: string): Iterable<string> {
    const parent = name.split('.').slice(0, -1)
    if (parent.length === 0) return this.names
    const keys = new Set<string>()
    for (const item of this.items) {
      const map = valueAt(item, parent)
      if (isMap(map)) for (const key in map) keys.add(key)
    }
    return [...keys].map((key) => [...parent, key].join('.'))
  }
}
