import type { ResourceChange } from '../../store/resource-table.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { increment, type Table } from '../../store/table.js'
import { calculate } from '../../value/arithmetic.js'
import { compareNumbers, toNumeric } from '../../value/number.js'
import { quoted } from '../../value/printable.js'
import { child, isMap, isNumeric, type Numeric, typeName, type Value, type ValueMap } from '../../value/value.js'

export interface Seed {
  items: ReadonlyMap<string, ValueMap>
  /** Undefined if the ids are not all whole numbers. */
  highestId: Numeric | undefined
  hasTextIds: boolean
}

/** A sandbox's view of a resource: the seed, which is never changed, with that sandbox's changes laid over it. */
export class Collection {
  readonly #keyPrefix: string
  readonly #highestKey: string
  readonly #undoSteps: (() => void)[] = []

  constructor(
    private readonly name: string,
    private readonly seed: Seed,
    private readonly data: SandboxData,
  ) {
    this.#keyPrefix = `${name}\0`
    this.#highestKey = `highest id ${name}`
  }

  /** The same collection in a later step. */
  on(data: SandboxData): Collection {
    return new Collection(this.name, this.seed, data)
  }

  get(id: string): ValueMap | undefined {
    const change = this.data.resources.get(this.#keyPrefix + id)
    return change ? (change.item as ValueMap | undefined) : this.seed.items.get(id)
  }

  /** An undefined item deletes. */
  put(id: string, item: ValueMap | undefined): void {
    const key = this.#keyPrefix + id
    const position = this.data.resources.get(key)?.position ?? increment(this.data.counters, 'resource items')
    this.#set(this.data.resources, key, { item, position })
    if (isWhole(id))
      this.#set(
        this.data.settings,
        this.#highestKey,
        larger(toNumeric(id) ?? 0, this.data.settings.get(this.#highestKey)),
      )
  }

  /** Takes back what was put through this view, for an answer that fails after its change. */
  undo(): void {
    for (const step of this.#undoSteps.splice(0).reverse()) step()
  }

  /** The seed's items first, then new ones in the order of their creation. A deleted item may have a stand-in. */
  list(standIn?: { id: string; item: ValueMap }): ValueMap[] {
    const changes = this.#changes()
    if (changes.size === 0) return [...this.seed.items.values()]
    const items: ValueMap[] = []
    const take = (id: string, item: ValueMap | undefined): void => {
      const shown = item ?? (id === standIn?.id ? standIn.item : undefined)
      if (shown) items.push(shown)
    }
    for (const [id, item] of this.seed.items) take(id, changes.has(id) ? changes.get(id) : item)
    for (const [id, item] of changes) if (!this.seed.items.has(id)) take(id, item)
    return items
  }

  wasDeleted(id: string): boolean {
    const change = this.data.resources.get(this.#keyPrefix + id)
    return change !== undefined && change.item === undefined
  }

  /** One above the highest id ever used, spelled like the seed's. Undefined if its ids are not whole numbers. */
  nextId(): Value | undefined {
    if (this.seed.highestId === undefined) return undefined
    const next = calculate('add', larger(this.seed.highestId, this.data.settings.get(this.#highestKey)), 1)
    return this.seed.hasTextIds ? String(next) : next
  }

  #changes(): Map<string, ValueMap | undefined> {
    const own: [string, ResourceChange][] = []
    for (const entry of this.data.resources) if (entry[0].startsWith(this.#keyPrefix)) own.push(entry)
    own.sort(([, a], [, b]) => a.position - b.position)
    return new Map(own.map(([key, { item }]) => [key.slice(this.#keyPrefix.length), item as ValueMap | undefined]))
  }

  #set<Item>(table: Table<Item>, key: string, item: Item): void {
    const before = table.get(key)
    this.#undoSteps.push(() => (before === undefined ? table.delete(key) : table.set(key, before)))
    table.set(key, item)
  }
}

/** Many mounts and merged responses may start from one long list. */
const SEEDS = new WeakMap<Value[], { key: string; seed: Seed }>()

export function readSeed(data: Value, from: string, key: string): Seed {
  if (!Array.isArray(data)) throw new Error(`"${from}" should be a list, not ${typeName(data)}`)
  const known = SEEDS.get(data)
  if (known?.key === key) return known.seed
  const items = new Map<string, ValueMap>()
  for (const [index, item] of data.entries()) {
    const id = child(item, key)
    if (!isMap(item) || !isId(id))
      throw new Error(`"${from}.${index}" has no "${key}"; "key" names the field that identifies an item`)
    if (items.has(String(id))) throw new Error(`"${from}" has two items whose ${key} is ${quoted(id)}`)
    items.set(String(id), item)
  }
  const ids = [...items.keys()]
  const seed = {
    items,
    highestId: ids.every(isWhole) ? ids.reduce<Numeric>(larger, 0) : undefined,
    hasTextIds: typeof child(data[0], key) === 'string',
  }
  SEEDS.set(data, { key, seed })
  return seed
}

export function isId(value: Value | undefined): boolean {
  return isNumeric(value) || (typeof value === 'string' && value !== '')
}

function isWhole(id: string): boolean {
  return /^\d{1,100}$/.test(id)
}

function larger(known: Numeric, other: Value | undefined): Numeric {
  const number = toNumeric(other) ?? 0
  return compareNumbers(known, number) < 0 ? number : known
}
