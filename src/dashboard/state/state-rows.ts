import type { KnownKey } from '../../api/index.js'
import { compareText } from '../../value/compare.js'
import type { Value } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'

export interface StateRow {
  key: string
  /** Undefined while it is unset. */
  value: Value | undefined
  /** Whether the key stands for many, as `cart.*.status` does. */
  isPattern: boolean
}

/** The keys that the pairs know and the keys that are set, together and in order. */
export function stateRows(known: KnownKey[], state: Record<string, Value>): StateRow[] {
  const set = Object.entries(state).map(([key, value]) => ({ key, value, isPattern: false }))
  const unset = known
    .map(({ key }) => ({ key, value: undefined, isPattern: key.includes('*') }))
    .filter(({ key, isPattern }) => isPattern || !Object.hasOwn(state, key))
  return [...unset, ...set].sort((a, b) => compareText(a.key, b.key))
}

/** The values that the pairs mention for a key, and those pairs. */
export function mentionsOf(known: KnownKey[], key: string): Pick<KnownKey, 'values' | 'pairs'> {
  const covering = known.filter((entry) => matchesWildcard(entry.key, key))
  const values = covering.flatMap((entry) => entry.values).filter((value) => value !== null)
  return {
    values: [...new Map(values.map((value) => [String(value), value])).values()],
    pairs: [...new Set(covering.flatMap((entry) => entry.pairs))],
  }
}
