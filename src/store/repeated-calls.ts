import type { RawRequest } from '../request/raw-request.js'
import type { Call } from './entries.js'

/** The `seq` of a record that stands for several calls. The log keeps their own numbers beside it. */
export const SHARED = -1

const LARGEST_SHARED = 4096
const MOST_RECORDS = 20_000
const MOST_BYTES = 16 * 2 ** 20

/**
 * Lets calls that differ only in their times share one record. Under load most do, and a record for each would outlive
 * the young generation, which costs a tenth of the throughput and a quarter of the memory.
 */
export class RepeatedCalls {
  readonly #records = new Map<string, Call>()
  #lastHeaders: string[] = []
  #bytes = 0

  /** Undefined for a call that is under way or has more to it. */
  recordFor(call: Call, size: number): Call | undefined {
    const { request } = call
    if (call.duration === null || call.notes || request.form || request.clientCert) return undefined
    if (size > LARGEST_SHARED) return undefined
    if (!sameItems(this.#lastHeaders, request.rawHeaders)) this.#lastHeaders = request.rawHeaders
    // No URL has a line break.
    const key = request.content ? `${request.url}\n${request.content.toString('latin1')}` : request.url
    const known = this.#records.get(key)
    if (known && sameItems(known.request.rawHeaders, this.#lastHeaders) && isRepeat(known, call)) return known
    if (!known) this.#makeRoom(size)
    const record = { ...call, seq: SHARED, request: { ...request, rawHeaders: this.#lastHeaders } }
    this.#records.set(key, record)
    return record
  }

  #makeRoom(size: number): void {
    if (this.#records.size >= MOST_RECORDS || this.#bytes > MOST_BYTES) {
      this.#records.clear()
      this.#bytes = 0
    }
    this.#bytes += size
  }
}

/** Compares what `recordFor` has not looked at, and the log does not keep for each call. */
function isRepeat(known: Call & Accounted, call: Call): boolean {
  return (
    known.pair === call.pair &&
    known.status === call.status &&
    sameBody(known.responseBody, call.responseBody) &&
    known.requestVariant === call.requestVariant &&
    known.request.method === call.request.method &&
    known.request.httpVersion === call.request.httpVersion &&
    known.request.remoteAddress === call.request.remoteAddress &&
    known.request.isSecure === call.request.isSecure &&
    known.request.isForwarded === call.request.isForwarded &&
    known.request.decodedTo === call.request.decodedTo &&
    sameItems(known.responseVariants, call.responseVariants) &&
    sameFields(known.responseHeaders, call.responseHeaders) &&
    sameFields(known.params, call.params) &&
    sameFields(known.transitions, call.transitions)
  )
}

type Field = keyof Call | keyof RawRequest
type LookedAt = 'request' | 'url' | 'content' | 'rawHeaders' | 'form' | 'clientCert' | 'notes'
type KeptApart = 'seq' | 'time' | 'duration'
type ComparedOfRequest = 'method' | 'httpVersion' | 'remoteAddress' | 'isSecure' | 'isForwarded' | 'decodedTo'
type Compared =
  'pair' | 'status' | 'params' | 'transitions' | 'requestVariant' | `response${'Body' | 'Headers' | 'Variants'}`

/** Empty, until a call gains a field. Then the call of `isRepeat` stops compiling, and names that field. */
type Accounted = Record<Exclude<Field, LookedAt | KeptApart | Compared | ComparedOfRequest>, never>

function sameBody(a: Call['responseBody'], b: Call['responseBody']): boolean {
  return a === b || (Buffer.isBuffer(a) && Buffer.isBuffer(b) && a.equals(b))
}

function sameItems(a: readonly string[], b: readonly string[]): boolean {
  if (a === b) return true
  if (a.length !== b.length) return false
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false
  return true
}

function sameFields(a: Readonly<Record<string, unknown>> = {}, b: Readonly<Record<string, unknown>> = {}): boolean {
  if (a === b) return true
  for (const key in a) if (a[key] !== b[key]) return false
  for (const key in b) if (a[key] !== b[key]) return false
  return true
}
