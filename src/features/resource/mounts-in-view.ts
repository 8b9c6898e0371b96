import type { Pair } from '../../engine/snapshot/pair.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import { writtenResponses } from '../../language/pair/written-responses.js'
import { asList, child, isMap, type Value } from '../../value/value.js'

/** What a mount says of its collection, read without compiling its pair. */
export interface MountOutline {
  pair: Pair
  collection: string | undefined
  from: string | undefined
  key: string
}

const MOUNTS = new WeakMap<View, MountOutline[]>()
const KEYS = new WeakMap<View, Map<string | undefined, string>>()

export function mountsIn(view: View): MountOutline[] {
  const mounts = MOUNTS.get(view) ?? [...view.outline.values()].flatMap(mountsOf)
  MOUNTS.set(view, mounts)
  return mounts
}

/** Of the keys that the mounts of a list have, `id`, or else the first in the alphabet. */
export function sharedKey(list: string, view: View): string | undefined {
  const known = KEYS.get(view)
  if (known) return known.get(list)
  const keys = new Map<string | undefined, string>()
  for (const { from, key } of mountsIn(view)) {
    const other = keys.get(from) ?? key
    keys.set(from, other === 'id' || (key !== 'id' && other < key) ? other : key)
  }
  KEYS.set(view, keys)
  return keys.get(list)
}

function mountsOf(pair: Pair): MountOutline[] {
  const { response, responses } = pair.definition
  const inherited = child(response ?? child(responses, 'default'), 'resource')
  const text = (value: Value | undefined): string | undefined => (typeof value === 'string' ? value : undefined)
  return writtenResponses(pair.definition)
    .map(([, one]) => child(one, 'resource'))
    .filter(isMap)
    .map((own) => {
      const { collection, from, key = 'id' } = { ...(isMap(inherited) ? inherited : {}), ...own }
      return { pair, collection: text(collection), from: text(from), key: String(asList(key)[0] ?? 'id') }
    })
}
