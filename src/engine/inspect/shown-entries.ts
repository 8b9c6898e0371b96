import { isUtf8 } from 'node:buffer'
import type { BucketEntry, HistoryEntry } from '../../api/index.js'
import { MockRequest } from '../../request/mock-request.js'
import { showRequest } from '../../request/shown-request.js'
import type { Call, Miss } from '../../store/entries.js'
import { operationNameOf } from '../hooks/protocol.js'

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
export function showBriefly<Entry extends Call | Miss, Shown>(entry: Entry, show: (entry: Entry) => Shown): Shown {
  const request = { ...entry.request, content: undefined, form: undefined }
  const operation = operationNameOf(new MockRequest(entry.request))
  return { ...show({ ...entry, request, responseBody: undefined }), operation }
}
