import { isLasting } from '../../../authoring/drafting/shared-fields.js'
import type { View } from '../../../engine/snapshot/snapshot.js'
import { leavesOf } from '../../../features/resource/fields.js'
import type { Description } from '../../../openapi/load-description.js'
import { readOperations } from '../../../openapi/read-operations.js'
import { SpecNode } from '../../../openapi/spec-node.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { yamlFormat } from '../../../source/yaml-format.js'
import { groupBy } from '../../../value/group-by.js'
import { child, entriesOf, isMap, mapOf, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { firstLike, nounOf, PASSWORD, pluralOf, VERBS } from '../names.js'
import { type Call, callsOf, keyOf, listOf } from './endpoints.js'
import type { GeneratedCollection } from './generated.js'
import { bodyOf, Observed } from './observed.js'
import { schemaOf, secretsIn } from './schema-of.js'

export interface DescribedCalls {
  description: Description
  /** By the key of their items' path. */
  observed: Map<string, Observed>
  /** The path of each request's operation. */
  pathOf: Map<MockRequest, string>
}

/** The description that an API would have which takes these requests, so that they can be inferred from like any other. */
export function describeCalls(requests: MockRequest[], generated: GeneratedCollection[], view: View): DescribedCalls {
  const mounted = new Map(generated.flatMap((one) => (one.pattern ? [[keyOf(one.pattern), one] as const] : [])))
  const calls = callsOf(requests, new Set(mounted.keys())).filter(({ pattern }) =>
    pattern.every((one) => one === null || /^[^{}?#:*%/]+$/.test(one)),
  )
  const lists = new Map([...mounted].map(([key, { pattern = [] }]) => [key, pattern]))
  for (const list of calls.map(listOf)) if (list) lists.set(keyOf(list), list)
  const observed = [...lists].map(([key, pattern]) => {
    const isOwn = (call: Call): boolean =>
      keyOf(call.pattern) === key || keyOf(listOf(call) ?? []) === key || keyOf(call.pattern).startsWith(`${key}/{}`)
    return new Observed(pattern, calls.filter(isOwn), view, mounted.get(key))
  })
  const byItemKey = new Map(observed.map((one) => [keyOf([...one.pattern, null]), one]))
  const writer = new Writer(byItemKey)
  for (const one of observed) writer.collection(one)
  const accounts = observed.find(
    (one) =>
      !one.pattern.includes(null) &&
      (one.hasPassword || one.existing?.hidden.some((name) => PASSWORD.test(wordsOf(name)))),
  )
  for (const group of groupBy(calls, ({ request, pattern }) => request.method + keyOf(pattern)).values())
    writer.further(group, accounts)

  const value = { openapi: '3.0.3', paths: writer.paths }
  const source = { file: 'the bucket', text: '', format: yamlFormat, documents: [value] }
  const root = new SpecNode(value, { path: '', source, readsRefSiblings: false, follow: () => undefined })
  const pathOf = new Map(calls.map(({ request, pattern }) => [request, writer.pathOf(pattern)]))
  return { description: { root, operations: readOperations(root, []), notes: [] }, observed: byItemKey, pathOf }
}

const json = (schema: Value, example?: Value): ValueMap => ({
  content: { 'application/json': { schema, ...(example !== undefined && { example }) } },
})
const object = (properties: ValueMap): ValueMap => ({ type: 'object', properties, required: Object.keys(properties) })

class Writer {
  readonly paths: Record<string, ValueMap> = {}
  readonly #items = new Map<Observed, ValueMap>()
  /** An API that takes `{"article": …}` mostly answers so, also for its other collections. */
  readonly #envelope: 'name' | 'data' | undefined

  constructor(private readonly observed: ReadonlyMap<string, Observed>) {
    const envelope = [...observed.values()].map((one) => one.envelope).find(Boolean)
    this.#envelope = envelope === undefined ? undefined : envelope === 'data' ? 'data' : 'name'
  }

  pathOf(pattern: Call['pattern']): string {
    const names = pattern.map((segment, at) => {
      if (segment !== null) return segment
      const own = this.observed.get(keyOf(pattern.slice(0, at + 1)))
      const noun = nounOf(pattern[at - 1] ?? `parent_${at}`)
      return `{${own && own.address !== 'id' ? `${noun}_${wordsOf(own.address)}` : `${noun}_id`}}`
    })
    return `/${names.join('/')}`
  }

  collection(one: Observed): void {
    const { pattern, properties, rows, sent, address } = one
    const isAlways = (name: string): boolean =>
      name === address || (rows.length > 0 && rows.every((row) => name in row))
    const item = { type: 'object', properties, required: Object.keys(properties).filter(isAlways) }
    this.#items.set(one, item)
    const isServerMade = (name: string): boolean =>
      name === address && /^(id|slug)$/.test(name) && !sent.some((fields) => name in fields) && !hasTwins(one)
    const fields = { type: 'object', properties: mapOf(entriesOf(properties).filter(([name]) => !isServerMade(name))) }
    const requestBody = json(one.envelope ? object({ [one.envelope]: fields }) : fields)
    const responses = { 200: json(this.#around(one, item)) }
    this.#list(
      pattern,
      one,
      one.calls.filter((call) => keyOf(call.pattern) === keyOf(pattern)),
    )
    this.#add('POST', pattern, {
      requestBody,
      responses: { 201: json(this.#around(one, one.hasPassword ? withToken(item) : item)) },
    })
    this.#add('GET', [...pattern, null], { responses })
    for (const method of ['PUT', 'PATCH']) this.#add(method, [...pattern, null], { requestBody, responses })
    this.#add('DELETE', [...pattern, null], { responses: { 204: {} } })
  }

  /** An endpoint that is no plain list, create, read, update or delete. */
  further(calls: [Call, ...Call[]], accounts: Observed | undefined): void {
    const [{ pattern, request }] = calls
    const { method } = request
    const list = listOf(calls[0])
    const word = wordsOf(pattern.at(-1) ?? '')
    const bodies = calls.map((call) => bodyOf(call.request)).filter(isMap)
    const isLogin = method === 'POST' && VERBS.login.test(word) && bodies.some(hasPassword)
    const isMe = VERBS.me.test(word) && /^(GET|PUT|PATCH)$/.test(method)
    const isAccount = (isLogin || isMe) && !pattern.includes(null)
    const owner = isAccount ? accounts : list && this.observed.get(keyOf([...list, null]))
    const item = owner && this.#items.get(owner)
    if (!owner || !item || child(this.paths[this.pathOf(pattern)], method.toLowerCase())) return
    if (method === 'GET' && !isAccount) {
      if (pattern.at(-2) !== null) this.#list(pattern, owner, calls)
      return
    }
    if (!isAccount && pattern.at(-1) !== null && pattern.at(-2) !== null) return
    // What is stored is shown, unless the collection hides it.
    const hidden = owner.existing?.hidden ?? owner.secrets
    const isShowable =
      isLogin ||
      bodies.flatMap((body) => secretsIn(body[owner.envelope ?? ''] ?? body)).every((name) => hidden.includes(name))
    const sent: ValueMap = bodies.length > 0 && isShowable ? { requestBody: json(schemaOf(bodies)) } : {}
    this.#add(method, pattern, {
      ...sent,
      responses: { 200: json(this.#around(owner, isAccount ? withToken(item) : item)) },
    })
  }

  #list(pattern: Call['pattern'], one: Observed, calls: Call[]): void {
    const sent = calls
      .filter(({ request }) => request.method === 'GET')
      .flatMap(({ request }) => leavesOf(request.query))
    const query = sent.map(({ keys: [first, ...rest], value }) => ({
      name: first + rest.map((key) => `[${key}]`).join(''),
      value,
    }))
    const parameters = [
      ...groupBy(
        query.filter(({ name, value }) => isLasting(name, value)),
        ({ name }) => name,
      ),
    ].map(([name, all]) => {
      const texts = all.map(({ value }) => String(value))
      const isEach = (form: RegExp): boolean => texts.every((text) => form.test(text))
      const type = isEach(/^\d+$/) ? 'integer' : isEach(/^(true|false)$/) ? 'boolean' : 'string'
      const isFromZero = /^page/i.test(name) && texts.includes('0')
      return {
        name,
        in: 'query',
        schema: { type, ...(isEach(/^(asc|desc)$/i) && { enum: ['asc', 'desc'] }), ...(isFromZero && { minimum: 0 }) },
      }
    })
    const items = { type: 'array', items: this.#items.get(one) ?? {} }
    const key =
      this.#envelope === 'data'
        ? 'data'
        : this.#envelope && (wordsOf(one.name) === pluralOf(one.name) ? one.name : pluralOf(one.name))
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

function hasPassword(body: ValueMap): boolean {
  return [body, ...Object.values(body).filter(isMap)].some((one) => firstLike(Object.keys(one), PASSWORD) !== undefined)
}

function withToken(item: ValueMap): ValueMap {
  return { ...item, properties: { ...(item.properties as ValueMap), token: { type: 'string' } } }
}

/** Whether the client asks for one id below two parents. */
function hasTwins({ calls, pattern }: Observed): boolean {
  const depth = pattern.filter((segment) => segment === null).length
  const asked = calls.filter(({ ids }) => ids.length > depth)
  return [...groupBy(asked, ({ ids }) => ids[depth]).values()].some(
    (group) => new Set(group.map(({ ids }) => ids[depth - 1])).size > 1,
  )
}
