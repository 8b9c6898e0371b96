import { KeyIndex } from '../value/key-index.js'
import type { Value } from '../value/value.js'
import { Table } from './table.js'

// How collections name their entries in a sandbox's tables. Redis and saved sandboxes hold these names.
export const ID_SEPARATOR = '\0'
export const HIGHEST_ID = 'highest id '
export const ITEM_COUNTER = 'resource items'

/** An item of a `resource` that differs from its seed. A deleted one has no `item`. */
export interface ResourceChange {
  item?: Value
  position: number
}

/** The changes to one collection, by the ids of its items. */
export class CollectionChanges extends Map<string, ResourceChange> {
  readonly #indexes = new Map<string, KeyIndex>()

  /** The changed items by one field. It is built at first use, and then kept up to date. */
  indexBy(field: string): KeyIndex {
    const known = this.#indexes.get(field)
    if (known) return known
    const index = new KeyIndex(field)
    for (const [id, { item }] of this) index.add(id, item)
    this.#indexes.set(field, index)
    return index
  }

  put(id: string, change: ResourceChange | undefined): void {
    for (const index of this.#indexes.values()) {
      index.remove(id, this.get(id)?.item)
      index.add(id, change?.item)
    }
    if (change) this.set(id, change)
    else this.delete(id)
  }
}

/** Its keys are a collection's name, a NUL and an item's id. It also keeps each collection's changes together. */
export class ResourceTable extends Table<ResourceChange> {
  readonly collections = new Map<string, CollectionChanges>()

  override set(key: string, change: ResourceChange): this {
    this.#put(key, change)
    return super.set(key, change)
  }

  override delete(key: string): boolean {
    this.#put(key, undefined)
    return super.delete(key)
  }

  #put(key: string, change: ResourceChange | undefined): void {
    const split = key.indexOf(ID_SEPARATOR)
    const name = key.slice(0, split)
    const changes = this.collections.get(name) ?? new CollectionChanges()
    changes.put(key.slice(split + 1), change)
    if (changes.size > 0) this.collections.set(name, changes)
    else this.collections.delete(name)
  }
}
