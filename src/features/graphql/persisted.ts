import type { Abbreviation, Surroundings } from '../../engine/hooks/carrier.js'
import { jsonReply } from '../../engine/respond/fixed-reply.js'
import type { Reply } from '../../engine/respond/responder.js'
import { MockRequest } from '../../request/mock-request.js'
import type { RawRequest } from '../../request/raw-request.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { nodeCrypto } from '../../system/node-crypto.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { asList, child, type Value, type ValueMap } from '../../value/value.js'
import { parametersOf, persistedQueryIn } from './call.js'
import { answersWithGraphql, firstByteOf, speaksGraphql } from './carried.js'
import { failure } from './execute.js'
import { resultTypeFor } from './media-type.js'
import { operationsPart } from './uploads.js'

const MARK = 'persistedQuery'
const MARK_BYTES = Buffer.from(MARK)
const KEY = 'persisted query '
/** For each sandbox. The oldest make room, and their clients send them again. */
const MOST_QUERIES = 1000
const MOST_CHARACTERS = 2 * 2 ** 20

const expanded = new WeakSet<MockRequest>()

/** Automatic persisted queries: a client sends a query's hash, and the text only once it is told that it is unknown. */
export const persistedCarrier: Abbreviation = {
  carries: (request) => mentionsOne(request) && !expanded.has(request) && !!persistedQueryIn(parametersOf(request)),
  isFor: (definition) => speaksGraphql(definition) || matchesOnText(definition),
  expand(request, surroundings) {
    const sent = parametersOf(request) as ValueMap
    const { hash: written, version = 1, query } = persistedQueryIn(sent) ?? {}
    const hash = String(written).toLowerCase()
    const refusal = (message: string, code: string): Reply =>
      jsonReply(400, failure(message, { code }), { 'Content-Type': resultTypeFor(request) })
    const isRight = query !== undefined && nodeCrypto().createHash('sha256').update(query).digest('hex') === hash
    if (isRight && String(version) === '1') {
      remember(hash, query, surroundings.data)
      return copyOf(request)
    }
    if (isLeftToItsPair(sent, query !== undefined, surroundings)) return copyOf(request)
    if (String(version) !== '1') return refusal('Unsupported persisted query version', 'BAD_REQUEST')
    if (query !== undefined) return refusal('provided sha does not match query', 'PERSISTED_QUERY_HASH_MISMATCH')
    const known = surroundings.data.settings.get(KEY + hash)
    return typeof known === 'string' ? copyOf(request, withQuery(request, sent, known)) : notFound()
  },
}

/** With status 200 for every client, since Apollo's mobile ones do not look into the body of a failure. */
export function notFound(): Reply {
  const result = failure('PersistedQueryNotFound', { code: 'PERSISTED_QUERY_NOT_FOUND' })
  return jsonReply(200, result, { 'Cache-Control': 'private, no-cache, must-revalidate' })
}

function mentionsOne(request: MockRequest): boolean {
  const { method, url, raw } = request
  if (method === 'GET' || method === 'HEAD') return url.includes(MARK)
  if (raw.form) return !!operationsPart(request)?.includes(MARK)
  return firstByteOf(request) === 0x7b && !!raw.content?.includes(MARK_BYTES)
}

/**
 * A client with a fixed list of queries never sends their text. So a hash is left to a pair that names it, and to an
 * upstream or a fixed answer unless the text might choose another pair.
 */
function isLeftToItsPair(sent: ValueMap, hasText: boolean, { answering, definitions }: Surroundings): boolean {
  const chosen = answering()
  if (!chosen || (!chosen.forwards && answersWithGraphql(chosen.definition))) return false
  if (/persistedQuery|sha256Hash/.test(stringifyJson(chosen.definition.request ?? null))) return true
  return hasText ? chosen.forwards : !definitions().some((definition) => matchesOnText(definition, sent.operationName))
}

/** Whether a pair looks at what only the text tells. One for another operation than the named one does not count. */
function matchesOnText({ request }: ValueMap, named?: Value): boolean {
  return asList(request).some((pattern) => {
    const graphql = child(pattern, 'graphql')
    const operation = child(graphql, 'operation')
    if (named && typeof operation === 'string' && operation !== named) return false
    return (
      ['type', 'field', 'arguments', ...(named ? [] : ['operation'])].some(
        (key) => child(graphql, key) !== undefined,
      ) ||
      ['json', 'parameters', 'query'].some((key) => child(child(pattern, key), 'query') !== undefined) ||
      child(pattern, 'body') !== undefined
    )
  })
}

function remember(hash: string, query: string, { settings }: SandboxData): void {
  if (settings.has(KEY + hash) || query.length > MOST_CHARACTERS) return
  settings.set(KEY + hash, query)
  let [count, characters] = [0, 0]
  for (const [key, text] of [...settings].reverse()) {
    if (!key.startsWith(KEY)) continue
    characters += String(text).length
    if (++count > MOST_QUERIES || characters > MOST_CHARACTERS) settings.delete(key)
  }
}

/** What differs in the request as it would be with its text, which is how pairs and the history see it. */
function withQuery(request: MockRequest, sent: ValueMap, query: string): Partial<RawRequest> {
  const { method, url, path, raw } = request
  if (method !== 'POST') {
    const others = url
      .slice(path.length + 1)
      .split('&')
      .filter((part) => !/^query(=|$)/.test(part))
    return { url: `${path}?${[...others, `query=${encodeURIComponent(query)}`].join('&')}` }
  }
  const json = stringifyJson({ ...sent, query })
  if (raw.form) {
    const isOther = (name: string): boolean => name !== 'operations'
    const fields = raw.form.fields.filter(([name]) => isOther(name))
    return {
      form: { fields: [['operations', json], ...fields], files: raw.form.files.filter(({ field }) => isOther(field)) },
    }
  }
  const content = Buffer.from(json)
  const kept = raw.rawHeaders.filter(
    (_, at) => !/^(content-(length|encoding)|transfer-encoding)$/i.test(raw.rawHeaders[at - (at % 2)] ?? ''),
  )
  return { content, rawHeaders: [...kept, 'content-length', String(content.length)] }
}

function copyOf({ raw, prefix }: MockRequest, changes?: Partial<RawRequest>): MockRequest {
  const copy = new MockRequest({ ...raw, ...changes }, prefix)
  expanded.add(copy)
  return copy
}
