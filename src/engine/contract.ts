import type { Violation } from '../api/index.js'
import type { MockRequest } from '../request/mock-request.js'
import type { Value } from '../value/value.js'
import type { Exchange, Head, Reply } from './respond/responder.js'

export interface Refusal extends Head {
  /** A further key of the body for the cause, where the API's SDKs look for it under another name than `message`. */
  causeKey?: string | undefined
  /** The API's own body for this cause. */
  body?(cause: string): Value | undefined
}

/** What requests must keep to. */
export interface Contract {
  /** Whether it would look at the body of this request, which is still on the wire. */
  needsBody(request: MockRequest): boolean
  /** `pair` is the id of the pair that would answer. */
  violationsOf(request: MockRequest, pair?: string): Violation[]
  /** How a request that has these violations is refused. */
  refusalOf(request: MockRequest, violations: Violation[]): Refusal
  /** Notes in the call how an upstream's answer departs from it, and gives that answer back unchanged. */
  checkUpstream(exchange: Exchange, reply: Reply): Promise<Reply>
}
