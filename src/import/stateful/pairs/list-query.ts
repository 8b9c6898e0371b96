import { CONTROLS, type Control } from '../../../features/resource/query/parameters.js'
import { isScalar, mapOf, setKey, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { AFTER_PARAMETER } from '../../openapi/last-page.js'
import type { Stored } from '../items/stored.js'
import type { Use } from '../model/model.js'
import { CREATED, firstLike, nounOf, pluralOf, TITLE, UPDATED } from '../names.js'
import type { Shape, Shapes } from '../shape.js'
import { isNameable, literal, member, tag } from '../template-text.js'

/** How a list is ordered and filtered unless a request says otherwise. */
export interface Listing {
  isNewestFirst: boolean
  usualFilters: ValueMap
  /** Computed fields for the names that `sort` has for fields, as `created` is for `created_at`. */
  aliases: ValueMap
}

export interface ListQuery extends Listing {
  /** The keys of a mount. */
  keys: ValueMap
  controls: Set<string>
  /** Parameters that are taken, and have no effect. */
  unused: string[]
}

interface QueryParameter {
  name: string
  words: string
  shape: Shape
  about: string
  isJoined: boolean
}

const LIMIT =
  /^(limit|per_?page|page_?size|page_limit|size|count|max|max_(results|items|records)|top|take|first|rows|items_per_page|page_len)$/
const PAGE = /^(page|page_?(number|num|no|index)|current_page|p)$/
const OFFSET = /^(offset|skip|start|start_at|start_index|page_offset|first_result)$/
const TOKEN =
  /^((next_)?page_?token|(page_|next_|start_)?cursor|marker|next_token|continuation(_token)?|iterator|page_after|starting_token)$/
const BEFORE = /^(ending_before|before_id|before)$/
const SORT = /^(sort|sort_?by|order_?by|ordering|sort_(field|key|column)|order)$/
const ORDER = /^(direction|dir|order|sort|(sort|order)_?(order|direction|dir))$/
const SEARCH = /^(q|query|search|search_(term|text|query)|keywords?|term|filter_query)$/
const BOUNDS: [RegExp, string][] = [
  [/^(?:min|from|start)_(.+)$|^(.+?)_(?:gte|ge|min|from|since|start|on_or_after)$/, '_gte'],
  [/^(?:max|to|end)_(.+)$|^(.+?)_(?:lte|le|max|to|until|end|on_or_before)$/, '_lte'],
  [/^(.+?)_(?:gt|after)$/, '_gt'],
  [/^(.+?)_(?:lt|before)$/, '_lt'],
  [/^(.+?)_(?:ne|not|n)$/, '_ne'],
  [/^(.+?)_(?:like|i?contains|ic)$/, '_like'],
  [/^(.+?)_in$/, '_in'],
]
const TIME_BOUNDS: Partial<Record<string, string>> = {
  since: '_gte',
  from: '_gte',
  after: '_gt',
  until: '_lte',
  to: '_lte',
  before: '_lt',
}
const NEWEST_FIRST = /\b(most recent\w*|newest|latest)\b[^.]*\bfirst\b|reverse.chronological|get most recent/i

/** What the query parameters of a list operation mean. */
export function listQueryOf({ route, scope }: Use, stored: Stored, shapes: Shapes): ListQuery {
  const { operation } = route
  const parameters = operation.parameters
    // json-server's own names, such as `_start`, need no mapping.
    .filter(
      ({ place, name }) =>
        place === 'query' && !/^_(start|end|sort|order|page|limit|per_page|embed|expand)$/.test(name),
    )
    .flatMap(({ name, schema, explode }) => {
      const about = `${schema.parent?.get('description').text ?? ''} ${schema.get('description').text ?? ''}`
      return spelledOut(name, shapes.of([schema]), about, !explode)
    })
  const names: ValueMap = {}
  const [query, usualFilters, aliases]: [ValueMap, ValueMap, ValueMap] = [{}, {}, {}]
  const [ignored, unused]: [string[], string[]] = [['*'], []]
  const controls = new Map<string, QueryParameter>()
  for (const parameter of parameters) {
    const { name, shape } = parameter
    const control = controlFor(parameter, stored, parameters)
    const meaning = control ?? filterFor(parameter, stored)
    if (meaning === undefined || controls.has(meaning) || meaning in names || meaning === scope?.field) {
      unused.push(name)
      if (wouldBeHeeded(name, stored)) ignored.push(name)
      continue
    }
    if (control) controls.set(control, parameter)
    const isImplied =
      meaning === name && !(control && (stored.fields.has(name) || /^(after|offset|before)$/.test(name)))
    if (!isImplied) setKey(names, meaning, name)
    const field = control ? undefined : stored.fields.get(meaning)
    const isWildcard = (value: Value): boolean =>
      /^(all|any|both|\*)$/i.test(String(value)) && !field?.choices?.includes(value)
    if (field) ignored.push(...(shape.choices ?? []).filter(isWildcard).map((value) => `${name}=${value}`))
    const { usual } = shape
    // Beside a switch, `false` mostly means that it does not filter.
    if (field && shape.choices && isScalar(usual) && usual !== null && !isWildcard(usual) && field.accepts(usual)) {
      setKey(usualFilters, meaning, usual)
      setKey(query, meaning, usual)
    }
  }

  const sort = controls.get('sort')?.shape
  const sortable = sort?.single.choices ?? []
  for (const value of [...sortable, sort?.usual]) {
    const name = String(value).replace(/^[-+]|[:, _](asc|desc)$/gi, '')
    const field = stored.fields.has(name) || !/^[A-Za-z]\w*$/.test(name) ? undefined : fieldLike(wordsOf(name), stored)
    if (field !== undefined) setKey(aliases, name, tag(member('item', [field])))
  }
  const usualSort = typeof sort?.usual === 'string' ? sort.usual : ''
  const sortName = usualSort.replace(/^-|[:, _](asc|desc)$/gi, '')
  const isSorted = stored.fields.has(sortName) || sortName in aliases
  const about = `${operation.node.get('summary').text}. ${operation.node.get('description').text}`
  const isDescending =
    /^desc/i.test(String(controls.get('order')?.shape.usual)) || (!isSorted && NEWEST_FIRST.test(about))
  const limit = controls.get('limit')
  const size = Number(limit?.shape.usual ?? /\bdefaults? (?:is|to|value is|of) `?(\d+)/i.exec(limit?.about ?? '')?.[1])
  const page = controls.get('page')
  const isFromZero =
    page &&
    (page.shape.usual === 0 || (page.shape.usual === undefined && page.shape.keyword('minimum')[0]?.number === 0))
  Object.assign(
    query,
    isSorted && { sort: usualSort },
    isDescending && { order: 'desc' },
    size > 0 && { limit: size },
    isFromZero && { page: 0 },
  )
  const keys = mapOf<Value>([
    ...(Object.keys(names).length > 0 ? [['parameters', names] as const] : []),
    ['ignore', ignored.length > 1 ? ignored : '*'],
    ...(Object.keys(query).length > 0 ? [['query', literal(query)] as const] : []),
  ])
  const isNewestFirst = isDescending || /^-|desc$/i.test(isSorted ? usualSort : '')
  return { keys, controls: new Set(controls.keys()), unused, isNewestFirst, usualFilters, aliases }
}

/** `created[gte]` and `page[size]` are often described as one map. */
function spelledOut(name: string, shape: Shape, about: string, isJoined: boolean): QueryParameter[] {
  const own = { name, words: wordsOf(name).replace(/^filter_(?!query$)/, ''), shape, about, isJoined }
  const members = name.split('[').length > 2 ? [] : [...shape.fields].filter(([, field]) => field.isScalar)
  const inner = members.flatMap(([key, field]) => spelledOut(`${name}[${key}]`, field, '', false))
  return shape.types.every((type) => type === 'object') && inner.length > 0 ? inner : [own, ...inner]
}

function controlFor(
  { words, shape, about }: QueryParameter,
  stored: Stored,
  all: QueryParameter[],
): Control | undefined {
  const { isNumber } = shape
  const isTime = /date|time/.test(shape.format) || /\b(timestamp|ISO.?8601|date)\b/i.test(about)
  const isOpaque = !isNumber && /token|cursor/i.test(about)
  const directions = shape.choices?.every((value) => /^(asc|desc)(ending)?$/i.test(String(value)))
  if (shape.type === 'boolean' || shape.type === 'object') return undefined
  if (TOKEN.test(words) || (isOpaque && (PAGE.test(words) || OFFSET.test(words)))) return 'after'
  if (AFTER_PARAMETER.test(words) && !isTime) return 'after'
  if (
    BEFORE.test(words) &&
    !isTime &&
    !stored.fields.has('before') &&
    all.some((other) => AFTER_PARAMETER.test(other.words))
  )
    return 'before'
  const isField = stored.collection.item.nameLike(words) !== undefined
  if (LIMIT.test(words) && !shape.format.startsWith('date') && (!isField || /^(limit|per_page|page_size)$/.test(words)))
    return 'limit'
  if (PAGE.test(words)) return 'page'
  if (OFFSET.test(words) && !isTime && (isNumber || words === 'offset')) return 'offset'
  const hasOtherSort = all.some((other) => other.words !== words && SORT.test(other.words))
  if (ORDER.test(words) && (directions ?? (hasOtherSort && words !== 'sort'))) return 'order'
  if (SORT.test(words) && !(isField && isNumber)) return 'sort'
  return SEARCH.test(words) && !isField ? 'q' : undefined
}

function filterFor({ words, shape, about, isJoined }: QueryParameter, stored: Stored): string | undefined {
  const isList = (shape.type === 'array' && isJoined) || /comma.(separated|delimited)/i.test(about)
  const direct = comparableField(words, shape, stored)
  if (direct !== undefined) return isList ? `${direct}_in` : direct
  const suffix = /date/.test(shape.format) ? TIME_BOUNDS[words] : undefined
  if (suffix)
    return boundOn(words === 'since' ? 'updated' : 'created', suffix, stored) ?? boundOn('timestamp', suffix, stored)
  for (const [pattern, ending] of BOUNDS) {
    const [, first, second] = pattern.exec(words) ?? []
    const bound = (first ?? second) && boundOn(first ?? second ?? '', ending, stored)
    if (bound) return bound
  }
  return undefined
}

function boundOn(words: string, suffix: string, stored: Stored): string | undefined {
  const field = fieldLike(words, stored)
  return field !== undefined && stored.fields.get(field)?.isScalar ? field + suffix : undefined
}

/** The field that a parameter is compared with: `tagList` for `tag`, or `author.username` for `author`. */
function comparableField(words: string, given: Shape, stored: Stored): string | undefined {
  const wanted = given.single
  const [, owner = words, ending] = /^(.+)_(ids?|name|slug)$/.exec(words) ?? []
  const spellings = [words, nounOf(words), pluralOf(words), `${words}_list`, `${words}_id`, owner, pluralOf(owner)]
  const name = firstLike(stored.fields.keys(), ...spellings)
  const field = name === undefined ? undefined : stored.fields.get(name)
  const held = field?.single
  if (!held || name === undefined) return undefined
  // A switch may come as text. Other text beside a switch names something else, such as who has set it.
  const isSwitch = wanted.type === 'boolean' || !!wanted.choices?.includes('true')
  if (held.type !== 'object') return (held.type === 'boolean') === isSwitch ? name : undefined
  const preferred = ending
    ? [nounOf(ending), 'gid']
    : wanted.type === 'integer'
      ? ['id']
      : ['username', 'login', 'slug', TITLE, 'id', 'gid']
  const inner = firstLike([...held.fields.keys()].filter(isNameable), ...preferred)
  return inner === undefined || wanted.type === 'boolean' ? undefined : `${name}.${inner}`
}

function fieldLike(words: string, { fields }: Stored): string | undefined {
  const time = [CREATED, UPDATED].filter((names) => names.test(words))
  return firstLike(fields.keys(), words, `${words}_at`, `${words}_count`, ...time)
}

/** Whether a mount would take the name for a control or a field. */
function wouldBeHeeded(name: string, { fields }: Stored): boolean {
  const [first = ''] = name.replace(/^_/, '').split(/[[.]/)
  return (
    (CONTROLS as readonly string[]).includes(first) ||
    fields.has(first) ||
    fields.has(first.replace(/_(gte?|lte?|ne|like|in|all)$/, ''))
  )
}
