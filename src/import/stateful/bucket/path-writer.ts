import { groupBy } from '../../../value/group-by.js'
import { child, isMap, mapOf, type Value, type ValueMap, withoutKeys } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { firstLike, nounOf, pluralOf, VERBS } from '../names.js'
import { type Call, keyOf, listOf } from './endpoints.js'
import { parametersOf } from './list-calls.js'
import { bodyOf, hasPassword, type Observed } from './observed.js'
import { propertiesOf, schemaOf, secretsIn } from './schema-of.js'

const json = (schema: Value, example?: Value): ValueMap => ({
  content: { 'application/json': { schema, ...(example !== undefined && { example }) } },
})
const object = (properties: ValueMap, required = Object.keys(properties)): ValueMap => ({
  type: 'object',
  properties,
  required,
})

/** Writes the `paths` of a description for what has been observed. */
export class PathWriter {
  readonly paths: Record<string, ValueMap> = {}
  readonly #byKey: Map<string, Observed>
  readonly #items = new Map<Observed, ValueMap>()
  /** An API that takes `{"article": …}` mostly answers so, also for its other collections. */
  readonly #envelope: 'name' | 'data' | undefined
  readonly #isCamel: boolean

  constructor(
    private readonly observed: Observed[],
    private readonly users: Observed | undefined,
  ) {
    this.#byKey = new Map(observed.map((one) => [keyOf(one.pattern), one]))
    this.#isCamel = observed.some(({ properties }) => Object.keys(properties).some((name) => /[a-z][A-Z]/.test(name)))
    const envelope = observed.map((one) => one.envelope).find(Boolean)
    this.#envelope = envelope === undefined ? undefined : envelope === 'data' ? 'data' : 'name'
  }

  pathOf(pattern: Call['pattern']): string {
    const segments = pattern.map((segment, at) => {
      const { nameField } = this.#byKey.get(keyOf(pattern.slice(0, at))) ?? {}
      return (
        segment ?? `{${nounOf(pattern[at - 1] ?? `parent_${at}`)}_id${nameField ? `_or_${wordsOf(nameField)}` : ''}}`
      )
    })
    return `/${segments.join('/')}`
  }

  /** All that a resource does, whatever of it the client has called. */
  collection(one: Observed): void {
    const { pattern, sent, id, calls } = one
    const item = this.#itemOf(one)
    const isServerMade = (name: string): boolean =>
      !sent.some((fields) => name in fields) && !(name === id && hasTwins(one))
    const fields = object(withoutKeys(item.properties as ValueMap, [id, 'slug'].filter(isServerMade)), [])
    const requestBody = json(one.envelope ? object({ [one.envelope]: fields }) : fields)
    const responses = { 200: json(this.#around(one, item)) }
    const isSignUp =
      one.signsUp && calls.some((call) => call.request.method === 'POST' && keyOf(call.pattern) === keyOf(pattern))
    this.#list(
      pattern,
      one,
      calls.filter((call) => keyOf(call.pattern) === keyOf(pattern)),
    )
    this.#add('POST', pattern, {
      requestBody,
      responses: { 201: json(this.#around(one, isSignUp ? withToken(item) : item)) },
    })
    for (const method of ['GET', 'DELETE']) this.#add(method, [...pattern, null], { responses })
    for (const method of ['PUT', 'PATCH']) this.#add(method, [...pattern, null], { requestBody, responses })
  }

  /** An endpoint that is no plain list, create, read, update or delete. */
  further(calls: [Call, ...Call[]]): void {
    const [{ pattern, request }] = calls
    const { method } = request
    const word = wordsOf(pattern.at(-1) ?? '')
    const bodies = calls.map((call) => bodyOf(call.request)).filter(isMap)
    const isEntry =
      method === 'POST' && [VERBS.login, VERBS.create].some((verb) => verb.test(word)) && bodies.some(hasPassword)
    const isAccount = (isEntry || (VERBS.me.test(word) && /^(GET|PUT|PATCH)$/.test(method))) && !pattern.includes(null)
    // Without a sign-up, nobody would know a password to log in with.
    const hasAccounts = this.users?.signsUp || this.users?.mount?.collection.items.some((item) => 'token' in item)
    const owner = isAccount ? hasAccounts && this.users : this.#byKey.get(keyOf(listOf(calls[0]) ?? []))
    if (!owner || child(this.paths[this.pathOf(pattern)], method.toLowerCase())) return
    const isBelowItem = pattern.slice(-2).includes(null)
    if (method === 'GET' && !isAccount && !isBelowItem) this.#list(pattern, owner, calls)
    if (!isAccount && (method === 'GET' || !isBelowItem)) return
    // What is stored is shown, unless the collection hides it.
    const hidden = owner.mount?.collection.hidden ?? owner.secrets
    const secrets = bodies.flatMap((body) => secretsIn(body[owner.envelope ?? ''] ?? body))
    const isShowable = VERBS.login.test(word) || secrets.every((name) => hidden.includes(name))
    const hasFields = bodies.length === calls.length && bodies.some((body) => Object.keys(body).length > 0)
    const item = this.#itemOf(owner)
    this.#add(method, pattern, {
      ...(hasFields && isShowable && { requestBody: json(schemaOf(bodies)) }),
      responses: {
        [VERBS.create.test(word) && isEntry ? 201 : 200]: json(this.#around(owner, isAccount ? withToken(item) : item)),
      },
    })
  }

  /** A comment has a field for its post. `/comments` and `/posts/1/comments` get one schema, and so one collection. */
  #itemOf(one: Observed): ValueMap {
    const namesakes = this.observed.filter(({ noun }) => noun === one.noun)
    const flat = namesakes.find(({ pattern }) => !pattern.includes(null))
    const { collection } = flat?.mount ?? namesakes.find(({ mount }) => mount)?.mount ?? {}
    const isShared = ({ pattern, mount }: Observed): boolean =>
      pattern === flat?.pattern || (pattern.at(-2) === null && (!mount || mount.collection === collection))
    const group =
      flat && isShared(one) ? [flat, ...namesakes.filter((other) => other !== flat && isShared(other))] : [one]
    const known = this.#items.get(group[0] ?? one)
    if (known) return known
    const told = group.filter(({ sent, rows }) => sent.length + rows.length > 0)
    const first = group.find(({ mount }) => mount) ?? told[0] ?? group[0] ?? one
    const properties = mapOf([...told.toReversed(), first].flatMap((other) => Object.entries(other.properties)))
    for (const { filters } of first.mount ? [] : group)
      for (const [name, schema] of Object.entries(propertiesOf(filters))) properties[name] ??= schema
    for (const { pattern } of group) {
      const parent = pattern.at(-2) === null && this.#byKey.get(keyOf(pattern.slice(0, -2)))
      if (!parent) continue
      const { noun, nameField, id } = parent
      const field = firstLike(Object.keys(properties), `${noun}_id`) ?? (this.#isCamel ? `${noun}Id` : `${noun}_id`)
      properties[field] ??= nameField ? {} : withoutKeys(parent.properties[id] as ValueMap, ['example'])
    }
    const isAlways = (name: string): boolean =>
      name === first.id || (first.rows.length > 0 && first.rows.every((row) => name in row))
    const item = object({ [first.id]: {}, ...properties }, Object.keys(properties).filter(isAlways))
    this.#items.set(group[0] ?? one, item)
    return item
  }

  #list(pattern: Call['pattern'], one: Observed, calls: Call[]): void {
    const parameters = parametersOf(
      calls.filter(({ request }) => request.method === 'GET').map(({ request }) => request.query),
    )
    const items = { type: 'array', items: this.#itemOf(one) }
    const plural = wordsOf(one.name) === pluralOf(one.name) ? one.name : pluralOf(one.name)
    const key = this.#envelope === 'name' ? plural : this.#envelope
    const body = key ? object({ [key]: items, [key === 'data' ? 'total' : `${key}Count`]: { type: 'integer' } }) : items
    this.#add('GET', pattern, { parameters, responses: { 200: json(body, key ? { [key]: one.rows } : one.rows) } })
  }

  #around({ envelope, noun }: Observed, item: ValueMap): ValueMap {
    const key = envelope ?? (this.#envelope === 'name' ? noun : this.#envelope)
    return key ? object({ [key]: item }) : item
  }

  #add(method: string, pattern: Call['pattern'], operation: ValueMap): void {
    const path = this.pathOf(pattern)
    this.paths[path] = { ...this.paths[path], [method.toLowerCase()]: operation }
  }
}

function withToken(item: ValueMap): ValueMap {
  return { ...item, properties: { ...(item.properties as ValueMap), token: { type: 'string' } } }
}

/** Whether the client asks for one id below two parents. */
function hasTwins({ calls, pattern }: Observed): boolean {
  const depth = pattern.filter((segment) => segment === null).length
  const byId = groupBy(
    calls.filter(({ ids }) => ids.length > depth),
    ({ ids }) => ids[depth],
  )
  return [...byId.values()].some((group) => new Set(group.map(({ ids }) => ids[depth - 1])).size > 1)
}
