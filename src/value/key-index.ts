import { asList, ExactNumber, isScalar, type Value, valueAt } from './value.js'

/** A value as text that is the same for 1, 1.0 and "1". */
export function keyText(value: Value | undefined): string {
  if (!(value instanceof ExactNumber)) return String(value)
  return Number.isSafeInteger(Number(value.text)) && !/\.\d*[1-9]\d*$/.test(value.text)
    ? String(Number(value.text))
    : value.text.replace(/\.0+$/, '')
}

const NONE: readonly string[] = []

/** The ids of items by their value at a dotted field. An item with a list there is found by each member. */
export class KeyIndex {
  readonly #path: string[]
  /** Most values belong to one item, which needs no set. */
  readonly #ids = new Map<string, string | Set<string>>()

  constructor(field: string) {
    this.#path = field.split('.')
  }

  idsOf(value: Value): Iterable<string> {
    const ids = this.#ids.get(keyText(value)) ?? NONE
    return typeof ids === 'string' ? [ids] : ids
  }

  add(id: string, item: Value | undefined): void {
    for (const key of this.#keysOf(item)) {
      const ids = this.#ids.get(key)
      this.#ids.set(key, ids === undefined ? id : (typeof ids === 'string' ? new Set([ids]) : ids).add(id))
    }
  }

  remove(id: string, item: Value | undefined): void {
    for (const key of this.#keysOf(item)) {
      const ids = this.#ids.get(key)
      if (typeof ids === 'string' || (ids?.delete(id) && ids.size === 0)) this.#ids.delete(key)
    }
  }

  #keysOf(item: Value | undefined): string[] {
    return asList(valueAt(item, this.#path)).flatMap((value) =>
      isScalar(value) && value !== null ? keyText(value) : [],
    )
  }
}

/** A list that can find its items without a look at each. Helpers ask for this member. */
export const SEARCH = Symbol('search')

export interface Search {
  /** The items as a plain list, which is quicker to walk. */
  all(): Value[]
  byId(id: Value): Value | undefined
  /** Undefined where the list has to be walked after all. */
  where(field: string, value: Value | undefined): Value[] | undefined
}

export function searchIn(list: unknown): Search | undefined {
  return Array.isArray(list) ? (list as { [SEARCH]?: Search })[SEARCH] : undefined
}
