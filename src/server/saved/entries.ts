import { isUtf8 } from 'node:buffer'
import type { CallNotes } from '../../api/index.js'
import type { Form, RawRequest } from '../../request/raw-request.js'
import type { Call, Miss } from '../../store/entries.js'
import type { SavedCall, SavedMiss, SavedRequest } from './format.js'

// History and bucket entries, to and from their form in a saved file.

type SavedBody = Pick<SavedRequest, 'body' | 'body_base64'>

/** As text where it is text, so that people can read and search the file. */
function savedBody(body: Buffer | string | undefined): SavedBody {
  return Buffer.isBuffer(body) && !isUtf8(body) ? { body_base64: body.toString('base64') } : { body: body?.toString() }
}

function bytesOf({ body, body_base64 }: SavedBody): Buffer | undefined {
  if (body_base64 !== undefined) return Buffer.from(body_base64, 'base64')
  return body === undefined ? undefined : Buffer.from(body)
}

function savedRequest(request: RawRequest): SavedRequest {
  const { method, url, rawHeaders, httpVersion, remoteAddress, isSecure, clientCert, time, decodedTo, form } = request
  const headers = rawHeaders.flatMap((name, at): [string, string][] =>
    at % 2 === 0 ? [[name, rawHeaders[at + 1] ?? '']] : [],
  )
  return {
    method,
    url,
    headers,
    ...savedBody(request.content),
    form,
    httpVersion,
    remoteAddress,
    isSecure,
    clientCert,
    time,
    decodedTo,
  }
}

function rawRequest({ headers, body, body_base64, form, ...fields }: SavedRequest): RawRequest {
  return {
    ...fields,
    rawHeaders: headers.flat(),
    content: bytesOf({ body, body_base64 }),
    form: form as Form | undefined,
  }
}

export function savedEntry(entry: Call | Miss): SavedCall | SavedMiss {
  const common = { seq: entry.seq, time: new Date(entry.time).toISOString(), request: savedRequest(entry.request) }
  if (!('pair' in entry)) return { ...common, nearMisses: entry.nearMisses }
  const { pair, params, requestVariant, responseVariants, transitions, status, duration, notes } = entry
  const response = { status, duration, headers: entry.responseHeaders, ...savedBody(entry.responseBody) }
  return {
    ...common,
    pair,
    params,
    requestVariant,
    responseVariants: [...responseVariants],
    transitions,
    response,
    notes,
  }
}

/** The store gives it a new `seq`. */
export function loadedEntry(saved: SavedCall | SavedMiss): Call | Miss {
  const common = { seq: 0, time: Date.parse(saved.time), request: rawRequest(saved.request) }
  if (!('pair' in saved)) return { ...common, nearMisses: saved.nearMisses }
  const { pair, params, requestVariant, responseVariants, transitions, response, notes } = saved
  return {
    ...common,
    pair,
    params,
    requestVariant,
    responseVariants,
    transitions,
    status: response.status,
    duration: response.duration,
    responseHeaders: response.headers,
    responseBody: bytesOf(response),
    notes: notes as CallNotes | undefined,
  }
}
