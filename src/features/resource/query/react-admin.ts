import { HttpError } from '../../../system/errors.js'
import { parseJson } from '../../../value/parse-json.js'
import { quoted } from '../../../value/printable.js'
import { isMap, mapValues, type Value, type ValueMap, withoutKeys } from '../../../value/value.js'

/** Translates `sort=["title","ASC"]&range=[0,9]&filter={}`. A name that the mount has a use for is left alone. */
export function fromReactAdmin(
  query: ValueMap,
  isTaken: (name: string) => boolean,
): { query: ValueMap; hasRange: boolean } {
  const used: string[] = []
  function json(name: string, opening: string): Value | undefined {
    const text = query[name]
    if (typeof text !== 'string' || !text.startsWith(opening) || isTaken(name)) return undefined
    used.push(name)
    try {
      return parseJson(text)
    } catch {
      throw new HttpError(400, `${name} should be JSON, not ${quoted(text)}`)
    }
  }
  const [sort, range, filter] = [
    json('sort', '['),
    json('range', '['),
    json('filter', '{'),
    json('embed', '[') ?? json('embed', '"'),
  ]
  if (used.length === 0) return { query, hasRange: false }
  const [[field = '', order = ''], [first, last]] = [Array.isArray(sort) ? sort : [], Array.isArray(range) ? range : []]
  if (range && ![first, last].every(Number.isInteger))
    throw new HttpError(400, `range should be the first and the last position, as [0,9], not ${quoted(query.range)}`)
  const paging = range && { _offset: Number(first), _end: Math.max(0, Number(last) + 1) }
  // An empty list of choices would read as no filter. As the only choice, it matches no id.
  const filters = mapValues(isMap(filter) ? filter : {}, (value) =>
    Array.isArray(value) && value.length === 0 ? [value] : value,
  )
  return {
    query: { ...withoutKeys(query, used), ...filters, _sort: field, _order: order, ...paging },
    hasRange: !!range,
  }
}
