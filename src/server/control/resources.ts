import type { ResourceSummary } from '../../api/index.js'
import { type ListedCollection, listCollections } from '../../features/resource/list-collections.js'
import { compareText } from '../../value/compare.js'
import { didYouMean } from '../../value/nearest.js'
import type { Handlers } from './handler.js'
import { jsonList } from './replies.js'

function summarise({ id, name, pairs, collection }: ListedCollection): ResourceSummary {
  const { seed, changes } = collection
  const ids = collection.inOrder([...changes.keys()])
  const having = (isSeeded: boolean, isThere: boolean): string[] =>
    ids.filter((one) => seed.items.has(one) === isSeeded && (changes.get(one)?.item !== undefined) === isThere)
  const [created, updated, deleted] = [having(false, true), having(true, true), having(true, false)]
  return {
    id,
    name,
    key: seed.key,
    pairs,
    count: seed.items.size + created.length - deleted.length,
    created,
    updated,
    deleted,
  }
}

export const resourceHandlers = {
  async 'GET /resources'({ transact, warn, input: { id } }) {
    const { names, found } = await transact((data, view) => {
      const all = listCollections(view, data)
      const asked = all.filter((one) => id === undefined || one.id === id || one.name === id)
      const describe = (one: ListedCollection) => ({
        ...summarise(one),
        ...(id !== undefined && { items: one.collection.list() }),
      })
      return { names: all.map(({ name }) => name), found: asked.map(describe) }
    })
    const remedy = id !== undefined && found.length === 0 && didYouMean(id, names)
    if (remedy) warn(`there is no collection "${id}"${remedy}`)
    return jsonList(
      found.sort((a, b) => compareText(a.name, b.name)),
      (summary) => summary,
    )
  },
} satisfies Partial<Handlers>
