import { CollectionChanges, HIGHEST_ID, ID_SEPARATOR, ITEM_COUNTER } from '../../store/resource-table.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { increment } from '../../store/table.js'
import { calculate } from '../../value/arithmetic.js'
import { keyText } from '../../value/key-index.js'
import { toNumeric } from '../../value/number.js'
import { isMap, isNumeric, type Value, type ValueMap } from '../../value/value.js'
import { idOf, isWhole, larger, type Seed } from './seed.js'

const NO_CHANGES = new CollectionChanges()

/** The stored items of a collection: its seed, with one sandbox's changes laid over it. */
export class Collection {
  constructor(
    /** Its key in the store. */
    private readonly name: string,
    readonly seed: Seed,
    private readonly data: SandboxData,
  ) {}

  get changes(): CollectionChanges {
    return this.data.resources.collections.get(this.name) ?? NO_CHANGES
  }

  /** The same collection in a later step. */
  on(data: SandboxData): Collection {
    return new Collection(this.name, this.seed, data)
  }

  get(id: string): ValueMap | undefined {
    return this.#stored(this.#spelled(id))
  }

  /** An undefined item deletes. */
  put(id: string, item: ValueMap | undefined): void {
    const { resources, counters, settings } = this.data
    const spelled = this.#spelled(id)
    const position = this.changes.get(spelled)?.position ?? increment(counters, ITEM_COUNTER)
    resources.set(this.name + ID_SEPARATOR + spelled, { item, position })
    if (isWhole(id)) settings.set(this.#highestKey, larger(toNumeric(id) ?? 0, settings.get(this.#highestKey)))
  }

  /** The seed's items first, then new ones in the order of their creation. A deleted item may have a stand-in. */
  list(standIn?: { id: string; item: ValueMap }): ValueMap[] {
    const { changes, seed } = this
    if (changes.size === 0) return [...seed.items.values()]
    const items: ValueMap[] = []
    const standsFor = standIn && this.#spelled(standIn.id)
    const take = (id: string, item: Value | undefined): void => {
      const shown = item ?? (id === standsFor ? standIn?.item : undefined)
      if (shown) items.push(shown as ValueMap)
    }
    for (const [id, item] of seed.items) take(id, changes.has(id) ? changes.get(id)?.item : item)
    const created = [...changes].filter(([id]) => !seed.items.has(id))
    for (const [id, { item }] of created.sort(([, a], [, b]) => a.position - b.position)) take(id, item)
    return items
  }

  /** The items that have this value at a dotted field, or in a list there. It costs what it finds. */
  having(field: string, value: Value): ValueMap[] {
    const { changes, seed } = this
    const kept = [...seed.indexBy(field).idsOf(value)].filter((id) => !changes.has(id))
    const changed = changes.size === 0 ? [] : [...changes.indexBy(field).idsOf(value)]
    const ids = changed.length === 0 ? kept : this.inOrder([...kept, ...changed])
    return ids.map((id) => this.#stored(id)).filter(isMap)
  }

  /** Stored ids, in the order of the list. */
  inOrder(ids: string[]): string[] {
    const { changes, seed } = this
    const placeOf = (id: string): number => seed.placeOf(id) ?? seed.items.size + (changes.get(id)?.position ?? 0)
    return ids.sort((a, b) => placeOf(a) - placeOf(b))
  }

  wasDeleted(id: string): boolean {
    const change = this.changes.get(this.#spelled(id))
    return change !== undefined && change.item === undefined
  }

  /** One above the highest id ever used, spelled like the seed's. Undefined if its ids are not whole numbers. */
  nextId(): Value | undefined {
    const { highestId, hasTextIds } = this.seed
    if (highestId === undefined) return undefined
    const next = calculate('add', larger(highestId, this.data.settings.get(this.#highestKey)), 1)
    return hasTextIds ? String(next) : next
  }

  get #highestKey(): string {
    return HIGHEST_ID + this.name
  }

  #stored(id: string): ValueMap | undefined {
    const change = this.changes.get(id)
    return change ? (change.item as ValueMap | undefined) : this.seed.items.get(id)
  }

  /** The numbers 1 and 1.0 are one id, under whichever spelling it was stored. */
  #spelled(id: string): string {
    if (this.seed.items.has(id) || this.changes.has(id)) return id
    const twins = id.endsWith('.0') ? [id.slice(0, -2)] : [this.seed.spellings.get(id), `${id}.0`]
    const isNumber = (twin: string): boolean => {
      const value = idOf(this.seed.items.get(twin) ?? this.#stored(twin), this.seed.key)
      return isNumeric(value) && keyText(value) === id.replace(/\.0$/, '')
    }
    return twins.find((twin) => twin !== undefined && isNumber(twin)) ?? id
  }
}
