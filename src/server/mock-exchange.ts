import { Readable } from 'node:stream'
import { type Awaitable, andThen } from '../data/awaitable.js'
import { HttpError, messageOf } from '../data/errors.js'
import { clip } from '../data/printable.js'
import type { ValueMap } from '../data/value.js'
import { type Answered, answer, type Outcome } from '../engine/answer.js'
import { type Choice, type EngineSettings, PairError } from '../engine/choose.js'
import type { Contract, Violation } from '../engine/contract.js'
import type { NearMiss } from '../match/mismatch.js'
import { MockRequest } from '../request/mock-request.js'
import { acceptBody, arrivedBytes, NO_BYTES, readBytes, requestOf } from '../request/read-body.js'
import type { NodeRequest, NodeResponse } from '../request/request-facts.js'
import type { Target } from '../request/sandbox-target.js'
import type { Scene } from '../request/scene.js'
import { sleep } from '../respond/delay.js'
import { deliver } from '../respond/deliver.js'
import { cutShort, failOnWire } from '../respond/faults.js'
import { jsonReply } from '../respond/fixed-reply.js'
import type { Exchange, Reply, Responder, Services } from '../respond/responder.js'
import { isStreamed, sendOrDrop } from '../respond/send.js'
import { Tap } from '../respond/tap.js'
import { sendWebhooks } from '../respond/webhooks.js'
import type { Pair } from '../snapshot/pair.js'
import type { Project } from '../snapshot/project.js'
import { viewOf } from '../snapshot/runtime-view.js'
import type { Snapshot } from '../snapshot/snapshot.js'
import type { Call, Headers } from '../store/entries.js'
import type { SandboxData } from '../store/sandbox-data.js'
import type { Store } from '../store/store.js'
import { keepReply, LONGEST_KEPT_BODY, newCall } from './call-entry.js'
import { allowedOrigin, type CorsPolicy, isPreflight, preflightReply, withCors } from './cors.js'
import type { Log } from './log.js'
import { errorReply, missReply, otherRemedy, violationReport } from './own-replies.js'
import { responseSignal } from './response-signal.js'
import type { TurnQueue } from './turn-queue.js'

export interface MockServices {
  project: Project
  store: Store
  settings: EngineSettings
  fallback: Pair | undefined
  contract?: Contract
  cors: CorsPolicy
  services: Services
  log: Log
  turns: TurnQueue
}

/** One request to a mock route, from its headers to its history entry. */
export class MockExchange implements Exchange {
  /** Set once a pair has been chosen. */
  scene!: Scene
  pair!: Pair
  readonly hasBody: boolean
  readonly sandbox: string
  readonly #request: MockRequest
  /** A request finishes on the snapshot that it began with. */
  readonly #snapshot: Snapshot
  readonly #corsOrigin: string | undefined
  readonly #started = performance.now()
  #bytes: Buffer | undefined
  #call: Call | undefined
  #signal: AbortSignal | undefined

  constructor(
    readonly incoming: NodeRequest,
    readonly outgoing: NodeResponse,
    readonly upgrade: Exchange['upgrade'],
    target: Target,
    private readonly server: MockServices,
  ) {
    this.sandbox = target.sandbox
    this.#request = requestOf(incoming, target)
    this.hasBody = this.#request.bodyPending
    this.#bytes = this.hasBody ? arrivedBytes(incoming) : NO_BYTES
    this.#snapshot = server.project.snapshot
    this.#corsOrigin = allowedOrigin(server.cors, incoming.headers.origin)
  }

  get services(): Services {
    return this.server.services
  }

  get signal(): AbortSignal {
    this.#signal ??= responseSignal(this.incoming, this.outgoing, this.services.signal)
    return this.#signal
  }

  get origin(): string {
    const { socket } = this.incoming
    return `${'encrypted' in socket && socket.encrypted ? 'https' : 'http'}://${this.#request.headers.host ?? `localhost:${socket.localPort}`}`
  }

  rawBody(): Readable {
    return this.#bytes ? Readable.from([this.#bytes], { objectMode: false }) : this.incoming
  }

  transact<Result>(step: (data: SandboxData) => Result): Awaitable<Result> {
    return this.server.store.transact(this.sandbox, step)
  }

  withCors(headers: Headers): Headers {
    return withCors(headers, this.#corsOrigin)
  }

  respondersAt(segments: string[]): Awaitable<Responder[]> {
    const url = `/${segments.map(encodeURIComponent).join('/')}`
    const request = new MockRequest({ ...this.#request.facts, method: 'GET', url })
    return this.transact((data) =>
      viewOf(this.#snapshot, data)
        .candidates(request)
        .flatMap(({ responses }) => [
          responses.fallback,
          ...responses.conditionals.map((one) => responses.merged([one])),
        ])
        .flatMap((response) => response?.responder ?? []),
    )
  }

  async liveSandboxes(): Promise<string[]> {
    return (await this.server.store.sandboxes()).map(({ id }) => id)
  }

  note(fields: ValueMap): void {
    if (!this.#call) return
    this.#call.notes = { ...this.#call.notes, ...fields }
    this.server.store.amend(this.sandbox, this.#call)
  }

  run(): void {
    try {
      this.#request.checkLimits()
      const pending = this.#decide()
      if (pending) pending.catch((error) => this.#refuse(error))
    } catch (error) {
      this.#refuse(error)
    }
  }

  #decide(): Awaitable<void> {
    const { settings, fallback, contract } = this.server
    const options = { isPreflight: this.#corsOrigin !== undefined && isPreflight(this.incoming), fallback, contract }
    const outcome = this.transact((data) =>
      answer({ request: this.#request, view: viewOf(this.#snapshot, data), data, settings }, options),
    )
    return andThen(outcome, (known) => this.#act(known))
  }

  #act(outcome: Outcome): Awaitable<void> {
    switch (outcome.kind) {
      case 'answered':
        return this.#answer(outcome)
      case 'needs-body':
        return andThen(this.#bytes ?? readBytes(this.incoming, this.services.maxBody), (bytes) => {
          this.#bytes = bytes
          return andThen(acceptBody(this.#request, bytes, this.services.maxBody), () => this.#decide())
        })
      case 'missed':
        return this.#miss(outcome.nearMisses)
      case 'violated':
        return this.#reject(outcome.violations, outcome.choice)
      case 'preflight':
        return this.#send(preflightReply(this.incoming.headers))
      case 'failed': {
        const call = this.#begin(outcome.error.pair.id, outcome.choice)
        call.notes = { error: outcome.error.message }
        return this.#finishAtOnce(call, errorReply(outcome.error))
      }
    }
  }

  #answer({ choice, transitions, reply, webhooks }: Answered): Awaitable<void> {
    const { response } = choice
    const call = this.#begin(choice.pair.id, choice)
    call.transitions = transitions
    this.scene = choice.scene
    this.pair = choice.pair
    const isImmediate = reply && !response.delay && !response.throttle && !response.fault && !isStreamed(reply.body)
    const sent = isImmediate ? this.#finishAtOnce(call, reply) : this.#finishSlowly(call, choice, reply)
    return webhooks ? andThen(sent, () => sendWebhooks(webhooks, this)) : sent
  }

  #reject(violations: Violation[], choice: Choice | undefined): Awaitable<void> {
    const call = this.#begin(choice?.pair.id ?? '(contract)', choice)
    call.responseVariants = []
    call.notes = violationReport(violations)
    this.incoming.resume()
    return this.#finishAtOnce(call, jsonReply(400, call.notes))
  }

  #begin(pair: string, choice: Choice | undefined): Call {
    this.#call = newCall(this.#request, pair, choice)
    return this.#call
  }

  /** The entry is stored first, so that a client which has the answer finds it in the history. */
  #finishAtOnce(call: Call, reply: Reply): Awaitable<void> {
    keepReply(call, reply)
    call.duration = performance.now() - this.#started
    return andThen(this.server.store.append(this.sandbox, 'history', call), () => {
      this.#send(reply)
      this.server.log.call(call, this.sandbox)
    })
  }

  async #finishSlowly(call: Call, choice: Choice, built: Reply | undefined): Promise<void> {
    const { store, log } = this.server
    const { signal } = this
    if (choice.response.fault) call.notes = { fault: choice.response.fault }
    await store.append(this.sandbox, 'history', call)
    try {
      await this.#serve(call, choice, built)
    } catch (cause) {
      const error = cause instanceof HttpError ? cause : new PairError(choice.pair, cause)
      call.notes = {
        ...call.notes,
        error: signal.aborted ? 'the connection closed before the response was complete' : error.message,
      }
      if (signal.aborted) this.outgoing.destroy()
      else if (this.outgoing.headersSent) await cutShort(this.outgoing, signal)
      else this.#send(keepReply(call, errorReply(error)))
    } finally {
      call.duration = performance.now() - this.#started
      store.amend(this.sandbox, call)
      log.call(call, this.sandbox)
    }
  }

  async #serve(call: Call, { response, scene }: Choice, built: Reply | undefined): Promise<void> {
    const { responder, delay, fault } = response
    if (delay) await sleep(delay(scene), this.signal)
    if (fault && fault !== 'truncate') return failOnWire(fault, this.outgoing, this.signal)
    const result = 'serve' in responder ? await responder.serve(this) : (built as Reply)
    keepReply(call, 'sent' in result ? result.sent : result)
    this.server.store.amend(this.sandbox, call)
    if ('sent' in result) return
    if (!isStreamed(result.body) && !fault && !response.throttle) return this.#send(result)
    const tap = new Tap(LONGEST_KEPT_BODY)
    await deliver({ ...result, headers: this.withCors(result.headers) }, response, this, tap)
    call.responseBody = tap.bytes
  }

  #miss(nearMisses: NearMiss[]): Awaitable<void> {
    const miss = { seq: 0, time: Date.now(), request: this.#request.facts, nearMisses }
    return andThen(this.server.store.append(this.sandbox, 'bucket', miss), () => {
      const remedy = otherRemedy(this.#request, this.#snapshot)
      this.#send(missReply(this.#request, nearMisses, remedy))
      this.server.log.miss(miss, this.sandbox, remedy)
    })
  }

  #send(reply: Reply): void {
    const complete = this.#corsOrigin === undefined ? reply : { ...reply, headers: this.withCors(reply.headers) }
    this.server.turns.add(() => sendOrDrop(this.outgoing, complete))
  }

  /** For a request that never reached a pair: too large, malformed, or the store is out of service. */
  #refuse(error: unknown): void {
    const reply = errorReply(error)
    this.server.log.warn(
      `${this.#request.method} ${clip(this.#request.url, 160)} refused with ${reply.status}: ${messageOf(error)}`,
    )
    if (reply.status === 408) reply.headers.Connection = 'close'
    if (this.outgoing.headersSent) this.outgoing.destroy()
    else this.#send(reply)
    this.incoming.resume()
  }
}
