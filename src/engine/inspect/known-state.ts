import type { KnownKey } from '../../api/index.js'
import type { StateChanges } from '../../store/change-state.js'
import { compareText, looselyEqual } from '../../value/compare.js'
import { didYouMean } from '../../value/nearest.js'
import { clip } from '../../value/printable.js'
import { toText } from '../../value/stringify-json.js'
import type { Scalar } from '../../value/value.js'
import { isScalar } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'
import type { View } from '../snapshot/snapshot.js'
import { filledIn } from './state-key-pattern.js'

// Weak, because every sandbox with pairs or fixtures of its own has a view of its own.
const cache = new WeakMap<View, WeakRef<KnownKey[]>>()

export function knownState(view: View): KnownKey[] {
  const known = cache.get(view)?.deref() ?? collect(view)
  cache.set(view, new WeakRef(known))
  return known
}

function collect(view: View): KnownKey[] {
  const keys = new Map<string, { values: Map<string, Scalar>; open: boolean; pairs: Set<string> }>()
  for (const { id, definition, mentions } of view.outline.values()) {
    for (const { key, scoped, values, open } of mentions) {
      const name = (scoped && definition.scope ? `${definition.scope}.${key}` : key).replace(/\{\{.*?\}\}\}?/gs, '*')
      const entry = keys.get(name) ?? { values: new Map(), open: false, pairs: new Set() }
      keys.set(name, entry)
      for (const value of values) entry.values.set(String(value), value)
      entry.open ||= open
      entry.pairs.add(id)
    }
  }
  return [...keys]
    .map(([key, { values, open, pairs }]) => ({ key, values: [...values.values()], open, pairs: [...pairs] }))
    .sort((a, b) => compareText(a.key, b.key))
}

/** Warns of keys and values that no pair mentions. */
export function stateWarnings(view: View, changes: StateChanges): string[] {
  const known = knownState(view)
  return Object.entries(changes)
    .slice(0, 100)
    .flatMap(([key, value]) => {
      if (value === null) return []
      if (!isScalar(value) && known.some((entry) => entry.key.startsWith(`${key}.`))) return []
      const entries = known.filter((entry) => matchesWildcard(entry.key, key))
      if (entries.length === 0) {
        return [
          `no pair mentions the state key "${key}"${didYouMean(
            key,
            known.map((entry) => filledIn(entry.key, key)),
          )}`,
        ]
      }
      const values = entries.flatMap((entry) => entry.values)
      if (entries.some(({ open }) => open) || values.length === 0 || values.some((other) => looselyEqual(other, value)))
        return []
      const remedy =
        didYouMean(toText(value), values.map(String)) || `; the pairs know ${values.slice(0, 10).join(', ')}`
      return [`no pair mentions the value "${clip(toText(value), 80)}" for "${key}"${remedy}`]
    })
}
