import type { Duplex, Readable } from 'node:stream'
import type { CallNotes } from '../../api/index.js'
import type { Context } from '../../language/context.js'
import type { Ranked } from '../../language/match/precedence.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { NodeRequest, NodeResponse } from '../../request/raw-request.js'
import type { StateChanges } from '../../store/change-state.js'
import type { Headers } from '../../store/entries.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import type { Awaitable } from '../../system/awaitable.js'
import type { ValueMap } from '../../value/value.js'
import type { ProjectParts } from './project-access.js'

export interface Head {
  status: number
  /** The status text of HTTP/1.1, in the place of the usual one. */
  reason?: string
  headers: Headers
}

/** An answer, before delay, throttle, fault and CORS are applied. A string body must be ASCII; see `fixedReply`. */
export interface Reply extends Head {
  body?: string | Buffer | AsyncIterable<string | Buffer>
  /** Asked for once the body has been sent. */
  trailers?(): Headers
  /** What the history shows in the place of a compressed body. */
  plainBody?: string | Buffer
  /** Fields for the call's history entry. A `warning` also shows in the log and the dashboard. */
  notes?: CallNotes
}

/** What a response can see while it answers. `data` may be changed only within a step. */
export interface RequestContext extends Context {
  data: SandboxData
  /** The pairs and fixtures of the request's sandbox. */
  view: PairsView
  /** Fields for the call's history entry. */
  notes?: CallNotes
}

interface PairOfView {
  id: string
  definition: ValueMap
  responders(): Responder[]
}

/** As much of a sandbox's view as a response can draw on. */
export interface PairsView {
  readonly parts: ProjectParts
  readonly pairs: { get(id: string): PairOfView | undefined; values(): Iterable<PairOfView> }
  /** Every pair that might match. */
  candidates(request: MockRequest): readonly { id: string }[]
}

/** One kind of response, compiled. */
export type Responder =
  | {
      /** Runs inside the store's atomic step, after the transitions. It may run again, and changes only `context.data`. */
      build(context: RequestContext): Reply
    }
  | {
      /** Runs after that step and any delay. It gives a reply, or only the head if it has answered on its own. */
      serve(exchange: Exchange): Promise<Reply | { sent: Head }>
      /** Takes the request's body as a stream, so that it is not buffered first. */
      streamsBody?: boolean
    }

export interface Proxied {
  request: MockRequest
  head: Head
  /** As the upstream sent it. Undefined if it, or the request's body, could not be kept. */
  body: Buffer | undefined
  pair: Ranked
}

/** What belongs to the server as a whole. */
export interface ResponseServices {
  /** Aborted at shutdown. */
  signal: AbortSignal
  maxBody: number
  /** Set under --record. */
  record?: (proxied: Proxied) => Promise<void>
  /** A step on the default sandbox, for what replicas share outside any request, such as a lock. */
  transact<Result>(step: (data: SandboxData) => Result): Awaitable<Result>
  /** One line for the server's log. */
  log(message: string): void
  /** Something that lives until shutdown, made at first use. It survives reloads. */
  shared<Thing>(key: string, create: () => Thing, dispose?: (thing: Thing) => Awaitable<void>): Thing
}

/** A request in flight. */
export interface Exchange {
  readonly context: RequestContext
  readonly pair: Ranked
  readonly hasBody: boolean
  readonly incoming: NodeRequest
  readonly outgoing: NodeResponse
  /** Set where the client asked for a WebSocket. */
  readonly upgrade: { socket: Duplex; head: Buffer } | undefined
  readonly sandbox: string
  /** How the client reached this server, as in `http://localhost:4250`. */
  readonly origin: string
  /** Aborted when the response is over, the client leaves, or the server shuts down. */
  readonly signal: AbortSignal
  readonly services: ResponseServices
  /** The request's Origin, if CORS allows it. */
  readonly corsOrigin: string | undefined
  /** The request's body as it was sent. Read it once. */
  rawBody(): Readable
  /** Once the sandbox has been reset or has ended, what a step changes is not kept. */
  transact<Result>(step: (data: SandboxData) => Result): Awaitable<Result>
  /** Whether the latest step found it so. */
  readonly isOutdated: boolean
  /**
   * A step for something that happens after the response was chosen, such as a WebSocket message. `render` and the
   * response's follow-ups see the new state. If one fails, the state and the collections are put back. Templates also
   * see the `extra` names.
   */
  transition<Rendered>(
    changesIn: (context: RequestContext) => StateChanges | undefined,
    render: (context: RequestContext) => Rendered,
    extra?: ValueMap,
  ): Promise<{ changes: StateChanges | undefined; rendered: Rendered }>
  /** For a kind that runs code, after its `transition`: one more thing to do once the response has been sent. */
  followWith(followUp: (exchange: Exchange) => void): void
  /** An error's message, with the file and line of the template that threw it. */
  describeFailure(error: unknown): string
  /** For a kind that answers on its own: these headers with the CORS ones that the request is due. */
  withCors(headers: Headers): Headers
  /** The responders of the pairs that match a path. Promotion uses it to find a tus mount. */
  respondersAt(segments: string[]): Awaitable<Responder[]>
  /** The ids of the sandboxes that have not ended. */
  liveSandboxes(): Promise<string[]>
  /** Adds or replaces fields of this call's history entry. */
  note(fields: CallNotes): void
  /** The status that has been sent. Null before that, and after a fault that sends none. */
  readonly status: number | null
  /** What this call has set so far, by full key. */
  readonly transitions: StateChanges | undefined
  /** Adds to the transitions that this call's history entry shows. */
  noteTransitions(changes: StateChanges): void
}
