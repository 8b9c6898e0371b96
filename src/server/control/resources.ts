import * as z from 'zod'
import { type ListedCollection, listCollections } from '../../features/resource/list-collections.js'
import { compareText } from '../../value/compare.js'
import { section } from '../../value/schema.js'
import type { ValueMap } from '../../value/value.js'
import { jsonList } from './replies.js'
import { route } from './route.js'

export interface ResourceSummary extends Pick<ListedCollection, 'id' | 'name' | 'key' | 'pairs'> {
  count: number
  /** The ids of the items that differ from the seed. */
  created: string[]
  updated: string[]
  deleted: string[]
  items?: ValueMap[]
}

function summarise({ id, name, key, pairs, seed, items }: ListedCollection): ResourceSummary {
  const now = new Map(items.map((item) => [String(item[key]), item]))
  const differing = [...now.keys()].filter((itemId) => now.get(itemId) !== seed.items.get(itemId))
  return {
    id,
    name,
    key,
    pairs,
    count: items.length,
    created: differing.filter((itemId) => !seed.items.has(itemId)),
    updated: differing.filter((itemId) => seed.items.has(itemId)),
    deleted: [...seed.items.keys()].filter((itemId) => !now.has(itemId)),
  }
}

export const resourceRoutes = [
  route({
    method: 'get',
    path: '/resources',
    summary: 'The collections of the resource mounts, and how this sandbox has changed them',
    input: section({ id: z.string().describe('Only this collection, with its items') }),
    returns: 'Resources',
    async handle({ transact, input: { id } }) {
      const all = await transact((data, view) => listCollections(view, data))
      if (id === undefined)
        return jsonList(
          all.sort((a, b) => compareText(a.name, b.name)),
          summarise,
        )
      const asked = all.filter((collection) => collection.id === id)
      return jsonList(asked, (collection) => ({ ...summarise(collection), items: collection.items }))
    },
  }),
]
