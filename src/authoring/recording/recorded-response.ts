import { isUtf8 } from 'node:buffer'
import { STATUS_CODES } from 'node:http'
import { extension } from 'mime-types'
import { JSON_TYPE } from '../../engine/respond/fixed-reply.js'
import { headerOf, withoutHeaders } from '../../engine/respond/headers.js'
import { mayBeRendered } from '../../language/template/template.js'
import { isJsonType, mediaTypeOf } from '../../request/media-type.js'
import type { Headers } from '../../store/entries.js'
import { charsetOf, charsetOfBom, isForeignCharset } from '../../value/charset.js'
import { parseJson } from '../../value/parse-json.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { MAX_NESTING, mapValues, stringsIn, type Value, type ValueMap } from '../../value/value.js'
import type { Secrets } from '../secrets/secrets.js'
import type { Captured } from './captured.js'
import { withEchoes } from './echoes.js'
import { grpcAnswer } from './grpc.js'
import { rpcAnswer } from './json-rpc.js'

/** Stores a body under fixtures/files, and gives its name there. */
export type SaveBody = (extension: string, bytes: Buffer) => string

const LONGEST_INLINE_BODY = 32 * 1024

// These belong to one moment or one caller. mockctl sends its own.
const STALE_HEADERS = /^(date|age|alt-svc|trailer|strict-transport-security|access-control-.*)$/
const CHECKSUMS = ['content-md5', 'digest', 'content-digest', 'repr-digest']

/** A response that replays this one. Its body keeps its bytes unless something in it had to be masked. */
export function recordedResponse(captured: Captured, secrets: Secrets, saveBody: SaveBody): ValueMap {
  const { request, head } = captured
  const type = headerOf(head.headers, 'content-type')
  const body = secrets.maskBody(captured.body, type)
  const rpc = rpcAnswer({ ...captured, body })
  const grpc = grpcAnswer({ ...captured, body })
  const content = grpc ?? (rpc ? { json: rpc } : body.length > 0 ? storedBody(body, type, saveBody) : {})
  const unwanted = Object.keys(head.headers)
    .filter((name) => STALE_HEADERS.test(name.toLowerCase()) || secrets.maskText(name) !== name)
    .map((name) => name.toLowerCase())
  if (request.method !== 'HEAD') unwanted.push('content-length')
  if (body !== captured.body || rpc) unwanted.push(...CHECKSUMS)
  if ((grpc || content.json !== undefined) && type === JSON_TYPE) unwanted.push('content-type')
  const masked = (fields: Headers): ValueMap =>
    mapValues(withoutHeaders(fields, unwanted), (value, name) =>
      Array.isArray(value) ? value.map((item) => secrets.maskHeader(name, item)) : secrets.maskHeader(name, value),
    )
  const [headers, trailers] = [masked(head.headers), masked(head.trailers?.() ?? {})]
  if (type === undefined && body.length > 0) headers['Content-Type'] = null
  const response = {
    ...(grpc ? {} : { status: head.status }),
    ...(head.reason && head.reason !== STATUS_CODES[head.status] ? { reason: secrets.maskText(head.reason) } : {}),
    ...(Object.keys(headers).length > 0 ? { headers } : {}),
    ...content,
    ...(Object.keys(trailers).length > 0 ? { trailers } : {}),
  }
  if ([...stringsIn(response)].some(mayBeRendered)) return { render: false, ...response }
  if (!rpc) return grpc ? response : withEchoes(response, captured)
  return { ...response, json: mapValues(rpc, (value, key) => (key === 'id' ? '{{request.json.id}}' : value)) }
}

function storedBody(body: Buffer, type: string | undefined, saveBody: SaveBody): ValueMap {
  const isPlain = isUtf8(body) && !body.includes(0) && !charsetOfBom(body) && !isForeignCharset(charsetOf(type))
  if (!isPlain || body.length > LONGEST_INLINE_BODY)
    return { file: saveBody(`.${extension(mediaTypeOf(type)) || 'bin'}`, body) }
  const text = body.toString()
  const json = isJsonType(mediaTypeOf(type)) ? jsonIn(text) : undefined
  return json !== undefined && stringifyJson(json) === text ? { json } : { body: text }
}

const ROOM_FOR_THE_PAIR = 10

function jsonIn(text: string): Value | undefined {
  try {
    return parseJson(text, MAX_NESTING - ROOM_FOR_THE_PAIR)
  } catch {
    return undefined
  }
}
