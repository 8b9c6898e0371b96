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

/** What `recordFor` has looked at, and what the log keeps for each call. */
type Settled = 'url' | 'content' | 'rawHeaders' | 'form' | 'clientCert' | 'notes' | 'seq' | 'time' | 'duration'

/** A verdict for every other field, so that a new one does not compile until it is compared. */
type Verdicts = Record<Exclude<keyof Call | keyof RawRequest, Settled | 'request'>, boolean>

function isRepeat(known: Call, call: Call): boolean {
  const same: Verdicts = {
    pair: known.pair === call.pair,
    status: known.status === call.status,
    responseBody: sameBody(known.responseBody, call.responseBody),
    requestVariant: known.requestVariant === call.requestVariant,
    responseVariants: sameItems(known.responseVariants, call.responseVariants),
    responseHeaders: sameFields(known.responseHeaders, call.responseHeaders),
    params: sameFields(known.params, call.params),
    transitions: sameFields(known.transitions, call.transitions),
    method: known.request.method === call.request.method,
    httpVersion: known.request.httpVersion === call.request.httpVersion,
    remoteAddress: known.request.remoteAddress === call.request.remoteAddress,
    isSecure: known.request.isSecure === call.request.isSecure,
    isForwarded: known.request.isForwarded === call.request.isForwarded,
    decodedTo: known.request.decodedTo === call.request.decodedTo,
  }
  for (const field in same) if (!same[field as keyof Verdicts]) return false
  return true
}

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
