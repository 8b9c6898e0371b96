import type { View } from '../../engine/snapshot/snapshot.js'
import type { MockRequest } from '../../request/mock-request.js'
import { looselyEqual } from '../../value/compare.js'
import { documentIn } from '../../value/parse-json.js'
import { child, isMap, isNumeric, mapOf, type Value, type ValueMap } from '../../value/value.js'
import type { Endpoint } from '../endpoint.js'
import { isSecretName } from '../sensitive-names.js'
import { type LiveTable, otherResponse, otherTypeOf } from './other-types.js'
import { withDefaults } from './telling-fields.js'
import { type Fixture, fixtureNamed, type Siblings, siblingsOf, stem } from './things.js'

/** The thing that a path names, as far as the project knows it. */
interface Thing extends Siblings {
  fixture?: Fixture
  /** The fixture's items. */
  rows: ValueMap[]
  /** One of them, from wherever. */
  example?: ValueMap
  /** The field that identifies one. */
  key: string
}

const WORD = /^[a-z_][\w-]*$/i
const WRITES = ['POST', 'PUT', 'PATCH']

/** An answer that gives back the path's parameters. */
export function placeholder(method: string, { parameters }: Endpoint): ValueMap {
  if (method === 'HEAD' || method === 'OPTIONS') return { status: 200 }
  return { status: 200, json: mapOf(parameters.map((name) => [name, `{{request.params.${name}}}`])) }
}

/** An answer from a fixture or a pair of the same thing, or else from the request's own body. */
export function usefulResponse(
  members: MockRequest[],
  endpoint: Endpoint,
  view: View | undefined,
  tables: LiveTable[],
): ValueMap {
  const [request] = members as [MockRequest]
  const type = request.method === 'OPTIONS' ? undefined : otherTypeOf(request)
  if (type) return otherResponse(type, endpoint, view, tables)
  const [, collection = '', id] = /^(.*?)(\/:id)?\/?$/s.exec(endpoint.path) ?? []
  const thing = thingAt(collection, view)
  const sent = request.segments.findLast(Boolean) ?? ''
  const idValue = isNumeric(thing.example?.[thing.key] ?? 0) && /^(0|[1-9]\d*)$/.test(sent)
  const ownId = idValue ? '(number request.params.id)' : 'request.params.id'
  let body: ValueMap | undefined
  if (request.method === 'GET') body = id ? oneOf(thing, ownId, sent) : allOf(thing)
  else if (WRITES.includes(request.method)) body = echo(request, members, thing, id && ownId, sent)
  return body ? { status: 200, ...body } : placeholder(request.method, endpoint)
}

function thingAt(collection: string, view: View | undefined): Thing {
  const name = collection.slice(collection.lastIndexOf('/') + 1)
  const fixture = view && fixtureNamed(name, view.parts.fixtures)
  const siblings = view && name ? siblingsOf(collection, view) : {}
  const rows = Array.isArray(fixture?.value) && fixture.value.every(isMap) ? fixture.value : []
  const outer = rows[0] ?? siblings.item ?? siblings.list?.[0]
  const example = outer && rows.length === 0 ? (contentOf(outer, 'id')?.[1] ?? outer) : outer
  const fields = Object.keys(example ?? {}).filter((field) => WORD.test(field))
  const key = ['id', `${stem(name)}id`, 'uuid', 'sku', 'key']
    .map((wanted) => fields.find((field) => stem(field) === wanted))
    .find(Boolean)
  return { ...siblings, fixture, rows, example, key: key ?? 'id' }
}

/** The fixture's fields that an answer should not have: credentials, and what its sibling leaves out. */
function hiddenFields({ rows, item, list, key }: Thing): string[] {
  const fields = [...new Set(rows.flatMap((row) => Object.keys(row)))].filter((field) => WORD.test(field))
  const shown = Object.keys(item ?? list?.[0] ?? {})
  const isSelection = shown.length > 1 && shown.every((field) => fields.includes(field))
  return fields.filter((field) => field !== key && (isSelection ? !shown.includes(field) : isSecretName(field)))
}

function allOf(thing: Thing): ValueMap | undefined {
  const { fixture, item } = thing
  if (!fixture) return item && { json: [item] }
  const { value, keys } = fixture
  const except = isMap(value) ? Object.keys(value).filter(isSecretName) : hiddenFields(thing)
  return { imports: [{ path: keys.join('.'), as: 'json', ...(except.length > 0 ? { except } : {}) }] }
}

/** An id that the fixture lacks gets its first item, under that id. */
function fromFixture(thing: Thing, id: string, over: string[] = []): ValueMap {
  const list = `fixtures.${thing.fixture?.keys.join('.')}`
  const found = `(default (find ${list} '${thing.key}' request.params.id) ${list}.[0])`
  const hidden = hiddenFields(thing).map((field) => `${field}=null`)
  return { json: `{{merge ${[found, ...over, `${thing.key}=${id}`, ...hidden].join(' ')}}}` }
}

function fromSibling({ item, list, key }: Thing, sent: string): ValueMap | undefined {
  return item ?? list?.find((each) => looselyEqual(each[key], sent)) ?? list?.[0]
}

function oneOf(thing: Thing, id: string, sent: string): ValueMap | undefined {
  if (thing.rows.length > 0) return fromFixture(thing, id)
  const sibling = fromSibling(thing, sent)
  return sibling && { json: withId(sibling, thing.key, expression(id)) }
}

/** What an envelope such as `{data: {id: 1}}` holds, and under which name. */
function contentOf(item: ValueMap, key: string): [string, ValueMap] | undefined {
  if (key in item) return undefined
  return Object.entries(item).find((entry): entry is [string, ValueMap] => isMap(entry[1]) && key in entry[1])
}

function withId(item: ValueMap, key: string, id: Value): ValueMap {
  const [name, content] = contentOf(item, key) ?? []
  if (name && content) return { ...item, [name]: withId(content, key, id) }
  return key in item ? { ...item, [key]: id } : withDefaults({ [key]: id }, item)
}

/** The body's JSON, and how a template reads it. `curl -d` calls JSON a form, and fetch() calls it plain text. */
function sentJson(request: MockRequest): [content: Value | undefined, source: string] {
  const unlabelled = request.json === undefined && documentIn(request.body)
  return unlabelled ? [unlabelled, '(parseJson request.body)'] : [request.json, 'request.json']
}

function fieldOf(source: string, name: string): string {
  return source.startsWith('(') ? `(lookup ${source} '${name}')` : `${source}.${name}`
}

function echo(
  request: MockRequest,
  members: MockRequest[],
  thing: Thing,
  pathId: string | undefined,
  sent: string,
): ValueMap | undefined {
  const [content, source] = sentJson(request)
  const bodies = members.map((member) => sentJson(member)[0] ?? member.parameters)
  if (Array.isArray(content)) return { json: expression(withoutCredentials(source, bodies)) }
  const isForm = request.isForm || request.raw.form !== undefined
  const whole = isMap(content) ? source : isForm ? 'request.parameters' : undefined
  const body = whole && withoutCredentials(whole, bodies)
  const given = isMap(content) ? content : request.parameters
  if (pathId && thing.rows.length > 0) return fromFixture(thing, pathId, body ? [body] : [])
  if (!pathId && request.method !== 'POST') return body ? { json: expression(body) } : undefined
  const { key, fixture, rows } = thing
  const id = pathId ?? newId(thing, given[key] === undefined ? undefined : whole && fieldOf(whole, key))
  if (rows.length > 0 && body) {
    const hidden = hiddenFields(thing).map((field) => ` ${field}=null`)
    return { json: `{{merge fixtures.${fixture?.keys.join('.')}.[0] ${body} ${key}=${id}${hidden.join('')}}}` }
  }
  const sibling = fromSibling(thing, sent)
  if (sibling && key in sibling) {
    const fields = body ? Object.keys(given).filter((name) => WORD.test(name) && !isSecretName(name)) : []
    const safely = (name: string): string => withoutCredentials(fieldOf(whole ?? '', name), valuesOf(name, bodies))
    const echoed = mapOf(fields.map((name) => [name, expression(safely(name))]))
    return { json: withId({ ...sibling, ...echoed }, key, expression(id)) }
  }
  return body ? { json: `{{merge ${body} ${key}=${id}}}` } : undefined
}

function valuesOf(name: string, bodies: Value[]): Value[] {
  return bodies.flat().map((body) => child(body, name) ?? null)
}

function hasCredentials(value: Value): boolean {
  if (Array.isArray(value)) return value.some(hasCredentials)
  return isMap(value) && Object.entries(value).some(([name, inner]) => isSecretName(name) || hasCredentials(inner))
}

/** What a template gives for `source`, less each field in which one of the `bodies` has a credential. */
function withoutCredentials(source: string, bodies: Value[]): string {
  const names = [...new Set(bodies.flat().flatMap((body) => Object.keys(isMap(body) ? body : {})))]
  const holders = names.filter((name) => isSecretName(name) || valuesOf(name, bodies).some(hasCredentials))
  const kept = holders.filter((name) => !isSecretName(name) && WORD.test(name) && !bodies.some(Array.isArray))
  const dropped = holders.filter((name) => !kept.includes(name))
  if (dropped.some((name) => /['\\\n]/.test(name))) return '(merge null)'
  const rest = dropped.length > 0 ? `(except ${source} ${dropped.map((name) => `'${name}'`).join(' ')})` : source
  const inner = kept.map((name) => `${name}=${withoutCredentials(fieldOf(source, name), valuesOf(name, bodies))}`)
  return inner.length > 0 ? `(merge ${rest} ${inner.join(' ')})` : rest
}

/** Goes on counting where ids are numbers. `own` is set if the client sends an id of its own. */
function newId({ rows, list, example, key }: Thing, own: string | undefined): string {
  const ids = [...rows, ...(list ?? []), example].map((item) => item?.[key]).filter(Number.isSafeInteger)
  const highest = ids.reduce<number>((most, id) => Math.max(most, Number(id)), 0)
  const isText = typeof example?.[key] === 'string'
  const fresh = isText ? '(uuid)' : highest > 0 ? `(add ${highest} pair.calls)` : 'pair.calls'
  return own ? `(default ${own} ${fresh})` : fresh
}

const expression = (argument: string): string => `{{${argument.replace(/^\((.*)\)$/, '$1')}}}`
