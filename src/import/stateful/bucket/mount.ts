import { DEFAULT } from '../../../api/names.js'
import { child, isMap, mapOf, mapValues, type Value, type ValueMap, withoutKeys } from '../../../value/value.js'
import { type Collection, shownBy, type Use } from '../model/model.js'
import { member, tag } from '../template-text.js'

export interface Mount {
  pair: ValueMap
  /** The operation whose pair it is made from. */
  list: Use
  covers(use: Use): boolean
}

/** One `resource` in the place of the pairs that list, create, read, update and delete at one path. */
export function mountFor(
  collection: Collection,
  listKey: string,
  pairOf: (use: Use) => ValueMap,
  key: Value,
): Mount | undefined {
  const { uses, address, otherAddress } = collection
  const itemKey = `${listKey}/{}`
  const useAt = (role: Use['role'], at: string): Use | undefined =>
    uses.find((use) => use.role === role && use.route.key === at)
  const [list, create, read] = [useAt('list', listKey), useAt('create', listKey), useAt('read', itemKey)]
  if (!list || !read || address === undefined) return undefined
  const pair = plainPair(pairOf(list))
  // A parent is looked up before its item.
  const name = Object.keys(pairOf(read).let ?? {}).at(-1) ?? ''
  const item = renamed(usualOf(pairOf(read)).json ?? null, name)
  const [{ scope }, [parent]] = [list, Object.keys(pair.let ?? {})]
  const input = create?.sentAt?.join('.')
  const resource = {
    ...(usualOf(pair).resource as ValueMap),
    // A new item holds its parent's id as that has it, and not as text.
    ...(parent && scope && { where: mapOf([[scope.field, tag(member(parent, [scope.parent?.address ?? '']))]]) }),
    depth: 1,
    ...(otherAddress ? { key: [address, otherAddress] } : address !== key && { key: address }),
    ...(input && { input }),
    ...(item !== '{{item}}' && { item }),
    // Many clients read the body of a DELETE, and none minds one.
    deleted: item,
  }
  const responses = isMap(pair.responses) && { ...pair.responses, [DEFAULT]: { resource } }
  // Only its own pair can answer a sign-up with a token.
  const isPlain = (use: Use): boolean =>
    use.role !== 'create' || shownBy(use)?.fields.size === shownBy(read)?.fields.size
  const isByPost = ({ route }: Use): boolean => route.key === itemKey && route.method === 'POST'
  return {
    pair: {
      ...pair,
      request: { path: child(pair.request, 'path') ?? '' },
      ...(responses ? { responses } : { response: { resource } }),
    },
    list,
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
  return mapValues(pair, (value, key) => {
    if (key === 'responses' && isMap(value)) return mapValues(value, trimmed)
    return key === 'response' ? trimmed(value) : value
  })
}
