import type { ResourceSummary } from '../../api/index.js'
import { type ListedCollection, listCollections } from '../../features/resource/list-collections.js'
import { compareText } from '../../value/compare.js'
import { didYouMean } from '../../value/nearest.js'
import type { Handlers } from './handler.js'
import { jsonList } from './replies.js'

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

export const resourceHandlers = {
  async 'GET /resources'({ transact, warn, input: { id } }) {
    const all = await transact((data, view) => listCollections(view, data))
    if (id === undefined)
      return jsonList(
        all.sort((a, b) => compareText(a.name, b.name)),
        summarise,
      )
    const asked = all.filter((collection) => collection.id === id || collection.name === id)
    const remedy =
      asked.length === 0 &&
      didYouMean(
        id,
        all.map(({ name }) => name),
      )
    if (remedy) warn(`there is no collection "${id}"${remedy}`)
    return jsonList(asked, (collection) => ({ ...summarise(collection), items: collection.items }))
  },
} satisfies Partial<Handlers>
