import type { MockRequest } from '../../request/mock-request.js'
import type { UploadedFile } from '../../request/raw-request.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import type { Awaitable } from '../../system/awaitable.js'
import type { ValueMap } from '../../value/value.js'
import type { Exchange, Head, Reply } from '../respond/responder.js'

/**
 * A request that stands for others. Each of those is matched, counted and kept in the history on its own; the one
 * that carries them is not.
 */
export type Carrier = Bundle | Abbreviation

interface Recognised {
  /** Runs for most requests, so it must be cheap. */
  carries(request: MockRequest): boolean
  /** It takes a request only if this holds for the definition of some pair on the request's path. */
  isFor(definition: ValueMap): boolean
}

/** A way to send several requests in one, such as a batch or a WebSocket of subscriptions. */
export interface Bundle extends Recognised {
  /** For a dry run: the requests in their order, or the reply to them all. Absent where they come later. */
  unpack?(request: MockRequest): CarriedRequest[] | Reply
  /** Gives no reply if it has answered on its own. */
  serve(outer: CarryingExchange, ask: Ask): Awaitable<Reply | undefined>
}

/** A request that leaves out what an earlier one has sent, and names it by a hash or the like. */
export interface Abbreviation extends Recognised {
  /** Runs in a step, and may keep what it learns in `data`. `carries` must not hold for a request that it gives. */
  expand(request: MockRequest, surroundings: Surroundings): MockRequest | Reply
}

export interface Surroundings {
  data: SandboxData
  /** The definitions of the pairs on the request's path. */
  definitions(): ValueMap[]
  /** The pair that would answer the request as it was sent, and whether by passing it on to an upstream. */
  answering(): { definition: ValueMap; forwards: boolean } | undefined
}

export type CarryingExchange = Pick<Exchange, 'incoming' | 'upgrade' | 'services' | 'signal'> & { request: MockRequest }

/** The signal abandons the answer. */
export type Ask = (carried: CarriedRequest, signal: AbortSignal) => Promise<Head & { body: AsyncIterable<Buffer> }>

/** A JSON POST with the outer request's URL, and with its headers where `headers` has none of that name. */
export interface CarriedRequest {
  json: string
  /** By lower-case name. They may name a sandbox. */
  headers?: Record<string, string>
  /** Those of the outer request's files that are for this one. */
  files?: UploadedFile[]
}
