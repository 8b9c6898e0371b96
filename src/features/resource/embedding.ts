import { asList, child, entriesOf, mapOf, type Value, type ValueMap } from '../../value/value.js'
import type { Items } from './collections/items.js'
import { itemsAt, sourcesIn } from './live-data.js'

const IRREGULAR = new Map(Object.entries({ people: 'person', children: 'child', men: 'man', women: 'woman' }))

/** What one of a collection's items may be called. */
export function singularsOf(name: string): string[] {
  return [IRREGULAR.get(name) ?? name, name.replace(/s$/, ''), name.replace(/es$/, ''), name.replace(/ies$/, 'y')]
}

/** Gives what shows an item, with whatever json-server's `_embed` and `_expand` ask for. */
export function withEmbedded(items: Items): (item: ValueMap) => ValueMap {
  const { query } = items.context.request
  const { relations } = items.description
  const lists = [query._embed, query._expand, relations.size > 0 ? query.embed : undefined]
  // react-admin sends `embed=["author"]`.
  const asked = lists.flatMap(asList).flatMap((names) => String(names).match(/[^\s,"[\]]+/g) ?? [])
  const guessed = asked.filter((name) => !relations.has(name)).map((name) => [name, guess(name, items)] as const)
  return (item) => {
    const shown = items.show(item, asked)
    const added = guessed.flatMap(([name, read]) => {
      const value = read(item)
      return value === undefined ? [] : [[name, value] as const]
    })
    return added.length === 0 ? shown : mapOf([...entriesOf(shown), ...added])
  }
}

/** With no relation described, names decide: `post` is the item of `posts` that `postId` names, and the other way round. */
function guess(name: string, items: Items): (item: ValueMap) => Value | undefined {
  const { context, description } = items
  const above = description.name.replace(/^\//, '').split(/[./]/)
  const own = singularsOf(above.pop() ?? '')
  const beside = (matches: (last: string) => boolean): Items | undefined => {
    const found = sourcesIn(context.view).find(
      ({ address }) => address.slice(0, -1).join() === above.join() && matches(address.at(-1) ?? ''),
    )
    return found && itemsAt(found.address.join('.'), context)
  }
  const fieldsFor = (singular: string): string[] => [`${singular}Id`, `${singular}_id`]
  const [parents, children] = [beside((last) => singularsOf(last).includes(name)), beside((last) => last === name)]
  return (item) => {
    const [id] = fieldsFor(name).flatMap((field) => child(item, field) ?? [])
    const parent = parents?.find(id)
    if (id !== undefined || !children) return parent && parents?.show(parent)
    const found = [...new Set(own.flatMap(fieldsFor))].flatMap((field) =>
      children.stored.having(field, items.idOf(item)),
    )
    return found.map((one) => children.show(one))
  }
}
