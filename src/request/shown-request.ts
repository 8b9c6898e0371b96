import type { ShownRequest } from '../api/index.js'
import { stringifyJson } from '../value/stringify-json.js'
import type { Value, ValueMap } from '../value/value.js'
import { ExactNumber, isMap, withoutKeys } from '../value/value.js'
import { isReadAsJson } from './media-type.js'
import type { MockRequest } from './mock-request.js'

/** For writing as JSON: the fields that hold a long body are no longer maps. */
export function showRequest(request: MockRequest): ShownRequest {
  const { method, host, path, url, headers, query, cookies, body, raw } = request
  const { content } = raw
  const { json, parameters } = verbatimJson(request) ?? request
  return {
    method,
    host,
    path,
    url,
    http_version: raw.httpVersion,
    headers,
    query,
    parameters,
    cookies,
    body,
    body_base64: content && !content.equals(Buffer.from(body)) ? content.toString('base64') : undefined,
    json,
    files: raw.form?.files.length ? request.files : undefined,
    client_cert: raw.clientCert,
  }
}

const LONGEST_REWRITTEN = 16 * 1024

/**
 * A long JSON body goes into the answer as the text that it is. Reading its numbers exactly and writing it out twice
 * would take ten times as long, while other clients wait.
 */
function verbatimJson({ body, mediaType, query }: MockRequest): { json: Value; parameters: ValueMap } | undefined {
  if (body.length <= LONGEST_REWRITTEN || !isReadAsJson(mediaType)) return undefined
  let parsed: unknown
  try {
    parsed = JSON.parse(body)
  } catch {
    return undefined
  }
  // Valid JSON has line breaks only between its tokens. An ExactNumber is written out as it is.
  const text = body.trim().replace(/[\r\n]+/g, ' ')
  const json = new ExactNumber(text)
  if (!isMap(parsed) || Object.keys(parsed).length === 0) return { json, parameters: query }
  const others = stringifyJson(
    withoutKeys(
      query,
      Object.keys(query).filter((key) => Object.hasOwn(parsed, key)),
    ),
  ).slice(0, -1)
  const parameters = others === '{' ? json : new ExactNumber(`${others},${text.slice(1)}`)
  return { json, parameters: parameters as unknown as ValueMap }
}
