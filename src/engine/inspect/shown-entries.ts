import { isUtf8 } from 'node:buffer'
import type { NearMiss } from '../../language/match/mismatch.js'
import { MockRequest } from '../../request/mock-request.js'
import { type ShownRequest, showRequest } from '../../request/shown-request.js'
import type { StateChanges } from '../../store/change-state.js'
import type { Call, Headers, Miss } from '../../store/entries.js'
import type { Value, ValueMap } from '../../value/value.js'
import type { Violation } from '../contract.js'
import { operationNameOf } from '../hooks/operation-name.js'

export interface WebhookOutcome {
  method: string
  url: string
  pending?: boolean
  status?: number
  duration_ms?: number
  error?: string
}

export interface HistoryEntry {
  /** The pair that answered. */
  id: string
  request_variant: string
  response_variant: string | null
  response_variants: readonly string[]
  seq: number
  time: string
  /** Null until a status has been sent. */
  status: number | null
  /** Null while the response is under way. */
  duration_ms: number | null
  transitions: StateChanges
  /** The name of a GraphQL or SOAP operation. */
  operation?: string
  request: ShownRequest & { params: Record<string, string> }
  /** The body is left out if it is incomplete or over 64 KB. */
  response: { headers: Headers; body?: string; body_base64?: string }
  webhooks?: WebhookOutcome[]
  /** The upstream URL of a proxied request. */
  proxy?: string
  /** The newest messages of a WebSocket. */
  messages?: { direction: 'in' | 'out'; time: string; size: number; data?: string; data_base64?: string }[]
  fault?: string
  error?: string
  /** What was answered as asked, but is most likely not meant. */
  warning?: string
  /** The forces that changed the answer. */
  forced?: string
  /** Why the contract refused the request. */
  violations?: Violation[]
  /** How an upstream's answer departed from the contract. */
  response_violations?: Violation[]
  /** Some kinds of response add fields of their own. */
  [note: string]: unknown
}

export interface BucketEntry {
  method: string
  path: string
  /** In CGI spelling. */
  headers: Record<string, string>
  parameters: ValueMap
  json?: Value
  body: string
  oauth: ValueMap
  seq: number
  time: string
  operation?: string
  request: ShownRequest
  near_misses: NearMiss[]
}

export function showCall(call: Call): HistoryEntry {
  const request = new MockRequest(call.request)
  const body = call.responseBody
  const isBinary = Buffer.isBuffer(body) && !isUtf8(body)
  const headers = Object.entries(call.responseHeaders ?? {}).map(([name, value]) => [name.toLowerCase(), value])
  return {
    id: call.pair,
    request_variant: call.requestVariant,
    response_variant: call.responseVariants.at(-1) ?? null,
    response_variants: call.responseVariants,
    seq: call.seq,
    time: new Date(call.time).toISOString(),
    status: call.status,
    duration_ms: call.duration === null ? null : Math.round(call.duration * 100) / 100,
    transitions: call.transitions ?? {},
    operation: operationNameOf(request),
    request: { ...showRequest(request), params: call.params },
    response: {
      headers: Object.fromEntries(headers),
      ...(isBinary ? { body_base64: body.toString('base64') } : { body: body?.toString() }),
    },
    ...call.notes,
  }
}

export function showMiss(miss: Miss): BucketEntry {
  const request = new MockRequest(miss.request)
  const { method, path, cgi, body, oauth } = request
  const shown = showRequest(request)
  const { parameters, json } = shown
  return {
    method,
    path,
    headers: cgi,
    parameters,
    json,
    body,
    oauth,
    seq: miss.seq,
    time: new Date(miss.time).toISOString(),
    operation: operationNameOf(request),
    request: shown,
    near_misses: miss.nearMisses,
  }
}

/** An entry as if its bodies were empty, for lists that show none. It keeps the name of its operation. */
export function showBriefly(entry: Call | Miss): HistoryEntry | BucketEntry {
  const operation = operationNameOf(new MockRequest(entry.request))
  const request = { ...entry.request, content: undefined, form: undefined }
  const shown =
    'pair' in entry ? showCall({ ...entry, request, responseBody: undefined }) : showMiss({ ...entry, request })
  return { ...shown, operation }
}
