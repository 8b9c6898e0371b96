import type { View } from '../../engine/snapshot/snapshot.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { orNothing } from '../../system/errors.js'
import { groupBy } from '../../value/group-by.js'
import { valueAt } from '../../value/value.js'
import { Collection } from './collection.js'
import { descriptionsOf } from './collections/description.js'
import { mountsIn, sharedKey } from './mounts-in-view.js'
import { readSeed, type Seed } from './seed.js'

/** The items of one sandbox, for one value of a mount's path parameters and its `per`. */
export interface ListedCollection {
  /** Its key in the store. */
  id: string
  /** The description's name, the seed's fixture or the mount's path, and then what sets it apart. */
  name: string
  pairs: string[]
  collection: Collection
}

/** A collection's key in the store, parsed: see `open` in source.ts. */
type Name = (string | null | string[])[]

/** Each described collection, each mount's seed, and every collection that the sandbox has changed. */
export function listCollections(view: View, data: SandboxData): ListedCollection[] {
  const changed = [...data.resources.collections.keys()].map((id): Name => JSON.parse(id))
  const byFirstPart = groupBy(changed, ([first]) => first)
  const descriptions = [...(descriptionsOf(view.parts)?.values() ?? [])]
  const found = new Map<string, ListedCollection>()

  function add(names: Name[], seed: Seed, title: string | undefined, pair?: string): void {
    for (const name of names) {
      const id = JSON.stringify(name)
      const listed = found.get(id) ?? {
        id,
        name: spelled(name, title),
        pairs: [],
        collection: new Collection(id, seed, data),
      }
      if (pair !== undefined && !listed.pairs.includes(pair)) listed.pairs.push(pair)
      found.set(id, listed)
    }
  }
  const partsOf = (from: string): Name[] => [[from], ...(byFirstPart.get(from) ?? [])]

  for (const { name, from, key, seed } of descriptions)
    add(partsOf(from), orNothing(seed) ?? readSeed([], '', key), name)
  for (const { pair, collection, from: list, key } of mountsIn(view)) {
    const from = descriptions.find(({ name }) => name === collection)?.from ?? list
    if (from) add(partsOf(from), seedOf(view, from, sharedKey(from, view) ?? key), from, pair.id)
    else {
      const path = pair.pattern.path.segments.map((segment) => (segment.kind === 'literal' ? segment.text : null))
      const own = (path[0] ? (byFirstPart.get(path[0]) ?? []) : changed).filter((name) => isOnPath(name, path))
      add(own.length > 0 ? own : [path], readSeed([], '', key), undefined, pair.id)
    }
  }
  // What only `writes` has changed.
  for (const [from] of changed.filter((name) => name.length === 1 && !found.has(JSON.stringify(name))))
    if (typeof from === 'string' && Array.isArray(valueAt(view.parts.fixtures, from.split('.'))))
      add([[from]], seedOf(view, from, 'id'), from)
  return [...found.values()]
}

/** Where a runtime fixture has broken the seed, the pair goes on with the one from the files, which is not at hand. */
function seedOf({ parts }: View, from: string, key: string): Seed {
  try {
    return readSeed(valueAt(parts.fixtures, from.split('.')) ?? [], from, key)
  } catch {
    return readSeed([], '', key)
  }
}

function isOnPath(name: Name, path: (string | null)[]): boolean {
  const segments = name.filter((part) => !Array.isArray(part))
  return segments.length === path.length && path.every((text, at) => text === null || text === segments[at])
}

function spelled(name: Name, title: string | undefined): string {
  const path = name.filter((part) => !Array.isArray(part)).map((part) => part ?? '*')
  const apart = title ? name.slice(1) : name.filter(Array.isArray).flat()
  return (title ?? `/${path.join('/')}`) + (apart.length > 0 ? ` (${apart.join(', ')})` : '')
}
