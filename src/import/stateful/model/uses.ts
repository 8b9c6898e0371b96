import type { Path } from '../../../value/value.js'
import { RESULTS, VERBS } from '../names.js'
import { resembles } from '../shape.js'
import { guessItemPath, inputPathIn, isItem, itemPathIn, listPathIn, patchPathIn } from './envelopes.js'
import { type Collection, type Role, type Scope, sentTo, shownBy, type Use } from './model.js'
import { purposeOf, type Route } from './route.js'
import type { Site } from './sites.js'

/** What each route of a site does with the collection, or why it stays canned. */
export function usesAt(site: Site, collection: Collection, scope: Scope | undefined): [Route, Use | string][] {
  const canCreate = site.onList.some(({ method }) => method === 'POST')
  const use = (route: Route, role: Role, by?: Use['by']): Use => useOf(route, collection, role, { by, scope })
  const onList = (route: Route): Use | string => {
    const { method, answer } = route
    if (method === 'GET') {
      const shownAt = answer && listPathIn(answer, site.noun)
      const entry = shownAt && answer.at([...shownAt, 0])
      if (!entry) return 'its answer has no list of items'
      if (/^20[1-9]/.test(route.status)) return 'it lists with another status than 200'
      const isOwn = resembles(entry, collection.item) || entry.fields.has(collection.address ?? '')
      return isOwn ? { ...use(route, 'list'), shownAt } : 'it lists something other than the items at that path'
    }
    if (method !== 'POST' && method !== 'PUT') return 'it works on a whole collection'
    const saving = use(route, 'create')
    const sent = sentTo(saving)
    const isBatch = saving.sentAt?.includes(0) ?? false
    if (method === 'PUT' && !/\b(creates?|adds?)\b/.test(purposeOf(route))) {
      const namesItem = !isBatch && sent?.fields.has(collection.address ?? '')
      return namesItem ? use(route, 'update', 'body') : 'it works on a whole collection'
    }
    if (!saving.shownAt && !saving.sentAt) return 'neither its body nor its answer has the fields of an item'
    const isSearch = saving.shownAt?.includes(0) && !isBatch && /\b(search|list|query|find|get)/.test(purposeOf(route))
    return isSearch ? 'it searches by its body' : saving
  }
  const onItem = (route: Route): Use | string => {
    const { method } = route
    if (collection.address === undefined) return 'no field of the items fits the parameter of its path'
    if (method === 'DELETE') return use(route, 'delete', site.id)
    if (method === 'GET' || method === 'HEAD') {
      const read = use(route, 'read', site.id)
      return read.shownAt || !route.answerMedia ? read : 'its answer is not the item'
    }
    if (!['POST', 'PUT', 'PATCH'].includes(method)) return 'its method neither reads nor changes an item'
    const mayCreate = route.operation.responses.some(({ node }) => node.key === '201') && method === 'PUT'
    const saysSo = /\b(creates?|adds?|upsert|sets?)\b/.test(purposeOf(route))
    const isOnlyWay =
      !canCreate && (method === 'PUT' || saysSo) && !/^\W*(update|edit|modify)\b(?!.*\bcreate)/.test(purposeOf(route))
    return use(route, mayCreate || isOnlyWay ? 'upsert' : 'update', site.id)
  }
  return [
    ...site.onList.map((route): [Route, Use | string] => [route, onList(route)]),
    ...site.onItem.map((route): [Route, Use | string] => [route, onItem(route)]),
  ]
}

export function useOf(route: Route, collection: Collection, role: Role, place: Pick<Use, 'by' | 'scope'>): Use {
  const { item } = collection
  const { answer, sent } = route
  const takesFields = sent && !['list', 'read', 'delete'].includes(role)
  const patchAt = takesFields && role !== 'create' ? patchPathIn(sent) : undefined
  const sentAt = takesFields && !patchAt ? inputPathIn(sent, item, collection.noun) : undefined
  const shownAt =
    answer && (itemPathIn(answer, item) ?? (role === 'action' ? undefined : sparseItemPath(route, collection)))
  return { route, collection, role, ...place, shownAt, sentAt, patchAt }
}

/** An answer with little more than the id is still the item, if it stands where the other answers have theirs. */
function sparseItemPath({ answer, method }: Route, { noun, address }: Collection): Path | undefined {
  const path = answer && method === 'GET' ? guessItemPath(answer, noun) : undefined
  const found = path && answer?.at(path)
  return isItem(found) && found.fields.has(address ?? '') ? path : undefined
}

/** A route one step below an item, as `POST /orders/{id}/cancel` is. Undefined unless it acts on that item. */
export function actionOn(route: Route, collection: Collection, place: Pick<Use, 'by' | 'scope'>): Use | undefined {
  const word = route.steps?.at(-1)?.word ?? ''
  if (route.method !== 'GET' && VERBS.delete.test(word)) return useOf(route, collection, 'delete', place)
  if (route.method !== 'GET' && VERBS.update.test(word)) return useOf(route, collection, 'update', place)
  const use = useOf(route, collection, 'action', place)
  const shown = shownBy(use)
  // Two kinds of item often share an id, a name and their times.
  const isItself = shown && !use.shownAt?.includes(0) && shown.fields.size >= 0.5 * collection.item.fields.size
  if (isItself) return use
  const { fields } = route.answer ?? {}
  const isReceipt = Object.hasOwn(RESULTS, word) && fields?.has(collection.address ?? '') && fields.size <= 3
  return route.method !== 'GET' && (!route.answerMedia || isReceipt) ? { ...use, sentAt: undefined } : undefined
}
