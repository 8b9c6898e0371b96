import type { StateChanges } from '../../store/change-state.js'
import type { Table } from '../../store/table.js'
import type { Value } from '../../value/value.js'

/** The state as it was when a script began. It copies nothing, and keeps what each key held before a later change. */
export class StateAtStart {
  /** Null for a key that was not set. */
  readonly #earlier: Map<string, Value>
  readonly #keep = (key: string, previous: Value | undefined): void => {
    if (!this.#earlier.has(key)) this.#earlier.set(key, previous ?? null)
  }

  constructor(
    private readonly table: Table<Value>,
    private readonly keyPrefix: string,
    ownTransitions: StateChanges = {},
  ) {
    // Other calls may have counted on since this one's step, and it should see the number that it drew.
    this.#earlier = new Map(Object.entries(ownTransitions))
    table.watchers ??= new Set()
    table.watchers.add(this.#keep)
  }

  get(key: string): Value | undefined {
    return this.#at(this.keyPrefix + key) ?? this.#at(key) ?? undefined
  }

  /** Of two entries with one key, the later counts. */
  entries(): [string, Value][] {
    const { keyPrefix } = this
    const entries = [...new Map([...this.table, ...this.#earlier])].filter(([, value]) => value !== null)
    const scoped = keyPrefix ? entries.filter(([key]) => key.startsWith(keyPrefix)) : []
    return [...entries, ...scoped.map(([key, value]): [string, Value] => [key.slice(keyPrefix.length), value])]
  }

  close(): void {
    this.table.watchers?.delete(this.#keep)
  }

  #at(key: string): Value | undefined {
    return (this.#earlier.has(key) ? this.#earlier : this.table).get(key)
  }
}
