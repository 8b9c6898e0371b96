import { BYTES_TYPE, fixedReply, JSON_TYPE, TEXT_TYPE } from '../../engine/respond/fixed-reply.js'
import { headerOf, headerValue, mergeHeaders, withoutHeaders } from '../../engine/respond/headers.js'
import type { Head, Reply } from '../../engine/respond/responder.js'
import type { Headers } from '../../store/entries.js'
import { charsetOf, encodeText, isForeignCharset } from '../../value/charset.js'
import { HEADER_NAME } from '../../value/header-names.js'
import { didYouMean } from '../../value/nearest.js'
import { parseOwnJson } from '../../value/parse-json.js'
import { quoted } from '../../value/printable.js'
import { stringifyJson, toText } from '../../value/stringify-json.js'
import { asList, entriesOf, isMap, isScalar, mapOf, typeName, type Value, type ValueMap } from '../../value/value.js'
import type { ScriptOutput } from './script-thread.js'

const KEYS = ['status', 'headers', 'json', 'body', 'transitions', 'writes', 'webhooks']
const FRAMING = ['content-length', 'transfer-encoding', 'trailer']

interface ReadResult {
  transitions: ValueMap
  /** These two are checked where they are used. */
  writes: Value
  webhooks: Value
  /** Lays it over the status and headers of its pair. */
  replyOver(head: Head): Reply
}

/** Checks what a script gave. */
export function readResult({ json, bytes }: ScriptOutput): ReadResult {
  const result = json === undefined ? undefined : parseOwnJson(json)
  if (!isMap(result)) throw new Error(`it should give an object such as { status, json }, not ${typeName(result)}`)
  const unknown = Object.keys(result).find((key) => !KEYS.includes(key))
  if (unknown !== undefined) {
    const remedy = didYouMean(unknown, KEYS) || `; the keys are ${KEYS.join(', ')}`
    throw new Error(`its result has the unknown key ${quoted(unknown)}${remedy}`)
  }
  const { writes = null, webhooks = null } = result
  return {
    transitions: mapAt(result, 'transitions'),
    writes,
    webhooks,
    replyOver: (head) => replyOf(result, bytes, head),
  }
}

function replyOf(result: ValueMap, bytes: Uint8Array | undefined, head: Head): Reply {
  const [type, content] = bodyOf(result, bytes)
  const headers = headersOver(
    mergeHeaders(type ? { 'Content-Type': type } : {}, head.headers),
    mapAt(result, 'headers'),
  )
  const charset = charsetOf(headerOf(headers, 'content-type'))
  const body = typeof content === 'string' && isForeignCharset(charset) ? encodeText(content, charset) : content
  return fixedReply({ status: statusOf(result.status ?? head.status), headers }, body)
}

function bodyOf({ json, body = null }: ValueMap, bytes: Uint8Array | undefined): [string?, (string | Buffer)?] {
  if (json !== undefined && body !== null) throw new Error('its result has both "json" and "body"')
  if (json !== undefined) return [JSON_TYPE, stringifyJson(json)]
  if (bytes) return [BYTES_TYPE, Buffer.from(bytes)]
  if (!isScalar(body)) throw new Error(`"body" should be text or bytes, not ${typeName(body)}; "json" takes that`)
  return body === null ? [] : [TEXT_TYPE, toText(body)]
}

function statusOf(value: Value): number {
  const status = Number(value)
  if (Number.isInteger(status) && status >= 200 && status <= 599) return status
  throw new Error(`the status should be a number from 200 to 599, not ${quoted(value)}`)
}

function headersOver(base: Headers, given: ValueMap): Headers {
  const own = entriesOf(given).flatMap(([name, written]): [string, Headers[string]][] => {
    if (!HEADER_NAME.test(name)) throw new Error(`${quoted(name)} is not a valid header name`)
    const values = asList(written ?? undefined).map((value) => headerValue(toText(value)))
    return values.length === 0 ? [] : [[name, values.length === 1 ? (values[0] as string) : values]]
  })
  const replaced = Object.keys(given).map((name) => name.toLowerCase())
  return withoutHeaders({ ...withoutHeaders(base, replaced), ...mapOf(own) }, FRAMING)
}

function mapAt(result: ValueMap, key: string): ValueMap {
  const value = result[key] ?? {}
  if (isMap(value)) return value
  throw new Error(`"${key}" should be an object, not ${typeName(value)}`)
}
