// With thousands of pairs, a request's time goes to fetching its pair from memory. What pairs share is in the cache.

const NONE: readonly never[] = []

/** The one empty list, in the place of any other. */
export function orNone<Item>(list: readonly Item[]): readonly Item[] {
  return list.length === 0 ? NONE : list
}
