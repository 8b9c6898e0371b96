import type { MockRequest } from '../../request/mock-request.js'
import type { Awaitable } from '../../system/awaitable.js'
import type { ValueMap } from '../../value/value.js'
import type { Exchange, Head, Reply } from '../respond/responder.js'

/**
 * A way to send several requests in one, such as a batch or a WebSocket of subscriptions.
 * Each is matched, counted and kept in the history on its own; the one that carries them is not.
 */
export interface Carrier {
  /** Runs for most requests, so it must be cheap. */
  carries(request: MockRequest): boolean
  /** It takes a request only if this holds for the definition of some pair on the request's path. */
  isFor(definition: ValueMap): boolean
  /** Gives no reply if it has answered on its own. */
  serve(outer: CarryingExchange, ask: Ask): Awaitable<Reply | undefined>
}

export type CarryingExchange = Pick<Exchange, 'incoming' | 'upgrade' | 'services' | 'signal'> & { request: MockRequest }

/** Answers a JSON POST with the outer request's URL, and with its headers where `headers` has none of that name. */
export type Ask = (carried: CarriedRequest) => Promise<Head & { body: AsyncIterable<Buffer> }>

export interface CarriedRequest {
  json: string
  /** By lower-case name. */
  headers?: Record<string, string>
  /** Abandons the answer. */
  signal: AbortSignal
}
