import { isLasting } from '../../../authoring/drafting/shared-fields.js'
import { leavesOf } from '../../../features/resource/fields.js'
import { groupBy } from '../../../value/group-by.js'
import { documentIn } from '../../../value/parse-json.js'
import { asList, entriesOf, isMap, isScalar, mapOf, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'

// What the queries of a client's list calls say.

const SEARCH = /^(q|query|search|keywords?|term)$/
const NO_FILTER =
  /^(sort\w*|order\w*|dir|direction|page\w*|per_?page|limit|offset|skip|size|count|top|take|start|end|cursor|after|before|since|until|from|to|range|fields|include|expand|embed|select|format|lang|locale|callback|key|v|version|t|\w+_(gte?|lte?|ne|like|after|before|from|to|min|max)|(min|max)_\w+)$/
/** The field of a filter that stands for any text of an item. */
export const ANY_TEXT = '*'

/** A mount knows json-server's `_start` and react-admin's `range=[0,9]` by itself. */
function isBuiltIn(name: string, value: Value): boolean {
  return name.startsWith('_') || (typeof value === 'string' && documentIn(value) !== undefined)
}

/** The parameters of an operation that takes these queries. */
export function parametersOf(queries: ValueMap[]): ValueMap[] {
  const sent = queries.flatMap((query) => leavesOf(query))
  const named = sent.map(({ keys: [first, ...rest], value }) => ({
    name: first + rest.map((key) => `[${key}]`).join(''),
    value,
  }))
  const own = named.filter(({ name, value }) => isLasting(name, value) && !isBuiltIn(name, value))
  return [...groupBy(own, ({ name }) => name)].map(([name, all]) => {
    const texts = all.flatMap(({ value }) => asList(value)).map(String)
    const isEach = (form: RegExp): boolean => texts.every((text) => form.test(text))
    const schema = {
      type: isEach(/^\d+$/) ? 'integer' : isEach(/^(true|false)$/) ? 'boolean' : 'string',
      ...(isEach(/^(asc|desc)$/i) && { enum: ['asc', 'desc'] }),
      ...(/^page/i.test(name) && texts.includes('0') && { minimum: 0 }),
    }
    return { name, in: 'query', schema }
  })
}

/** The fields of the items that a query asks for. It asks for several where it gives a field several values. */
export function itemsAskedBy(query: ValueMap): ValueMap[] {
  const filter = typeof query.filter === 'string' ? documentIn(query.filter) : query.filter
  const given = entriesOf({ ...query, ...(isMap(filter) && filter) }).flatMap(
    ([written, value]): [string, Value[]][] => {
      const name = SEARCH.test(wordsOf(written)) ? ANY_TEXT : written.replace(/_in$/, '')
      const choices = asList(isMap(value) ? (value.$in ?? value.in) : value)
        .filter(isScalar)
        .map(String)
      const values = choices
        .filter((text) => /^(?!all$|any$)[^[{].{0,39}$/.test(text) && isLasting(written, text))
        .map(typed)
      const isField = /^[A-Za-z]\w*$/.test(name) && !NO_FILTER.test(wordsOf(name))
      return (isField || name === ANY_TEXT) && values.length > 0 ? [[name, values]] : []
    },
  )
  const count = Math.max(0, ...given.map(([, values]) => values.length))
  return Array.from({ length: count }, (_, at) =>
    mapOf(given.map(([name, values]) => [name, values[at] ?? values[0] ?? null])),
  )
}

function typed(text: string): Value {
  return /^(true|false)$/.test(text) ? text === 'true' : /^[1-9]\d{0,8}$/.test(text) ? Number(text) : text
}
