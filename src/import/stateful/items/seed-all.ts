import { withField } from '../../../features/resource/fields.js'
import { looselyEqual } from '../../../value/compare.js'
import { child, isScalar, mapOf, setKey, type Value, type ValueMap } from '../../../value/value.js'
import type { Collection, Scope } from '../model/model.js'
import type { Listing } from '../pairs/list-query.js'
import { mentionsIn, pointed, type Reference, referencesOf } from './references.js'
import { Seed } from './seeds.js'
import type { Stored } from './stored.js'

export interface SeedOptions {
  /** How many items each collection has at least. */
  items: number
  /** How each is listed unless a request says otherwise. */
  listings: ReadonlyMap<Collection, Listing>
  /** Items that have to be there, each with what is known of it. */
  wanted?(collection: Collection): ValueMap[]
}

export interface Seeded {
  seed: Seed
  references: Reference[]
}

/** The seeds of all collections, with references that lead to items that exist. */
export function seedAll(all: Stored[], { items, listings, wanted }: SeedOptions): Map<Collection, Seeded> {
  const seeded = new Map(
    all.map((stored) => [stored.collection, { seed: new Seed(stored), references: referencesOf(stored, all) }]),
  )
  const mentioned = new Map(all.map(({ collection }) => [collection, idsInPaths(collection)]))
  for (const { seed, references } of seeded.values())
    for (const reference of references)
      for (const item of seed.items) mentioned.get(reference.target.collection)?.push(...mentionsIn(item, reference))

  const made = new Map<Collection, number>()
  for (const [collection, { seed }] of seeded) {
    const count = collection.existing ? 0 : collection.isSingle ? 1 : items
    for (const known of wanted?.(collection) ?? []) if (!seed.has(known)) seed.fill(known)
    made.set(collection, seed.items.length)
    // The schema's examples come before what other items mention.
    if (seed.items.length === 0 && count > 0 && hasExamples(seed.stored)) seed.fill()
    for (const known of mentioned.get(collection) ?? [])
      if (seed.items.length < count && !seed.has(known)) seed.fill(known)
    while (seed.items.length < count) if (!seed.fill()) break
    for (const item of seed.items.slice(made.get(collection)))
      Object.assign(item, listings.get(collection)?.usualFilters)
  }

  const itemsOf = (collection: Collection): ValueMap[] => {
    const own = seeded.get(collection)?.seed.items ?? []
    return listings.get(collection)?.isNewestFirst ? own.toReversed() : own
  }
  for (const [collection, { seed, references }] of seeded) {
    const scopes = new Set(collection.uses.flatMap(({ scope }) => scope ?? []))
    for (const [index, item] of seed.items.entries()) {
      const isTold = index < (made.get(collection) ?? 0)
      for (const reference of references) {
        const { field, target } = reference
        const [value, targets] = [child(item, field), seeded.get(target.collection)?.seed.items ?? []]
        const others = target.collection === collection ? targets.filter((other) => other !== item) : targets
        if (value !== undefined) setKey(item, field, pointed(value, reference, others, index, isTold))
      }
      for (const scope of scopes) {
        const parents = scope.parent && scope.parent !== collection ? itemsOf(scope.parent) : []
        // A list below a parent is no use with one item, so the parent that is listed first has them all.
        placeBelow(item, scope, parents, { turn: scope === collection.scope ? 0 : index, isTold }, seed.stored)
      }
    }
  }
  return seeded
}

function hasExamples({ fields }: Stored): boolean {
  return [...fields.values()].some(({ examples }) => examples.length > 0)
}

/** The examples of the parameter that names an item are the ids that a reader will try first. */
function idsInPaths({ uses, address }: Collection): ValueMap[] {
  const examples = uses.flatMap(({ by, route }) => {
    const declared = route.operation.parameters.find(({ name }) => typeof by === 'object' && name === by.parameter)
    return [declared?.schema.resolved.get('example').value, declared?.schema.parent?.get('example').value]
  })
  return address === undefined ? [] : examples.filter(isScalar).map((id) => mapOf([[address, id]]))
}

function placeBelow(
  item: ValueMap,
  { field, parent, isHidden }: Scope,
  parents: ValueMap[],
  { turn, isTold }: { turn: number; isTold: boolean },
  { fields }: Stored,
): void {
  const ids = parents.map((one): Value => one[parent?.address ?? ''] ?? null)
  const own = child(item, field)
  const named = parents.findIndex((one) => isTold && own !== undefined && one[parent?.otherAddress ?? ''] === own)
  const id = ids[named] ?? ids[turn % ids.length]
  if (id === undefined || field.includes('.') || Array.isArray(own)) return
  if (named < 0 && isTold && own !== undefined && (isHidden || ids.some((one) => looselyEqual(one, own)))) return
  const fitting = [id, String(id)].find((one) => fields.get(field)?.accepts(one) ?? true)
  if (fitting !== undefined) Object.assign(item, withField({}, [field], fitting))
}
