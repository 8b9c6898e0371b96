import type { IncomingHttpHeaders } from 'node:http'
import type { Readable } from 'node:stream'
import type { MockRequest } from '../../request/mock-request.js'
import type { Awaitable } from '../../system/awaitable.js'
import type { ValueMap } from '../../value/value.js'
import type { CompiledResponse } from '../respond/compile-response.js'
import type { ProjectParts } from '../respond/project-access.js'
import type { Exchange, Proxied, Reply } from '../respond/responder.js'
import type { Tap } from '../respond/tap.js'
import type { View } from '../snapshot/snapshot.js'
import type { Carrier } from './carrier.js'

/** A way of calling on top of HTTP. A GET with no query, body or upgrade is never shown to `claim` or `carriers`. */
export interface Protocol {
  /** For messages. */
  name: string
  /** What tells a request from the others on its path. It runs when history and bucket entries are shown. */
  operationOf?(request: MockRequest): string | undefined
  /** For a document under /.well-known/ that one of its pairs gives at another URL. */
  wellKnown?: { urlFor(url: string): string | undefined; isFor(definition: ValueMap): boolean }
  /** Its ways to send several requests in one. */
  carriers?: readonly Carrier[]
  /**
   * For bodies that pairs cannot read as they are. It gives the function that serves a request of its own, by making
   * ordinary requests of it and wording their replies in its own way. It must turn other requests down quickly.
   */
  claim?(
    request: MockRequest,
    headers: IncomingHttpHeaders,
    project: ProjectParts,
  ): ((call: ProtocolCall) => Promise<void>) | undefined
}

export const PROTOCOLS: Protocol[] = []

export function operationNameOf(request: MockRequest): string | undefined {
  return PROTOCOLS.reduce<string | undefined>((found, { operationOf }) => found ?? operationOf?.(request), undefined)
}

export function carrierOf(request: MockRequest, view: View): Carrier | undefined {
  const isTakenHere = (carrier: Carrier): boolean =>
    view.indexes
      .flatMap((index) => index.groups(request.segments).flatMap(({ all }) => all))
      .some((pair) => carrier.isFor(pair.definition) && view.shows(pair) && pair.pattern.path.match(request))
  for (const { carriers } of PROTOCOLS) {
    const carrier = carriers?.find((one) => one.carries(request) && isTakenHere(one))
    if (carrier) return carrier
  }
  return undefined
}

/** A request that a protocol has claimed. Its body is unread, and nothing has been sent. */
export interface ProtocolCall extends Pick<Exchange, 'incoming' | 'outgoing' | 'signal' | 'services' | 'withCors'> {
  readonly request: MockRequest
  /** Whether --proxy takes what no pair handles. */
  readonly hasFallback: boolean
  readBody(): Awaitable<Buffer>
  /** In the place of `readBody`, for a body that is answered while it comes. */
  rawBody(): Readable
  /**
   * Matches a decoded request and enters it in the history or the bucket. It settles once the outlet has had the reply.
   * `sent` gives what the request was decoded from, to a response that passes it on.
   */
  ask(request: MockRequest, sent: () => Readable, outlet: Outlet): Awaitable<void>
  /** The same for a request that cannot be decoded. A client may await an answer mid-body, so pairs see it up to its first pause. */
  askAsSent(outlet: Outlet): Awaitable<void>
  /** Sends a reply as it is, for one that is in the protocol's own form already. */
  readonly asItIs: Pick<Outlet, 'send' | 'deliver'>
}

/** Takes the replies that would otherwise go to the client, mockctl's own errors included. */
export interface Outlet {
  /** A reply whose body is at hand. */
  send(reply: Reply): void
  /** A reply that streams, is throttled, or is to be truncated. A copy of its body goes to the tap. */
  deliver(reply: Reply, response: CompiledResponse, tap: Tap): Promise<void>
  /** Gives true if it has answered a request that no pair answers, which is then no miss. */
  answerItself?(): boolean
  /** The explanation for a request that no pair answers. */
  miss(reply: Reply): void
  /** Under --record: what a proxy has passed on, as the decoded calls that are to be written. */
  decodeProxied(proxied: Proxied): Promise<Proxied[]>
}
