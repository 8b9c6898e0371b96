import type { KnownKey } from '../../api/index.js'
import type { StateChanges } from '../../store/change-state.js'
import { compareText, looselyEqual } from '../../value/compare.js'
import { didYouMean } from '../../value/nearest.js'
import { clip } from '../../value/printable.js'
import { toText } from '../../value/stringify-json.js'
import type { Scalar, Value } from '../../value/value.js'
import { isScalar } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'
import { compiledSettingsOf } from '../respond/setting-tools.js'
import type { Pair } from '../snapshot/pair.js'
import type { View } from '../snapshot/snapshot.js'
import { filledIn } from './state-key-pattern.js'

// Weak, because every sandbox with pairs or fixtures of its own has a view of its own.
const cache = new WeakMap<View, WeakRef<KnownKey[]>>()

export function knownState(view: View): KnownKey[] {
  const known = cache.get(view)?.deref() ?? collect(view)
  cache.set(view, new WeakRef(known))
  return known
}

/** Gives what warns of a key that no pair reads, and of a value that is nearly one which they know. */
export function unreadState(view: View): (key: string, value: Value) => string | undefined {
  const pairs = mentionersIn(view)
  if (pairs.some(({ mentions }) => mentions.some(({ key }) => key === ''))) return () => undefined
  const read = collect(view, { readsOnly: true })
  // Under a scope, a template's state.status also finds the scoped key.
  const isReadInScope = (key: string): boolean =>
    pairs.some(
      ({ definition: { scope }, mentions }) =>
        scope && mentions.some((one) => one.open && !one.isWrite && key.endsWith(`.${one.key}`)),
    )
  // Another value may be how a preset gets back to the default response.
  const isSlip = (key: string, message: string): boolean =>
    message.includes('did you mean') || !read.some((entry) => matchesWildcard(entry.key, key))
  return (key, value) => {
    const message = warningFor(read, key, value, 'reads')
    return message && isSlip(key, message) && !isReadInScope(key) ? message : undefined
  }
}

/** The pairs, and the templates of the config file. */
function mentionersIn(view: View): Pick<Pair, 'id' | 'definition' | 'mentions'>[] {
  const inConfig = compiledSettingsOf(view.parts).map(({ mentions }) => ({ id: '(config)', definition: {}, mentions }))
  return [...view.outline.values(), ...inConfig]
}

function collect(view: View, { readsOnly = false } = {}): KnownKey[] {
  const keys = new Map<string, { values: Map<string, Scalar>; open: boolean; pairs: Set<string> }>()
  for (const { id, definition, mentions } of mentionersIn(view)) {
    for (const { key, scoped, values, open } of mentions.filter(
      ({ key, isWrite }) => key !== '' && !(readsOnly && isWrite),
    )) {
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
    .flatMap(([key, value]) => warningFor(known, key, value, 'mentions') ?? [])
}

function warningFor(known: KnownKey[], key: string, value: Value, verb: string): string | undefined {
  if (value === null) return undefined
  if (!isScalar(value) && known.some((entry) => entry.key.startsWith(`${key}.`))) return undefined
  const entries = known.filter((entry) => matchesWildcard(entry.key, key))
  if (entries.length === 0) {
    const spellings = known.map((entry) => filledIn(entry.key, key))
    return `no pair ${verb} the state key "${key}"${didYouMean(key, spellings)}`
  }
  const values = entries.flatMap((entry) => entry.values)
  if (entries.some(({ open }) => open) || values.length === 0 || values.some((other) => looselyEqual(other, value)))
    return undefined
  const remedy = didYouMean(toText(value), values.map(String)) || `; the pairs know ${values.slice(0, 10).join(', ')}`
  return `no pair mentions the value "${clip(toText(value), 80)}" for "${key}"${remedy}`
}
