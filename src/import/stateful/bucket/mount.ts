import { DEFAULT } from '../../../api/names.js'
import { child, entriesOf, isMap, mapValues, type Value, type ValueMap, withoutKeys } from '../../../value/value.js'
import { type Collection, shownBy, type Use, usesOf } from '../model/model.js'

export interface Mount {
  pair: ValueMap
  /** What it takes for granted, for the top of its file. */
  guess: string
  covers(use: Use): boolean
}

/** One `resource` in the place of a collection's pairs for list, create, read, update and delete. */
export function mountFor(
  collection: Collection,
  pairOf: (use: Use) => ValueMap,
  definition: ValueMap,
): Mount | undefined {
  const { steps, address } = collection
  const [listKey, itemKey] = [steps.at(-2)?.key, steps.at(-1)?.key]
  const list = usesOf(collection, 'list').find(({ route }) => route.key === listKey)
  const read = usesOf(collection, 'read').find(({ route }) => route.key === itemKey)
  const [create] = usesOf(collection, 'create')
  if (!list || !read) return undefined
  const listing = child(usualOf(pairOf(list)), 'resource')
  const [name = ''] = Object.keys(pairOf(read).let ?? {})
  const item = renamed(usualOf(pairOf(read)).json ?? null, name)
  const input = create?.sentAt?.join('.')
  const resource = {
    ...(isMap(listing) ? listing : {}),
    depth: 1,
    ...(address !== (definition.key ?? 'id') && { key: address ?? 'id' }),
    ...(input && { input }),
    ...(item !== '{{item}}' && { item }),
  }
  // Only its own pair can answer a sign-up with a token.
  const isPlain = (use: Use): boolean =>
    use.role !== 'create' || shownBy(use)?.fields.size === shownBy(read)?.fields.size
  const isByPost = ({ route }: Use): boolean => route.key === itemKey && route.method === 'POST'
  return {
    pair: { request: { path: child(pairOf(list).request, 'path') ?? '' }, response: { resource } },
    guess: item === '{{item}}' || !isMap(item) ? '' : "The envelopes are guessed from the client's own bodies.",
    covers: (use) => [listKey, itemKey].includes(use.route.key) && !isByPost(use) && isPlain(use),
  }
}

function usualOf({ response, responses }: ValueMap): ValueMap {
  return [response ?? child(responses, DEFAULT)].find(isMap) ?? {}
}

function renamed(template: Value, name: string): Value {
  if (typeof template === 'string') return template.replace(new RegExp(`(?<=\\{\\{(except )?)${name}\\b`), 'item')
  return isMap(template) ? mapValues(template, (inner) => renamed(inner, name)) : template
}

/** An inferred pair, less what only a real description can know. */
export function plainPair(pair: ValueMap): ValueMap {
  const trimmed = (response: Value): Value => (isMap(response) ? withoutKeys(response, ['produces']) : response)
  const parts = entriesOf(pair).map(([key, value]) => {
    if (key === 'responses' && isMap(value)) return [key, mapValues(value, trimmed)]
    return [key, key === 'response' ? trimmed(value) : value]
  })
  return Object.fromEntries(parts)
}
