import type { CallNotes, NearMiss } from '../api/index.js'
import type { Params, RawRequest } from '../request/raw-request.js'
import { stringifyJson } from '../value/stringify-json.js'
import type { StateChanges } from './change-state.js'

export type Headers = Record<string, string | string[]>

interface Entry {
  /** Set by the store. It rises through history and bucket together, and a reset does not restart it. */
  seq: number
  /** When the request came, in milliseconds since 1970. */
  time: number
  request: RawRequest
}

/** A request that a pair answered. The control routes give it its public shape. */
export interface Call extends Entry {
  pair: string
  params: Params
  requestVariant: string
  responseVariants: readonly string[]
  transitions: StateChanges | undefined
  /** Null until a status is sent, and for good after a fault that sends none. */
  status: number | null
  /** Null while the response is under way. */
  duration: number | null
  responseHeaders: Headers | undefined
  responseBody: string | Buffer | undefined
  /** Further fields for the history entry, such as `webhooks`. */
  notes: CallNotes | undefined
}

/** A request that no pair answered. */
export interface Miss extends Entry {
  nearMisses: NearMiss[]
}

export interface Logs {
  history: Call
  bucket: Miss
}
export type LogName = keyof Logs

export const logOf = (entry: Call | Miss): LogName => ('pair' in entry ? 'history' : 'bucket')

const ENTRY_OVERHEAD = 400
const STRING_OVERHEAD = 24
const MISMATCH_SIZE = 400

/** Roughly what an entry keeps in memory. */
export function sizeOf(entry: Call | Miss): number {
  const { url, rawHeaders, content, form } = entry.request
  let size = ENTRY_OVERHEAD + url.length + (content?.length ?? 0) * (form ? 2 : 1)
  for (const text of rawHeaders) size += text.length + STRING_OVERHEAD
  if ('nearMisses' in entry) {
    for (const { mismatches } of entry.nearMisses) size += mismatches.length * MISMATCH_SIZE
    return size
  }
  return size + (entry.responseBody?.length ?? 0) + (entry.notes ? stringifyJson(entry.notes).length : 0)
}
