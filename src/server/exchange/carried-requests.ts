import { type IncomingMessage, ServerResponse } from 'node:http'
import { PassThrough, Readable } from 'node:stream'
import type { CarriedRequest, Carrier } from '../../engine/hooks/carrier.js'
import type { Head } from '../../engine/respond/responder.js'
import { MockRequest } from '../../request/mock-request.js'
import type { Headers } from '../../store/entries.js'
import { type RoutedRequest, UPGRADE } from '../routing/routed-request.js'
import { MockExchange } from './mock-exchange.js'
import type { RequestBody } from './request-body.js'

/** What describes the outer request's own body or handshake. */
const NOT_INHERITED = /^(content-|sec-websocket-|:(?!authority))|^(connection|upgrade|transfer-encoding|expect)$/

/** Sends each carried request the same way as one from the wire: through `serve`. */
export async function serveCarried(
  outer: MockExchange,
  carrier: Carrier,
  serve: (exchange: MockExchange) => void,
): Promise<void> {
  const reply = await carrier.serve(outer, async (carried) => {
    carried.signal.throwIfAborted()
    const body = carriedBody(outer.request, carried)
    const incoming: RoutedRequest = Object.create(outer.incoming, {
      method: { value: 'POST' },
      [UPGRADE]: { value: undefined },
    })
    const outgoing = new CapturedResponse(incoming as IncomingMessage, carried.signal)
    // A fault on the wire ends the connection that carries the request.
    if (!('stream' in outer.outgoing)) Object.assign(outgoing, { socket: outer.outgoing.socket })
    serve(new MockExchange(incoming, outgoing, body, outer.server, undefined))
    return { ...(await outgoing.head), body: outgoing.chunks }
  })
  if (reply) outer.send(reply)
}

function carriedBody({ raw, prefix }: MockRequest, { json, headers }: CarriedRequest): RequestBody {
  const bytes = Buffer.from(json)
  const own = { ...headers, 'content-type': 'application/json', 'content-length': String(bytes.length) }
  const inherited = raw.rawHeaders.filter((_, at) => {
    const name = (raw.rawHeaders[at - (at % 2)] as string).toLowerCase()
    return !NOT_INHERITED.test(name) && !Object.hasOwn(own, name)
  })
  const rawHeaders = [...inherited, ...Object.entries(own).flat()]
  const request = new MockRequest({ ...raw, method: 'POST', rawHeaders, content: bytes, form: undefined }, prefix)
  return { bytes, request: () => request, read: () => bytes, stream: () => Readable.from([bytes]), discard() {} }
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
