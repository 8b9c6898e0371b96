import type { MockRequest } from '../../../request/mock-request.js'
import { HttpError } from '../../../system/errors.js'
import { quoted } from '../../../value/printable.js'
import { asList, child, type Value, type ValueMap } from '../../../value/value.js'
import type { Items } from '../collections/items.js'
import { KnownFields, pathOf } from '../fields.js'
import type { ResourceDefinition } from '../schema.js'
import { idOf } from '../seed.js'
import type { Scope } from '../where.js'
import { type Filter, filterOf, refuseOddBound, searchFor } from './filters.js'
import { PLACES, pageUrl } from './page-url.js'
import { movesFrom, type Relation, type Window, windowBefore, windowOf } from './paging.js'
import { type Parameter, readParameters, vocabularyOf } from './parameters.js'
import { fromReactAdmin } from './react-admin.js'
import { sorted, sortKeysOf } from './sorting.js'
import { whyEmpty, whyUnsorted } from './unknown-parameters.js'

export interface Page extends Window {
  items: ValueMap[]
  /** The count before paging. */
  total: number
  /** Whether items follow in the direction in which the client pages. */
  hasMore: boolean
  /** The id of its last item. */
  last?: Value
  /** The number of the first page; 1 unless given. */
  firstPage?: number
  links: Map<Relation, string>
  warning?: string
  /** For `Content-Range`, where the client asked by position. */
  range?: string
}

/** Filters, sorts and pages the items that are in scope, as the request's query asks. */
export type ListQuery = (target: { items: Items; scope: Scope; key: string }, request: MockRequest) => Page

export function compileListQuery(written: ResourceDefinition): ListQuery {
  const { search, parameters: ownNames = {}, query: { sort, limit, ...usualFilters } = {} } = written
  const vocabulary = vocabularyOf(written)
  const searched = search === undefined ? undefined : asList(search).map(pathOf)
  const paging = PLACES.findLast((place) => Object.hasOwn(ownNames, place)) ?? 'page'
  const firstPage = String(usualFilters.page) === '0' ? 0 : 1
  const isDescending = usualFilters.order === 'desc'

  return ({ items, scope: { includes: inScope }, key }, request) => {
    const collection = items.stored
    const all = collection.list()
    const fields = new KnownFields(all, items)
    const isTaken = (name: string): boolean =>
      fields.has(name) || vocabulary.meanings.has(name) || vocabulary.ignored.includes(name)
    const { query, hasRange } = fromReactAdmin(request.query, isTaken)
    const { controls, filters: asked } = readParameters(query, vocabulary, fields)
    if (isDescending && !fields.has('order')) controls.order ??= { name: 'order', meaning: 'order', values: ['desc'] }
    // Where the newest come first, that also holds for items of the same moment.
    const isNewestFirst =
      !controls.sort && (!!sort || isDescending) && /^(-|desc)/i.test(String(controls.order?.values ?? sort ?? '-'))
    if (sort)
      controls.sort ??= { name: 'sort', meaning: 'sort', values: [controls.order ? sort.replace(/^-/, '') : sort] }
    if (limit && !controls.per_page && !controls.end)
      controls.limit ??= { name: 'limit', meaning: 'limit', values: [limit] }
    const filters = asked.map((parameter) => filterOf(parameter, fields))
    const usual = readParameters(usualFilters, vocabulary, fields).filters.map((one) => filterOf(one, fields))
    const isAsked = ({ parameter, field }: Filter): boolean =>
      [parameter.name, field].some((name) => (child(query, name) ?? '') !== '') ||
      filters.some((one) => one.field === field)
    filters.push(...usual.filter((one) => !isAsked(one)))
    const tests = [inScope, ...filters.map(({ passes }) => passes)]
    if (controls.q) tests.push(searchFor(controls.q.values, searched, items))
    const passes = (item: ValueMap): boolean => tests.every((test) => test(item))
    const wantedOrder = sortKeysOf(controls, fields)
    const order = wantedOrder.filter(({ field }) => fields.has(field))

    // The cursor's item keeps its place while the list is sorted, even if it is deleted or filtered out.
    const mark = controls.after ?? controls.before
    const cursor =
      mark &&
      cursorOf(mark, items, (id) => items.find(id, key, inScope) ?? items.find(id, key), {
        isSorted: order.length > 0,
      })
    const candidates = cursor?.isDeleted ? collection.list(cursor) : all
    const kept = candidates.filter((item) => item === cursor?.item || passes(item))
    const list = sorted(isNewestFirst ? kept.reverse() : kept, order, fields)
    const position = cursor ? list.indexOf(cursor.item) : -1
    let skipped = position + 1
    if (cursor && (cursor.isDeleted || !passes(cursor.item))) list.splice(--skipped, 1)

    const total = list.length
    if (total === 0) for (const filter of filters) refuseOddBound(filter, all)
    const isBackward = !!cursor && !controls.after
    const window = isBackward ? windowBefore(controls, position) : windowOf(controls, skipped, firstPage)
    const idAt = (index: number): string => String(idOf(list[index], key))
    const moves = movesFrom(window, controls, { total, paging, firstPage, idAt })
    const unsorted = total > 1 && wantedOrder.find((one) => !order.includes(one))
    const emptied = total === 0 && all.some(inScope) ? whyEmpty(filters, fields) : undefined
    const page = list.slice(window.start, isBackward ? position : window.start + (window.limit ?? total))
    const positions = page.length > 0 ? `${window.start}-${window.start + page.length - 1}` : '*'
    return {
      ...window,
      total,
      firstPage,
      hasMore: isBackward ? window.start > 0 : window.start + page.length < total,
      items: page,
      last: idOf(page.at(-1), key),
      range: hasRange ? `${positions}/${total}` : undefined,
      links: new Map(
        moves.map(([relation, move]) => [relation, pageUrl(request, move, { controls, ownNames, fields })]),
      ),
      warning: unsorted ? whyUnsorted(unsorted.field, fields) : emptied,
    }
  }
}

function cursorOf(
  { name, values }: Parameter,
  items: Items,
  find: (id: string) => ValueMap | undefined,
  { isSorted }: { isSorted: boolean },
): { id: string; item: ValueMap; isDeleted: boolean } {
  const id = values.join(',')
  const item = find(id)
  if (item) return { id, item, isDeleted: false }
  if (!items.stored.wasDeleted(id)) throw new HttpError(400, `${name} should be the id of an item, not ${quoted(id)}`)
  if (isSorted)
    throw new HttpError(400, `${name} names the deleted item ${quoted(id)}, which has no place in this order`)
  return { id, item: {}, isDeleted: true }
}
