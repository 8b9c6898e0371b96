import type { ErrorAnswer, ErrorSource } from '../../../openapi/error-answer.js'
import { REDIRECT_TARGET, responseFor } from '../../../openapi/operation.js'
import { deepEqual } from '../../../value/compare.js'
import { asList, entriesOf, isMap, mapOf, type Value, type ValueMap, withoutKeys } from '../../../value/value.js'
import { type Collection, sentTo, shownBy, type Use, usesOf } from '../model/model.js'
import { bodyNameOf } from '../model/route.js'
import { firstLike, PASSWORD } from '../names.js'
import type { Shapes } from '../shape.js'
import { call, literal, literalText, member, quote, tag } from '../template-text.js'
import { type Echo, requestLookups } from './echo.js'
import { answerOf } from './item-answer.js'
import { withPaging } from './list-envelope.js'
import type { ListQuery } from './list-query.js'
import { listOf, type PairScope } from './pair-scope.js'
import { isBatch, sentArgument, writesOf } from './writes.js'

export interface ResponseParts {
  scope: PairScope
  echo: Echo
  shapes: Shapes
  errors: ErrorSource
  query: ListQuery | undefined
}

/** A mount sends these itself, and a canned count or cursor would contradict it. */
const PAGING_HEADER = /^(link|content-range|x-.*(total|page|count|cursor|offset).*)$/i

/** The response of an operation on a collection, from its canned one, and the responses for when it cannot be given. */
export function remembering(use: Use, canned: ValueMap, parts: ResponseParts): { usual: ValueMap; others: ValueMap } {
  const { role, route } = use
  const { scope, errors } = parts
  const head = literal(withoutKeys(canned, ['json', 'render'])) as ValueMap
  const missing = (name: string | undefined, collection: Collection | undefined): ValueMap => {
    if (name === undefined || !collection) return {}
    const [condition, own] = [`${name}.nil?`, errors.of(route.operation, [404])]
    const isUsual =
      !responseFor(route.operation, 404) ||
      deepEqual(errorOf(own, noSuch(collection)), missingOf(collection, errors) ?? null)
    const shared = { condition, inherit: false, status: 404, notFound: collection.name }
    return { missing: isUsual ? shared : refusal(condition, own, noSuch(collection)) }
  }
  const parent = (): ValueMap => missing(scope.parent(), (use.scope ?? use.owner)?.parent)
  if (role === 'list') return { usual: listing(use, head, canned.json, parts), others: parent() }
  if (role === 'login') return loggingIn(use, head, canned.json, parts)
  const writes = writesOf(use, scope)
  const isNew = role === 'create' || role === 'upsert'
  const name = isNew ? scope.saved() : scope.found()
  const usual = {
    ...withLocation(head, use, name, scope),
    ...(writes.length > 0 && { writes }),
    ...bodyOf(use, canned.json, name, parts),
  }
  return { usual, others: isNew || use.collection.isSingle ? parent() : missing(name, use.collection) }
}

/** The 404 that a collection's pairs share. An operation that describes another has its own. */
export function missingOf(collection: Collection, errors: ErrorSource): ValueMap | undefined {
  const [use] = [...usesOf(collection, 'read'), ...collection.uses].filter(({ by }) => by !== undefined)
  const error = use && errorOf(errors.of(use.route.operation, [404]), noSuch(collection))
  return error?.json === undefined ? undefined : error
}

/** As a collection's `errors` have it. */
export function errorOf({ type, json }: ErrorAnswer, message: string): ValueMap {
  const body = json(message, literal)
  return { ...(type && { type }), ...(body !== undefined && { json: body }) }
}

function noSuch({ noun }: Collection): string {
  return `there is no such ${noun.replaceAll('_', ' ')}`
}

function bodyOf(use: Use, canned: Value | undefined, name: string, { scope, echo, shapes }: ResponseParts): ValueMap {
  const { route } = use
  if (canned === undefined) return {}
  if (!route.answer) return { json: literal(canned) }
  const fromRequest = (target: Parameters<typeof requestLookups>[1]) =>
    requestLookups(route, target, shapes, (step) => scope.parameters.read(step))
  return {
    json: answerOf(canned, route.answer, { use, seed: scope.seed, name, isBatch: isBatch(use), echo, fromRequest }),
  }
}

function listing(use: Use, head: ValueMap, canned: Value | undefined, parts: ResponseParts): ValueMap {
  const { collection, route, shownAt = [] } = use
  const { scope, query } = parts
  const { json: envelope = '{{items}}' } = bodyOf(use, canned ?? null, 'items', parts)
  const paging = { controls: query?.controls ?? new Set<string>(), noun: collection.noun, key: scope.stored.key }
  const list = route.answer ? withPaging(envelope, route.answer, shownAt, paging) : envelope
  const headers = entriesOf(isMap(head.headers) ? head.headers : {}).filter(([name]) => !PAGING_HEADER.test(name))
  const resource = {
    collection: collection.name,
    depth: 0,
    ...(use.scope && { where: { [use.scope.field]: tag(scope.scopeValue() ?? '') } }),
    ...query?.keys,
    ...(list !== '{{items}}' && { list }),
  }
  return {
    ...withoutKeys(head, ['status', 'headers']),
    ...(headers.length > 0 && { headers: mapOf(headers) }),
    resource,
  }
}

function loggingIn(
  use: Use,
  head: ValueMap,
  canned: Value | undefined,
  parts: ResponseParts,
): ReturnType<typeof remembering> {
  const { scope, errors } = parts
  const { collection, route } = use
  const [sent, body = bodyNameOf(route)] = [sentTo(use) ?? route.sent, sentArgument(use)]
  const names = [...(sent?.fields.keys() ?? [])]
  const given = firstLike(names, 'email', /^(user_?name|login|user|identifier|name|phone)$/) ?? 'username'
  const fields = [
    scope.stored.collection.item.nameLike(given) ?? (given === 'email' ? given : undefined),
    firstLike(scope.stored.fields.keys(), 'email', 'username'),
  ]
  const searches = [...new Set(fields)].flatMap((field) =>
    field ? call('find', listOf(collection), quote(field), member(body, [given])) : [],
  )
  const name = scope.define(
    collection.noun,
    searches.length > 1 ? call('default', ...searches) : (searches[0] ?? member(listOf(collection), [0])),
  )
  const passwords = [
    member(name, [scope.stored.account?.password ?? '']),
    member(body, [firstLike(names, 'password', PASSWORD) ?? '']),
  ]
  const isRight = scope.define('is_known', call('and', name, call('eq', ...passwords)))
  const wrong = refusal(
    `not ${isRight}`,
    errors.of(route.operation, [401, 403, 422, 400]),
    'the login or the password is wrong',
  )
  return { usual: { ...head, ...bodyOf(use, canned, name, parts) }, others: { wrong } }
}

function refusal(condition: string, { status, type, json }: ErrorAnswer, message: string): ValueMap {
  const body = json(message, literal)
  return {
    condition,
    inherit: false,
    status,
    ...(type && { headers: { 'Content-Type': type } }),
    ...(body !== undefined && { json: body }),
  }
}

/** A client that is not shown the new item finds it there. */
function withLocation(head: ValueMap, use: Use, name: string, { parameters }: PairScope): ValueMap {
  const headers = isMap(head.headers) ? head.headers : {}
  const key = Object.keys(headers).find((one) => one.toLowerCase() === 'location')
  const steps = use.route.steps?.map((step) => step.key) ?? []
  const isWithinReach = ({ by, route }: Use): boolean =>
    typeof by === 'object' &&
    !!route.steps?.every((step) => !step.parameter || step.key === by.key || steps.includes(step.key))
  const target = usesOf(use.collection, 'read', 'update', 'delete').find(isWithinReach)
  if (use.role !== 'create' || isBatch(use) || !target || (key === undefined && shownBy(use))) return head
  const { bases, path } = target.route.operation
  const own = (target.by as { key: string }).key
  const address = parameters.fill(target.route, path, (step) =>
    tag(call('urlEncode', step.key === own ? member(name, [use.collection.address ?? '']) : parameters.read(step))),
  )
  const written = String(headers[key ?? ''] ?? '')
  const origin =
    asList(head.rehost).find((one) => written.startsWith(String(one))) ??
    (written.endsWith(REDIRECT_TARGET) ? written.slice(0, -REDIRECT_TARGET.length) : '')
  return { ...head, headers: { ...headers, [key ?? 'Location']: `${origin}${literalText(bases[0] ?? '')}${address}` } }
}
