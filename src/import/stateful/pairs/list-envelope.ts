import { child, entriesOf, isMap, mapOf, type Path, type Value } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import {
  isCursorName,
  MAY_BE_CURSOR,
  MAY_SAY_LAST,
  MAY_SAY_MORE,
  PAGE_COUNT,
  PAGE_NUMBER,
  SAYS_LAST,
  SAYS_MORE,
} from '../../openapi/last-page.js'
import { firstLike, pluralOf } from '../names.js'
import type { Shape } from '../shape.js'
import { call, isNameable, member, quote, tag } from '../template-text.js'

export interface Paging {
  /** The controls that the operation has. */
  controls: ReadonlySet<string>
  noun: string
  key: string
}

const TOTAL =
  /^(total|total_?(count|items|results|records|entries|elements|size|rows|hits|objects)|(record|result|item|row)s?_count|num_(results|found)|count_total)$/
const SIZE = /^(per_page|page_size|limit|size|max_results|items_per_page|page_len|pagelen)$/
const START = /^(offset|start|start_at|skip|start_index)$/
const NEXT = /^(next|next_page)$/
const PREVIOUS = /^prev(ious)?(_page)?(_(url|uri|link|href))?$/
const ADDRESS = /(url|uri|link|href|path)$/
const DEEPEST = 3

/** The envelope of a list, with each count, flag and cursor made a template. The list itself is at `listPath`. */
export function withPaging(envelope: Value, shape: Shape, listPath: Path, paging: Paging, depth = 0): Value {
  if (!isMap(envelope) || depth === DEEPEST) return envelope
  const hasTotal = firstLike(shape.fields.keys(), TOTAL) !== undefined
  const entries = [...shape.fields].flatMap(([name, field]): [string, Value][] => {
    const isOnTheWay = name === listPath[0]
    if (!isNameable(name) || (isOnTheWay && listPath.length === 1)) return []
    const words = wordsOf(name)
    const argument = isOnTheWay
      ? undefined
      : argumentFor(words, field, { ...paging, hasTotal, isRequired: shape.requires(name) })
    if (argument) return [[name, tag(argument)]]
    const given = child(envelope, name)
    const inner = given ?? (field.type === 'object' && /pag|link|meta/.test(words) ? {} : undefined)
    const changed =
      inner === undefined ? inner : withPaging(inner, field, isOnTheWay ? listPath.slice(1) : [], paging, depth + 1)
    const isWhole =
      given !== undefined ||
      (isMap(changed) &&
        Object.keys(changed).length > 0 &&
        [...field.fields.keys()].every((one) => !field.requires(one) || one in changed))
    return changed !== undefined && isWhole ? [[name, changed]] : []
  })
  return mapOf([...entriesOf(envelope), ...entries])
}

function argumentFor(
  words: string,
  field: Shape,
  place: Paging & { hasTotal: boolean; isRequired: boolean },
): string | undefined {
  const { controls, noun, key, hasTotal, isRequired } = place
  const { type, isNumber } = field
  const unlessLast = (value: string, more = 'more'): string | undefined => {
    const nothing = [null, ...(isRequired ? ['', 0] : [undefined])].find(
      (one) => one === undefined || field.accepts(one),
    )
    if (nothing === undefined) return isRequired ? undefined : call('when', more, value)
    return call('when', more, value, typeof nothing === 'string' ? "''" : String(nothing))
  }
  if (type === 'boolean') {
    if (SAYS_MORE.test(words) || (MAY_SAY_MORE.test(words) && words !== 'incomplete_results')) return 'more'
    if (SAYS_LAST.test(words) || MAY_SAY_LAST.test(words)) return call('not', 'more')
    if (/^has_prev/.test(words)) return call('gt', 'offset', '0')
    return words === 'first' ? call('eq', 'offset', '0') : words === 'empty' ? call('not', 'items') : undefined
  }
  if (isNumber) {
    const isOwnCount = [`${pluralOf(noun)}_count`, `${noun}_count`, `total_${pluralOf(noun)}`].includes(words)
    if (TOTAL.test(words) || isOwnCount || (/^(count|results)$/.test(words) && !hasTotal)) return 'total'
    if (/^(count|number_of_elements|returned)$/.test(words)) return call('length', 'items')
    if (PAGE_COUNT.test(words)) return 'pages'
    if (PAGE_NUMBER.test(words) || words === 'number') return 'page'
    if (SIZE.test(words)) return 'limit'
    if (START.test(words)) return 'offset'
    if (NEXT.test(words)) return unlessLast(call('add', 'page', '1'))
    if (PREVIOUS.test(words)) return unlessLast(call('subtract', 'page', '1'), 'prev')
    return words === 'next_offset' ? unlessLast(call('add', 'offset', 'limit')) : undefined
  }
  const onward = (name: string, shape: Shape): string => {
    const isAddress = ADDRESS.test(name) || /^ur[il]/.test(shape.format) || /^https?:/.test(String(shape.examples[0]))
    return isAddress || !controls.has('after') ? 'next' : call('concat', 'cursor')
  }
  if (type === 'object' && NEXT.test(words)) {
    const members = [...field.fields].filter(([name, one]) => /^\w+$/.test(name) && one.type === 'string')
    const named = members.map(([name, one]) => `${name}=${onward(wordsOf(name), one)}`)
    return named.length > 0 ? unlessLast(call('merge', 'null', ...named)) : undefined
  }
  if (type !== 'string' && type !== undefined) return undefined
  if (isCursorName(words) || MAY_BE_CURSOR.test(words) || words === 'iterator') return unlessLast(onward(words, field))
  if (PREVIOUS.test(words) && onward(words, field) === 'next') return unlessLast('prev', 'prev')
  // A mount has no cursor for the page before, and a canned one would lead nowhere.
  if (/^prev(ious)?(_page)?(_(iterator|cursor|token))?$/.test(words)) return unlessLast('null', 'false')
  if (words === 'first_id') return unlessLast(call('concat', member('items', [0, key])), 'items')
  return words === 'last_id'
    ? unlessLast(call('join', call('slice', call('map', 'items', quote(key)), '-1'), "''"), 'items')
    : undefined
}
