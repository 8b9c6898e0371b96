import { calculate } from '../data/arithmetic.js'
import { compareNumbers, toNumeric } from '../data/number.js'
import { child, type Numeric, type Value, type ValueMap } from '../data/value.js'
import type { SandboxData } from '../store/sandbox-data.js'
import { increment } from '../store/table.js'

/** A sandbox's view of a resource: the seed, which is never changed, with that sandbox's changes laid over it. */
export class Collection {
  readonly #keyPrefix: string

  constructor(
    name: string,
    private readonly seed: ReadonlyMap<string, ValueMap>,
    private readonly data: SandboxData,
  ) {
    this.#keyPrefix = `${name}\0`
  }

  get(id: string): ValueMap | undefined {
    const change = this.data.resources.get(this.#keyPrefix + id)
    return change ? (change.item as ValueMap | undefined) : this.seed.get(id)
  }

  /** An undefined item deletes. */
  put(id: string, item: ValueMap | undefined): void {
    const key = this.#keyPrefix + id
    const position = this.data.resources.get(key)?.position ?? increment(this.data.counters, 'resource items')
    this.data.resources.set(key, { item, position })
  }

  /** The seed's items first, then new ones in the order of their creation. */
  list(): ValueMap[] {
    return this.#knownIds()
      .map((id) => this.get(id))
      .filter((item) => item !== undefined)
  }

  /** One above the highest id ever used, spelled like the others. Undefined if the ids are not whole numbers. */
  nextId(key: string): Value | undefined {
    const ids = this.#knownIds()
    if (!ids.every((id) => /^\d+$/.test(id))) return undefined
    const highest = ids.reduce<Numeric>((most, id) => larger(most, toNumeric(id) ?? 0), 0)
    const next = calculate('add', highest, 1)
    return typeof child(this.seed.values().next().value, key) === 'string' ? String(next) : next
  }

  #knownIds(): string[] {
    const changed = [...this.data.resources].filter(([key]) => key.startsWith(this.#keyPrefix))
    changed.sort(([, a], [, b]) => a.position - b.position)
    return [...new Set([...this.seed.keys(), ...changed.map(([key]) => key.slice(this.#keyPrefix.length))])]
  }
}

function larger(a: Numeric, b: Numeric): Numeric {
  return compareNumbers(a, b) < 0 ? b : a
}
