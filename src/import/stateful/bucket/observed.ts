import { isLasting } from '../../../authoring/drafting/shared-fields.js'
import { fixtureNamed, siblingsOf } from '../../../authoring/drafting/things.js'
import type { View } from '../../../engine/snapshot/snapshot.js'
import { looksLikeTemplate } from '../../../language/template/template.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { looselyEqual } from '../../../value/compare.js'
import { documentIn } from '../../../value/parse-json.js'
import { stringifyJson } from '../../../value/stringify-json.js'
import {
  asList,
  entriesOf,
  isMap,
  isScalar,
  mapOf,
  stringsIn,
  type Value,
  type ValueMap,
} from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { firstLike, nounOf, OWN_ID, PASSWORD, pluralOf, TITLE } from '../names.js'
import type { Call } from './endpoints.js'
import { keyOf } from './endpoints.js'
import type { GeneratedCollection } from './generated.js'
import { propertiesOf, schemaOf, secretsIn } from './schema-of.js'

const PEOPLE = /(^|_)(user|profile|member|author|customer|person|employee|contact|account|follower|friend|student)$/
const WRITINGS = /(^|_)(article|post|note|story|page|issue|ticket|review|news|question)$/
const NO_FILTER =
  /^(q|query|search|keywords?|term|sort\w*|order\w*|dir|direction|page\w*|per_?page|limit|offset|skip|size|count|top|take|start|end|cursor|after|before|since|until|from|to|fields|include|expand|embed|select|format|lang|locale|callback|key|v|version|t|filter|\w+_(gte?|lte?|ne|like|in|after|before|from|to|min|max)|(min|max)_\w+)$/
const MOST_ROWS = 200
const MOST_FILTERS = 20

/** All that the bucket and the project say of one collection. */
export class Observed {
  readonly name: string
  readonly noun: string
  /** The items that a fixture, a pair or an earlier run has. */
  readonly rows: ValueMap[]
  /** The fields that the client sent, out of any envelope. */
  readonly sent: ValueMap[]
  /** The key around them in a body. */
  readonly envelope: string | undefined
  /** The ids and names that the client asked for. */
  readonly ids: string[]
  readonly address: string
  /** Each list that the client asked for by the values of fields. */
  readonly filters: ValueMap[]

  constructor(
    readonly pattern: Call['pattern'],
    readonly calls: Call[],
    view: View,
    readonly existing: GeneratedCollection | undefined,
  ) {
    this.name = pattern.at(-1) ?? ''
    this.noun = nounOf(this.name)
    const saves = calls.filter(
      (call) => call.pattern.length <= pattern.length + 1 && /^(POST|PUT|PATCH)$/.test(call.request.method),
    )
    const bodies = saves.flatMap(({ request }) => asList(bodyOf(request))).filter(isMap)
    this.envelope = existing ? existing.envelope : bodies.map((body) => envelopeIn(body, this.noun)).find(Boolean)
    this.sent = bodies.map((body) => body[this.envelope ?? ''] ?? body).filter(isMap)
    this.rows = existing?.items ?? rowsFor(pattern, view)
    const depth = pattern.filter((segment) => segment === null).length
    this.ids = [...new Set(calls.flatMap(({ ids }) => ids[depth] ?? []))]
    this.address = existing?.address ?? this.#address()
    const lists = calls.filter((call) => call.request.method === 'GET' && call.ids.length === depth)
    const filters = lists.map(({ request }) => this.#asFields(filtersIn(request.query)))
    const isMet = (filter: ValueMap): boolean =>
      Object.keys(filter).length === 0 ||
      this.rows.some((row) => entriesOf(filter).every(([name, value]) => looselyEqual(row[name], value)))
    const distinct = new Map(filters.filter((one) => !isMet(one)).map((one) => [stringifyJson(one), one]))
    this.filters = existing ? [] : [...distinct.values()].slice(0, MOST_FILTERS)
  }

  get hasPassword(): boolean {
    return this.sent.some((fields) => firstLike(Object.keys(fields), PASSWORD) !== undefined)
  }

  get secrets(): string[] {
    const seen = [...this.rows, ...this.sent].flatMap((item) => secretsIn(item))
    return [...new Set([...seen, ...(PEOPLE.test(this.noun) ? ['password'] : [])])]
  }

  /** The schema of each field. */
  get properties(): ValueMap {
    const shown = this.rows.map((row) =>
      mapOf(entriesOf(row).filter(([name]) => !this.existing?.hidden.includes(name))),
    )
    const known = propertiesOf([...shown, ...this.sent])
    const isTold = Object.keys(known).some((name) => name !== this.address && !OWN_ID.test(wordsOf(name)))
    const guessed = isTold
      ? []
      : PEOPLE.test(this.noun)
        ? ['name', 'email']
        : WRITINGS.test(this.noun)
          ? ['title', 'body']
          : /comment|message/.test(this.noun)
            ? ['body']
            : ['name']
    const asked = propertiesOf(this.filters)
    const ids = this.ids.filter((id) => !/^[1-9]\d{0,14}$/.test(id))
    const isCounted = ids.length === 0 && (this.ids.length > 0 || known[this.address] === undefined)
    const ownType = known[this.address]
    const isText = isMap(ownType) && ownType.type === 'string'
    const address =
      isCounted && !isText
        ? { type: 'integer' }
        : ids.length === 0 && ownType
          ? ownType
          : { ...schemaOf(ids), ...(this.address === 'id' && ids[0] !== undefined && { example: ids[0] }) }
    const others = entriesOf({ ...mapOf(guessed.map((name) => [name, { type: 'string' }])), ...known })
    const all = [...others, ...entriesOf(asked).filter(([name]) => !(name in known))]
    return mapOf([[this.address, address], ...all.filter(([name]) => name !== this.address)])
  }

  /** `?tag=tea` asks for an item whose `tagList` has it. */
  #asFields(filter: ValueMap): ValueMap {
    const fields = new Map([...this.rows, ...this.sent].flatMap((item) => entriesOf(item)))
    const entries = entriesOf(filter).map(([name, value]): [string, Value] => {
      const field = firstLike(fields.keys(), wordsOf(name), pluralOf(name), `${wordsOf(name)}_list`) ?? name
      return [field, Array.isArray(fields.get(field)) ? [value] : value]
    })
    return mapOf(entries)
  }

  /** The field that has the values in the paths, or else one that suits them. */
  #address(): string {
    const items = [...this.rows, ...this.sent]
    const fields = [...new Set(items.flatMap((item) => Object.keys(item)))]
    const isNamed =
      this.ids.length > 0 && this.ids.every((id) => /^\p{L}[^\d]*\d?$|@|^[a-z]+(-[a-z\d]+){2,}$/iu.test(id))
    const holds = (name: string): boolean =>
      items.some((item) => isScalar(item[name]) && this.ids.includes(String(item[name])))
    const ownId = firstLike(fields, 'id', OWN_ID, `${this.noun}_id`)
    if (!isNamed) return ownId ?? firstLike(fields.filter(holds), /^(sku|key|code|number|isbn)$/) ?? 'id'
    const named =
      fields.filter(holds).find((name) => !/password/i.test(name)) ??
      firstLike(fields, 'slug', 'username', 'login', 'handle', 'key', 'code')
    if (named !== undefined) return named
    if (this.ids.some((id) => id.includes('@'))) return 'email'
    if (PEOPLE.test(this.noun)) return 'username'
    return WRITINGS.test(this.noun) || this.ids.some((id) => id.includes('-')) || firstLike(fields, TITLE) === 'title'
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

export function envelopeIn(body: ValueMap, noun: string): string | undefined {
  const [[name, inner] = [], other] = entriesOf(body)
  return name !== undefined && !other && isMap(inner) && [noun, 'data'].includes(nounOf(name).replace('datum', 'data'))
    ? name
    : undefined
}

function rowsFor(pattern: Call['pattern'], view: View): ValueMap[] {
  const { value } = fixtureNamed(pattern.at(-1) ?? '', view.parts.fixtures) ?? {}
  if (Array.isArray(value) && value.length > 0 && value.every(isMap)) return value.slice(0, MOST_ROWS)
  const { item, list } = siblingsOf(keyOf(pattern), view)
  const isData = ([, member]: [string, Value]): boolean => ![...stringsIn(member)].some(looksLikeTemplate)
  return [...(list ?? []), ...(item ? [item] : [])]
    .slice(0, MOST_ROWS)
    .map((row) => mapOf(entriesOf(row).filter(isData)))
}

function filtersIn(query: ValueMap): ValueMap {
  const isFilter = ([name, value]: [string, Value]): boolean =>
    /^[A-Za-z]\w*$/.test(name) &&
    !NO_FILTER.test(wordsOf(name)) &&
    isLasting(name, value) &&
    typeof value === 'string' &&
    /^(?!all$|any$).{1,40}$/.test(value)
  const typed = (text: Value): Value =>
    /^(true|false)$/.test(String(text)) ? text === 'true' : /^[1-9]\d{0,8}$/.test(String(text)) ? Number(text) : text
  return mapOf(
    entriesOf(query)
      .filter(isFilter)
      .map(([name, value]) => [name, typed(value)]),
  )
}
