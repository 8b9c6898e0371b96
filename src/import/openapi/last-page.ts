import type { Operation } from '../../openapi/operation.js'
import { keywordIn, propertiesIn, schemaParts } from '../../openapi/schema-parts.js'
import type { SchemaValidator } from '../../openapi/schema-validator.js'
import type { SpecNode } from '../../openapi/spec-node.js'
import { entriesOf, isMap, isNumeric, mapOf, mapValues, type Value, type ValueMap } from '../../value/value.js'
import { wordsOf } from '../../value/words.js'

// A mock gives the same page again and again, so that page has to be the last. Names are as `wordsOf` spells them.

export const SAYS_MORE = /^(has_(more|next)(_\w+)?|is_truncated|more_(results|items|available|items_in_collection))$/
export const SAYS_LAST = /^(is_last(_page)?|end_of_stream)$/
const CURSOR =
  /^(x_(ms_)?|odata_)?(next_(page|cursor|token|link|url|uri|href|marker|offset|records_url|continuation_token|\w*_marker|page_\w+)|continuation(_token)?|last_evaluated_\w+|(pagination|paging)_token|scroll_id)$/
/** These mean paging only beside a list. */
export const MAY_SAY_MORE = /^(more|truncated|incomplete_results)$/
export const MAY_SAY_LAST = /^(last|last_page|done)$/
export const MAY_BE_CURSOR = /^(next|after|(end_|after_)?cursor|after_url|marker|page_token)$/
export const PAGE_COUNT = /^(total_pages|page_count|num_pages|pages|last_page)$/
export const PAGE_NUMBER = /^(page|current_page|page_number)$/
/** Query parameters that ask for what follows an item. */
export const AFTER_PARAMETER = /^(after|after_id|starting_after|since_id|start_after)$/

export function isCursorName(name: string): boolean {
  return CURSOR.test(wordsOf(name))
}

/** Changes what would tell a client that a further page follows. */
export class LastPage {
  constructor(private readonly validator: SchemaValidator) {}

  of(value: Value, schema: SpecNode): Value {
    return withListFirst(this.#ended(value, [schema], { isPage: listPath(value) !== undefined }))
  }

  #ended(value: Value, schemas: SpecNode[], { isPage }: { isPage: boolean }): Value {
    if (!isMap(value) && !Array.isArray(value)) return value
    const parts = schemaParts(schemas, true)
    if (Array.isArray(value)) {
      const items = keywordIn(parts, 'items')
      return value.map((item) => this.#ended(item, items, { isPage: false }))
    }
    const properties = propertiesIn(parts)
    const required = keywordIn(parts, 'required').flatMap(({ texts }) => texts)
    // A list within an item may be a page of its own.
    const isPaging =
      isPage ||
      (Object.values(value).some(Array.isArray) && /^(limit|offset|total)$/m.test(Object.keys(value).join('\n')))
    const entries = entriesOf(value).flatMap(([key, item]): [string, Value][] => {
      const name = wordsOf(key)
      const own = properties.get(key) ?? []
      const firstValid = (...values: Value[]): Value | undefined =>
        values.find((each) => own.length === 0 || own.some((schema) => this.validator.accepts(schema, each)))
      const is = (sure: RegExp, possible: RegExp): boolean => sure.test(name) || (isPaging && possible.test(name))
      if (typeof item === 'boolean') {
        const end = is(SAYS_MORE, MAY_SAY_MORE) ? false : is(SAYS_LAST, MAY_SAY_LAST) || item
        return [[key, end === item ? item : (firstValid(end) ?? item)]]
      }
      if (item && is(CURSOR, MAY_BE_CURSOR) && !Array.isArray(item)) {
        if (firstValid(null) === null) return [[key, null]]
        return required.includes(key) ? [[key, firstValid('', 0, {}) ?? item]] : []
      }
      if (isPaging && isNumeric(item) && PAGE_COUNT.test(name)) return [[key, firstValid(pageNumberIn(value)) ?? item]]
      return [[key, this.#ended(item, own, { isPage: isPaging })]]
    })
    return mapOf(entries)
  }
}

/** Octokit takes the first field after the counts for the list. */
function withListFirst(page: Value): Value {
  if (!isMap(page) || page.total_count === undefined) return page
  const isText = ([, item]: [string, Value]): number => Number(typeof item === 'string')
  return mapOf(entriesOf(page).sort((a, b) => isText(a) - isText(b)))
}

function pageNumberIn(map: ValueMap): number {
  const [, page] = entriesOf(map).find(([key, item]) => PAGE_NUMBER.test(wordsOf(key)) && isNumeric(item)) ?? []
  return Math.max(1, Number(page ?? 1))
}

/** The keys that lead to a body's list, if it has one near its top. */
function listPath(value: Value, depth = 0): string[] | undefined {
  if (Array.isArray(value)) return []
  const entries = isMap(value) && depth < 2 ? entriesOf(value) : []
  const paths = entries.flatMap(([key, item]) => {
    const rest = listPath(item, depth + 1)
    return rest ? [[key, ...rest]] : []
  })
  return paths.sort((a, b) => a.length - b.length)[0]
}

/**
 * Where a page cannot say that it is the last, clients go on until one is empty. Gives that empty page, and the
 * condition under which a request asks for it.
 */
export function pageAfterLast({ parameters }: Operation, page: Value): { condition: string; json: Value } | undefined {
  const conditions = parameters.flatMap(({ name, place, schema }) => {
    if (place !== 'query' || !/^[a-z]\w*$/i.test(name)) return []
    const words = wordsOf(name)
    if (AFTER_PARAMETER.test(words)) return `request.query.${name}`
    if (/^(offset|skip|start_at)$/.test(words)) return `request.query.${name} > 0`
    const first = schema.resolved.get('default').number === 0 ? 0 : 1
    return PAGE_NUMBER.test(words) ? `request.query.${name} > ${first}` : []
  })
  const lists = isMap(page) ? Object.values(page).filter(Array.isArray) : [page].filter(Array.isArray)
  const saysItEnds =
    isMap(page) && Object.keys(page).some((key) => [SAYS_MORE, SAYS_LAST].some((names) => names.test(wordsOf(key))))
  if (conditions.length === 0 || lists.length !== 1 || lists[0]?.length === 0 || saysItEnds) return undefined
  const json = isMap(page) ? mapValues(page, (item) => (Array.isArray(item) ? [] : item)) : []
  return { condition: conditions.join(' || '), json }
}
