import { isSecretName } from '../../../authoring/sensitive-names.js'
import { entriesOf, isMap, isNumeric, mapOf, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { jsonTypeOf } from '../shape.js'
import { isNameable } from '../template-text.js'

const FORMATS: [RegExp, string][] = [
  [/^[^\s@]+@[^\s@]+\.\w+$/, 'email'],
  [/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/, 'date-time'],
  [/^\d{4}-\d\d-\d\d$/, 'date'],
  [/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, 'uuid'],
  [/^https?:\/\/\S+$/, 'uri'],
]
/** Fields with a few known words for values. No other value of a request is written to a file. */
const WORDS_OF_THE_API =
  /(^|_)(status|state|type|kind|role|priority|currency|category|level|plan|visibility|locale|language)$/
const DEEPEST = 4
const MOST_FIELDS = 100

/** A schema that these values meet. */
export function schemaOf(values: Value[], name = '', depth = 0): ValueMap {
  const present = values.filter((value) => value !== null)
  const [first] = present
  const nullable: ValueMap = present.length < values.length ? { nullable: true } : {}
  const alike = present.filter((value) => jsonTypeOf(value) === jsonTypeOf(first ?? null))
  if (first === undefined) return { type: 'string', ...nullable }
  if (alike.length < present.length || depth > DEEPEST) return {}
  if (Array.isArray(first)) return { type: 'array', items: schemaOf(alike.flat(), name, depth + 1), ...nullable }
  if (isMap(first)) return { type: 'object', properties: propertiesOf(alike.filter(isMap), depth), ...nullable }
  if (isNumeric(first))
    return { type: alike.every((one) => /^-?\d+$/.test(String(one))) ? 'integer' : 'number', ...nullable }
  if (typeof first === 'boolean') return { type: 'boolean', ...nullable }
  const [, format] = FORMATS.find(([form]) => alike.every((text) => form.test(String(text)))) ?? []
  const isWord = WORDS_OF_THE_API.test(wordsOf(name)) && /^[A-Za-z][\w-]{0,15}$/.test(first)
  const digits: ValueMap = alike.every((text) => /^\d{1,6}$/.test(String(text)))
    ? { pattern: '^[1-9][0-9]{0,5}$|^0[0-9]*$' }
    : {}
  return { type: 'string', ...digits, ...(format && { format }), ...(isWord && { example: first }), ...nullable }
}

export function propertiesOf(maps: ValueMap[], depth = 0): ValueMap {
  const values = new Map<string, Value[]>()
  for (const [name, value] of maps.flatMap((map) => entriesOf(map)))
    if (isNameable(name) && (values.has(name) || values.size < MOST_FIELDS))
      values.set(name, [...(values.get(name) ?? []).slice(-50), value])
  return mapOf(
    [...values].map(([name, all]) => [
      name,
      isSecretName(name) ? { type: 'string', writeOnly: true } : schemaOf(all, name, depth + 1),
    ]),
  )
}

/** The dotted paths of the credentials in a value. */
export function secretsIn(value: Value, above = '', depth = 0): string[] {
  if (Array.isArray(value)) return value.flatMap((entry) => secretsIn(entry, above, depth + 1))
  if (!isMap(value) || depth > 2 * DEEPEST) return []
  return entriesOf(value).flatMap(([name, member]) =>
    isSecretName(name) ? above + name : secretsIn(member, `${above}${name}.`, depth + 1),
  )
}
