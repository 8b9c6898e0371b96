import { fixtureNamed, siblingsOf } from '../../../authoring/drafting/things.js'
import type { View } from '../../../engine/snapshot/snapshot.js'
import { looksLikeTemplate } from '../../../language/template/template.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { looselyEqual } from '../../../value/compare.js'
import { documentIn } from '../../../value/parse-json.js'
import { stringifyJson } from '../../../value/stringify-json.js'
import {
  asList,
  child,
  entriesOf,
  isMap,
  isScalar,
  mapOf,
  stringsIn,
  type Value,
  type ValueMap,
  withoutKeys,
} from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { firstLike, nounOf, OWN_ID, PASSWORD, pluralOf, TITLE } from '../names.js'
import { type Call, keyOf } from './endpoints.js'
import type { GeneratedMount } from './generated.js'
import { ANY_TEXT, itemsAskedBy } from './list-calls.js'
import { propertiesOf, schemaOf, secretsIn } from './schema-of.js'

export const PEOPLE =
  /(^|_)(user|profile|member|author|customer|person|employee|contact|account|follower|friend|student)$/
const WRITINGS = /(^|_)(article|post|note|story|page|issue|ticket|review|news|question|task|todo)$/
/** The fields of items that the client has only read. */
const LIKELY_FIELDS: [RegExp, string[]][] = [
  [PEOPLE, ['name', 'email']],
  [WRITINGS, ['title', 'body']],
  [/comment|message/, ['body']],
  [/^/, ['name']],
]
const NAME = /^\p{L}[^\d]*\d?$|@|^[a-z]+(-[a-z\d]+){2,}$/iu
const MOST_ROWS = 200
const MOST_FILTERS = 20

/** All that the bucket and the project say of one list and its items. */
export class Observed {
  readonly name: string
  readonly noun: string
  /** The items that a fixture, a pair or an earlier run has. */
  readonly rows: ValueMap[]
  /** The fields that the client sent, out of any envelope. */
  readonly sent: ValueMap[]
  /** The key around them in a body. */
  readonly envelope: string | undefined
  /** Whether a client makes an item with a password. */
  readonly signsUp: boolean
  readonly id: string
  /** The field for the names that the client has in the place of an id, if it has any. */
  readonly nameField: string | undefined
  /** The items that the client asked for by the values of fields. */
  readonly filters: ValueMap[]
  readonly #ids: string[]
  readonly #names: string[]

  /** `signUps` are the requests that make an item at another path. */
  constructor(
    readonly pattern: Call['pattern'],
    readonly calls: Call[],
    signUps: MockRequest[],
    view: View,
    readonly mount: GeneratedMount | undefined,
  ) {
    this.name = pattern.at(-1) ?? ''
    this.noun = nounOf(this.name)
    const requestsAt = (length: number, methods: RegExp): MockRequest[] =>
      calls
        .filter((call) => call.pattern.length === length && methods.test(call.request.method))
        .map(({ request }) => request)
    const bodiesOf = (requests: MockRequest[]): ValueMap[] =>
      requests.flatMap((one) => asList(bodyOf(one))).filter(isMap)
    const made = bodiesOf([...requestsAt(pattern.length, /POST/), ...signUps])
    const changes = calls.filter((call) => call.pattern.length === pattern.length + 1 && call.pattern.at(-1) === null)
    const bodies = [...made, ...bodiesOf(changes.map(({ request }) => request))]
    this.envelope = mount ? mount.envelope : bodies.map((body) => envelopeIn(body, this.noun)).find(Boolean)
    this.sent = bodies.map((body) => body[this.envelope ?? ''] ?? body).filter(isMap)
    this.signsUp = PEOPLE.test(this.noun) && made.some(hasPassword)
    this.rows = mount?.collection.items ?? rowsFor(pattern, view)

    const depth = pattern.filter((segment) => segment === null).length
    const asked = [...new Set(calls.flatMap(({ ids }) => ids[depth] ?? []))]
    const items = [...this.rows, ...this.sent]
    const fields = [...new Set(items.flatMap((item) => Object.keys(item)))]
    const holders = (texts: string[]): string[] =>
      fields.filter((name) => items.some((item) => isScalar(item[name]) && texts.includes(String(item[name]))))
    this.id =
      mount?.keys[0] ??
      firstLike(fields, 'id', OWN_ID, `${this.noun}_id`) ??
      firstLike(holders(asked), /^(sku|key|code|number|isbn)$/) ??
      'id'
    const hasTextIds = items.some((item) => NAME.test(String(item[this.id] ?? 1)))
    this.#names = asked.filter((text) => !hasTextIds && NAME.test(text))
    this.#ids = asked.filter((text) => !this.#names.includes(text))
    const named = holders(this.#names).find((name) => !PASSWORD.test(wordsOf(name)))
    this.nameField = mount ? mount.keys[1] : this.#names.length > 0 ? (named ?? this.#fieldForNames(fields)) : undefined

    const filters = (mount ? [] : requestsAt(pattern.length, /GET/))
      .flatMap(({ query }) => itemsAskedBy(query))
      .map((one) => this.#asFields(one))
    const isMet = (filter: ValueMap): boolean =>
      this.rows.some((row) => entriesOf(filter).every(([name, value]) => looselyEqual(row[name], value)))
    const distinct = new Map(filters.filter((one) => !isMet(one)).map((one) => [stringifyJson(one), one]))
    this.filters = [...distinct.values()].slice(0, MOST_FILTERS)
  }

  /** The dotted paths of the credentials that its items have, or are likely to get. */
  get secrets(): string[] {
    const seen = [...this.rows, ...this.sent].flatMap((item) => secretsIn(item))
    return [...new Set(['password', ...(PEOPLE.test(this.noun) ? ['password_confirmation'] : []), ...seen])]
  }

  /** The schema of each field. */
  get properties(): ValueMap {
    const shown = this.rows.map((row) => withoutKeys(row, this.mount?.collection.hidden ?? []))
    const known = propertiesOf([...shown, ...this.sent])
    const texts = [
      ...asList(this.nameField),
      ...(Object.keys(withoutKeys(known, [this.id])).length > 0 ? [] : this.#likelyFields),
    ]
    const all = { ...mapOf(texts.map((name) => [name, { type: 'string' }])), ...known }
    const asked = withoutKeys(propertiesOf(this.filters), Object.keys(all))
    return mapOf([
      [this.id, this.#idSchema(known[this.id])],
      ...entriesOf(withoutKeys({ ...all, ...asked }, [this.id])),
    ])
  }

  get #likelyFields(): string[] {
    return LIKELY_FIELDS.find(([nouns]) => nouns.test(this.noun))?.[1] ?? []
  }

  #idSchema(known: Value | undefined): Value {
    const texts = this.#ids.filter((id) => !/^[1-9]\d{0,14}$/.test(id))
    if (texts[0] !== undefined) return { ...schemaOf(texts), type: 'string', example: texts[0] }
    return child(known, 'type') === 'string' ? { type: 'string' } : { type: 'integer' }
  }

  /** `?tag=tea` asks for an item whose `tagList` has it, and `?q=tea` for one with that title. */
  #asFields(filter: ValueMap): ValueMap {
    const fields = new Map([...this.rows, ...this.sent].flatMap((item) => entriesOf(item)))
    const texts = [...fields]
      .filter(([name, value]) => typeof value === 'string' && name !== this.id)
      .map(([name]) => name)
    const entries = entriesOf(filter).map(([name, value]): [string, Value] => {
      if (name === ANY_TEXT)
        return [firstLike(texts, TITLE, /^(text|body|description)$/) ?? this.#likelyFields[0] ?? '', String(value)]
      const field = firstLike(fields.keys(), wordsOf(name), pluralOf(name), `${wordsOf(name)}_list`) ?? name
      return [field, Array.isArray(fields.get(field)) ? [value] : value]
    })
    return mapOf(entries)
  }

  #fieldForNames(fields: string[]): string {
    const own = firstLike(fields, 'slug', 'username', 'login', 'handle', 'key', 'code')
    if (this.#names.some((name) => name.includes('@'))) return 'email'
    if (own !== undefined || PEOPLE.test(this.noun)) return own ?? 'username'
    return WRITINGS.test(this.noun) || fields.includes('title') || this.#names.some((name) => name.includes('-'))
      ? 'slug'
      : 'name'
  }
}

/** `curl -d` calls JSON a form, and fetch() calls it plain text. */
export function bodyOf(request: MockRequest): Value | undefined {
  return (
    request.json ?? documentIn(request.body) ?? (request.isForm || request.raw.form ? request.formFields : undefined)
  )
}

export function hasPassword(body: Value | undefined): boolean {
  const maps = [body, ...Object.values(isMap(body) ? body : {})].filter(isMap)
  return maps.some((one) => firstLike(Object.keys(one), PASSWORD) !== undefined)
}

function envelopeIn(body: ValueMap, noun: string): string | undefined {
  const [[name = '', inner] = [], other] = entriesOf(body)
  return !other && isMap(inner) && (name === 'data' || nounOf(name) === noun) ? name : undefined
}

function rowsFor(pattern: Call['pattern'], view: View): ValueMap[] {
  const { value } = fixtureNamed(pattern.at(-1) ?? '', withoutKeys(view.parts.fixtures, ['seeds', 'openapi'])) ?? {}
  if (Array.isArray(value) && value.length > 0 && value.every(isMap)) return value.slice(0, MOST_ROWS)
  const { item, list = [] } = siblingsOf(keyOf(pattern), view)
  const isData = ([, member]: [string, Value]): boolean => ![...stringsIn(member)].some(looksLikeTemplate)
  return [...list, ...(item ? [item] : [])].slice(0, MOST_ROWS).map((row) => mapOf(entriesOf(row).filter(isData)))
}
