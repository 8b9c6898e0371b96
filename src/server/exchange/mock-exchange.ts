import type { Readable } from 'node:stream'
import type { CallNotes } from '../../api/index.js'
import { type Answered, NO_FOLLOW_UPS } from '../../engine/answer.js'
import type { Outlet } from '../../engine/hooks/protocol.js'
import { describeFailure } from '../../engine/inspect/describe-failure.js'
import type { Exchange, Reply, RequestContext, Responder, ResponseServices } from '../../engine/respond/responder.js'
import { sendOrDrop } from '../../engine/respond/send.js'
import type { MergedResponse, Pair } from '../../engine/snapshot/pair.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import type { Snapshot } from '../../engine/snapshot/snapshot.js'
import { MockRequest } from '../../request/mock-request.js'
import type { NodeResponse } from '../../request/raw-request.js'
import { type StateChanges, withStateChanged } from '../../store/change-state.js'
import type { Call, Headers } from '../../store/entries.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { runOf } from '../../store/sandbox-start.js'
import type { TraceOf } from '../../store/store.js'
import type { Awaitable } from '../../system/awaitable.js'
import { clip } from '../../value/printable.js'
import type { ValueMap } from '../../value/value.js'
import { withCaching } from '../routing/caching.js'
import { allowedOrigin, withCors } from '../routing/cors.js'
import { responseSignal } from '../routing/response-signal.js'
import type { RoutedRequest } from '../routing/routed-request.js'
import { FORWARDED, RUNS, TARGET, UPGRADE } from '../routing/routed-request.js'
import type { ServerParts } from '../server-parts.js'
import type { RequestBody } from './request-body.js'

/** What one request to a mock route has with it. serve-request.ts has its way. */
export class MockExchange implements Exchange {
  /** Set once a pair has been chosen. */
  context!: RequestContext
  pair!: Pair
  response!: MergedResponse
  call!: Call
  /** Set where a protocol has decoded the request, and words the reply. */
  readonly outlet: Outlet | undefined
  readonly request: MockRequest
  readonly hasBody: boolean
  readonly sandbox: string
  readonly upgrade: Exchange['upgrade']
  /** A request finishes on the snapshot that it began with. */
  readonly snapshot: Snapshot
  readonly corsOrigin: string | undefined
  readonly started = performance.now()
  followUps: Answered['followUps'] = NO_FOLLOW_UPS
  isOutdated = false
  #run: number | undefined
  #hasWarned = false
  #signal: AbortSignal | undefined

  constructor(
    readonly incoming: RoutedRequest,
    readonly outgoing: NodeResponse,
    readonly body: RequestBody,
    readonly server: ServerParts,
    /** Hands the request on to a host app that wants the misses. */
    readonly passOn: (() => void) | undefined,
  ) {
    this.sandbox = incoming[TARGET].sandbox
    this.upgrade = incoming[UPGRADE]
    this.request = body.request(incoming[TARGET])
    if (incoming[FORWARDED]) this.request.raw.isForwarded = true
    this.hasBody = this.request.bodyPending
    this.snapshot = server.project.snapshot
    this.corsOrigin = allowedOrigin(server.cors, incoming.headers.origin)
  }

  get services(): ResponseServices {
    return this.server.services
  }

  /** Takes what no pair handles. */
  get fallback(): Pair | undefined {
    return (this.incoming[FORWARDED] ?? this.server).fallback
  }

  /** The commonest kind of request, which is of no protocol's concern. */
  get isPlainGet(): boolean {
    const { method, url } = this.request
    return method === 'GET' && !this.hasBody && !this.upgrade && !url.includes('?')
  }

  get signal(): AbortSignal {
    this.#signal ??= responseSignal(this.incoming, this.outgoing, this.services.signal)
    return this.#signal
  }

  get origin(): string {
    const { origin, headers } = this.request
    // HTTP/1.0 may name no host.
    return headers.host === undefined && origin.endsWith('//localhost')
      ? `${origin}:${this.incoming.socket.localPort}`
      : origin
  }

  rawBody(): Readable {
    return this.body.stream()
  }

  /**
   * A request belongs to the run of the sandbox in which it took its first step. After a reset or the sandbox's end,
   * its steps get a copy of the data, so that it is still answered but leaves nothing for the next test.
   */
  transact<Result>(step: (data: SandboxData) => Result, traceOf?: TraceOf<Result>): Awaitable<Result> {
    const { server, sandbox } = this
    const runs = this.incoming[RUNS]
    const run = this.#run ?? runs?.get(sandbox)
    if (run === undefined) {
      const first = (data: SandboxData): Result => {
        this.#run = runOf(data)
        runs?.set(sandbox, this.#run)
        return step(data)
      }
      return server.store.transact(sandbox, first, traceOf)
    }
    const later = (data: SandboxData): Result => {
      this.isOutdated = runOf(data) !== run
      if (!this.isOutdated) return step(data)
      const copy = data.copy()
      const before = copy.visibleRevision
      const result = step(copy)
      traceOf?.(result)
      if (traceOf || copy.visibleRevision !== before) this.#warnOfDrop()
      return result
    }
    return server.store.peek(sandbox, later, traceOf && ((result) => (this.isOutdated ? undefined : traceOf(result))))
  }

  #warnOfDrop(): void {
    const { method, url } = this.request
    if (!this.#hasWarned)
      this.server.log.warn(
        `${method} ${clip(url, 160)} began before its sandbox was reset or ended, so what it changes now is not kept`,
      )
    this.#hasWarned = true
  }

  /** Has the requests that this one carries belong to the same run. */
  shareRun(): void {
    this.incoming[RUNS] ??= new Map(this.#run === undefined ? [] : [[this.sandbox, this.#run]])
  }

  withCors(headers: Headers): Headers {
    return withCors(headers, this.corsOrigin)
  }

  /** The reply as it goes out, with the headers for CORS and for caches. */
  forClient(reply: Reply): Reply {
    const { method } = this.request
    const isRead = method === 'GET' || method === 'HEAD'
    const headers = this.withCors(isRead ? withCaching(reply, { hasCors: this.server.cors !== false }) : reply.headers)
    return headers === reply.headers ? reply : { ...reply, headers }
  }

  respondersAt(segments: string[]): Awaitable<Responder[]> {
    const url = `/${segments.map(encodeURIComponent).join('/')}`
    const request = new MockRequest({ ...this.request.raw, method: 'GET', url })
    return this.transact((data) =>
      viewOf(this.snapshot, data)
        .candidates(request)
        .flatMap((pair) => pair.responders()),
    )
  }

  async liveSandboxes(): Promise<string[]> {
    return (await this.server.store.sandboxes()).map(({ id }) => id)
  }

  note(fields: CallNotes): void {
    this.call.notes = { ...this.call.notes, ...fields }
    this.server.store.amend(this.sandbox, this.call)
  }

  get status(): number | null {
    return this.call.status
  }

  get transitions(): StateChanges | undefined {
    return this.call.transitions
  }

  async transition<Rendered>(
    changesIn: (context: RequestContext) => StateChanges | undefined,
    render: (context: RequestContext) => Rendered,
    extra?: ValueMap,
  ): Promise<{ changes: StateChanges | undefined; rendered: Rendered }> {
    const isUnderWay = this.call.duration === null
    const { followUps, ...result } = await this.transact((data) => {
      const context = { ...this.context, data, state: data.state, extra: { ...this.context.extra, ...extra } }
      return data.undoable(() => {
        const changes = changesIn(context)
        return withStateChanged(data.state, changes, () => ({
          changes,
          rendered: render(context),
          followUps: isUnderWay ? this.response.followUps.map((plan) => plan(context)) : this.followUps,
        }))
      })
    })
    this.followUps = followUps
    return result
  }

  followWith(followUp: (exchange: Exchange) => void): void {
    this.followUps = [...this.followUps, followUp]
  }

  noteTransitions(changes: StateChanges): void {
    this.call.transitions = { ...this.call.transitions, ...changes }
  }

  describeFailure(error: unknown): string {
    return describeFailure(error, this.pair)
  }

  /** Ends a call, whose entry is in the history by now. Without a reply, the response has been sent already. */
  finish(reply?: Reply): void {
    const { call, server, sandbox } = this
    if (call.duration === null) {
      call.duration = performance.now() - this.started
      server.store.amend(sandbox, call)
    }
    if (reply) this.send(reply)
    server.tally.call(call)
    server.log.call(call, sandbox)
  }

  /** Sends a reply whose body is at hand, with the others of this turn. */
  send(reply: Reply): void {
    const complete = this.forClient(reply)
    this.server.turns.add(() => sendOrDrop(this.outgoing, complete))
    // A response that has taken the stream may still be reading from it.
    if (this.hasBody && (this.body.bytes || !this.pair)) this.body.discard()
  }
}
