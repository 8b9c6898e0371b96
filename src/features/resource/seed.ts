import { KeyIndex, keyText } from '../../value/key-index.js'
import { compareNumbers, toNumeric } from '../../value/number.js'
import { quoted } from '../../value/printable.js'
import {
  child,
  isMap,
  isNumeric,
  type Numeric,
  typeName,
  type Value,
  type ValueMap,
  valueAt,
} from '../../value/value.js'

/** The items that a collection starts with. Sandboxes share them, so they are never changed. */
export class Seed {
  readonly items = new Map<string, ValueMap>()
  /** From `1` to `1.0`, where the file spells an id that way. Stored changes go by the file's spelling. */
  readonly spellings = new Map<string, string>()
  /** Undefined if the ids are not all whole numbers. */
  readonly highestId: Numeric | undefined
  readonly hasTextIds: boolean
  readonly #indexes = new Map<string, KeyIndex>()
  #places?: Map<string, number>

  constructor(
    data: Value[],
    from: string,
    readonly key: string,
  ) {
    const ids = data.map((item, index) => {
      const id = idOf(item, key)
      if (!isMap(item) || !isId(id))
        throw new Error(`"${from}.${index}" has no "${key}"; "key" names the field that identifies an item`)
      if (this.items.has(String(id))) throw new Error(`"${from}" has two items whose ${key} is ${quoted(id)}`)
      this.items.set(String(id), item)
      if (keyText(id) !== String(id)) this.spellings.set(keyText(id), String(id))
      return keyText(id)
    })
    this.highestId = ids.every(isWhole) ? ids.reduce<Numeric>(larger, 0) : undefined
    this.hasTextIds = typeof idOf(data[0], key) === 'string'
  }

  indexBy(field: string): KeyIndex {
    const known = this.#indexes.get(field)
    if (known) return known
    const index = new KeyIndex(field)
    for (const [id, item] of this.items) index.add(id, item)
    this.#indexes.set(field, index)
    return index
  }

  placeOf(id: string): number | undefined {
    this.#places ??= new Map([...this.items.keys()].map((one, place) => [one, place]))
    return this.#places.get(id)
  }
}

/** Many mounts and merged responses may start from one long list. */
const SEEDS = new WeakMap<Value[], Map<string, Seed>>()

export function readSeed(data: Value, from: string, key: string): Seed {
  if (!Array.isArray(data)) throw new Error(`"${from}" should be a list, not ${typeName(data)}`)
  const byKey = SEEDS.get(data) ?? new Map<string, Seed>()
  const seed = byKey.get(key) ?? new Seed(data, from, key)
  SEEDS.set(data, byKey.set(key, seed))
  return seed
}

/** A key with dots leads into the item, unless a field has that very name. */
export function idOf(item: Value | undefined, key: string): Value | undefined {
  return child(item, key) ?? valueAt(item, key.split('.'))
}

export function isId(value: Value | undefined): value is Numeric | string {
  return isNumeric(value) || (typeof value === 'string' && value !== '')
}

export function isWhole(id: string): boolean {
  return /^\d{1,100}$/.test(id)
}

export function larger(known: Numeric, other: Value | undefined): Numeric {
  const number = toNumeric(other) ?? 0
  return compareNumbers(known, number) < 0 ? number : known
}
