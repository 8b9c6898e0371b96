import { type IncomingMessage, ServerResponse } from 'node:http'
import { PassThrough, Readable } from 'node:stream'
import { choose, type MatchInput, matchInput } from '../../engine/choose.js'
import type { Ask, CarriedRequest, Carrier, Surroundings } from '../../engine/hooks/carrier.js'
import type { Head } from '../../engine/respond/responder.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import { MockRequest } from '../../request/mock-request.js'
import { NO_BYTES } from '../../request/read-body.js'
import { SANDBOX_HEADER, SANDBOX_PREFIX, type Target, targetOf } from '../../request/sandbox-target.js'
import type { Headers } from '../../store/entries.js'
import { type Awaitable, andThen } from '../../system/awaitable.js'
import { type RoutedRequest, TARGET, UPGRADE } from '../routing/routed-request.js'
import { MockExchange } from './mock-exchange.js'
import type { RequestBody } from './request-body.js'

/** What describes the outer request's own body or handshake. */
const NOT_INHERITED = /^(content-|sec-websocket-|:(?!authority))|^(connection|upgrade|transfer-encoding|expect)$/

type Serve = (exchange: MockExchange) => Awaitable<void>

/** Sends each carried request the same way as one from the wire: through `serve`. */
export function serveCarried(outer: MockExchange, carrier: Carrier, serve: Serve): Awaitable<void> {
  const { request, snapshot, server } = outer
  if ('serve' in carrier) {
    const served = carrier.serve(outer, (carried, signal) => ask(outer, carried, signal, serve))
    return andThen(served, (reply) => reply && outer.send(reply))
  }
  const expanded = outer.transact((data) =>
    carrier.expand(
      request,
      surroundingsOf(matchInput(request, viewOf(snapshot, data), data, server.settings), outer.fallback),
    ),
  )
  return andThen(expanded, (whole) => {
    if (!(whole instanceof MockRequest)) return outer.send(whole)
    const isAsSent = whole.raw.content === request.raw.content
    const bytes = (isAsSent ? outer.body.bytes : whole.raw.content) ?? NO_BYTES
    return serve(new CarriedExchange(outer.incoming, outer.outgoing, bodyOf(whole, bytes), server, outer.passOn))
  })
}

async function ask(outer: MockExchange, carried: CarriedRequest, signal: AbortSignal, serve: Serve): ReturnType<Ask> {
  signal.throwIfAborted()
  const request = requestFor(outer.request, carried)
  const incoming: RoutedRequest = Object.create(outer.incoming, {
    method: { value: 'POST' },
    [UPGRADE]: { value: undefined },
    [TARGET]: { value: targetFor(outer, carried) },
  })
  const outgoing = new CapturedResponse(incoming as IncomingMessage, signal)
  // A fault on the wire ends the connection that carries the request.
  if (!('stream' in outer.outgoing)) Object.assign(outgoing, { socket: outer.outgoing.socket })
  const body = bodyOf(request, request.raw.content ?? NO_BYTES)
  void serve(new CarriedExchange(incoming, outgoing, body, outer.server, undefined))
  return { ...(await outgoing.head), body: outgoing.chunks }
}

/** As on the wire, a sandbox's prefix or port counts for more than the header. */
function targetFor({ incoming, server }: MockExchange, { headers }: CarriedRequest): Target {
  const target = incoming[TARGET]
  const named = headers?.[SANDBOX_HEADER]
  if (!named || target.prefix.includes(SANDBOX_PREFIX) || server.ports.sandboxOf(incoming) !== undefined) return target
  return { ...target, sandbox: targetOf('/', named).sandbox }
}

export function requestFor({ raw, prefix }: MockRequest, { json, headers, files }: CarriedRequest): MockRequest {
  const content = Buffer.from(json)
  const own = { ...headers, 'content-type': 'application/json', 'content-length': String(content.length) }
  const inherited = raw.rawHeaders.filter((_, at) => {
    const name = (raw.rawHeaders[at - (at % 2)] as string).toLowerCase()
    return !NOT_INHERITED.test(name) && !Object.hasOwn(own, name)
  })
  const rawHeaders = [...inherited, ...Object.entries(own).flat()]
  const form = files?.length ? { fields: [], files } : undefined
  return new MockRequest({ ...raw, method: 'POST', rawHeaders, content, form }, prefix)
}

export function surroundingsOf(input: MatchInput, fallback: Pair | undefined): Surroundings {
  const { request, view, data } = input
  return {
    data,
    definitions: () =>
      view.indexes
        .flatMap((index) => index.groups(request.segments).flatMap(({ all }) => all))
        .filter((pair) => view.shows(pair) && pair.pattern.path.match(request))
        .map(({ definition }) => definition),
    answering() {
      const choice = choose(input)
      if (choice) return { definition: choice.pair.definition, forwards: choice.response.forwards }
      return fallback && { definition: fallback.definition, forwards: true }
    },
  }
}

function bodyOf(request: MockRequest, bytes: Buffer): RequestBody {
  return { bytes, request: () => request, read: () => bytes, stream: () => Readable.from([bytes]), discard() {} }
}

/** Its body is never pending, and a proxy has to send it all the same. */
class CarriedExchange extends MockExchange {
  override readonly hasBody = !!this.body.bytes?.length
}

/** A response that goes to a stream in memory. */
class CapturedResponse extends ServerResponse {
  readonly chunks = new PassThrough()
  readonly head: Promise<Head>
  #giveHead = (_head: Head): void => {}

  constructor(incoming: IncomingMessage, signal: AbortSignal) {
    super(incoming)
    const abandon = (): void => void this.destroy()
    signal.addEventListener('abort', abandon)
    this.chunks.on('drain', () => this.emit('drain'))
    this.head = new Promise((resolve, reject) => {
      this.#giveHead = resolve
      this.chunks.on('close', () => {
        signal.removeEventListener('abort', abandon)
        reject(new Error('it ended without an answer'))
        this.emit('close')
      })
    })
  }

  override writeHead(status: number, ...rest: unknown[]): this {
    Object.defineProperty(this, 'headersSent', { value: true })
    this.#giveHead({ status, headers: (rest.at(-1) ?? {}) as Headers })
    return this
  }

  override write(chunk: string | Buffer): boolean {
    return this.chunks.write(chunk)
  }

  override end(chunk?: unknown): this {
    this.chunks.end(chunk)
    return this
  }

  override destroy(): this {
    this.chunks.destroy()
    return this
  }
}
