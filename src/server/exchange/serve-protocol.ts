import type { Readable } from 'node:stream'
import type { Outlet, ProtocolCall } from '../../engine/hooks/protocol.js'
import { PROTOCOLS } from '../../engine/hooks/protocol.js'
import { deliver } from '../../engine/respond/deliver.js'
import type { Reply, ResponseServices } from '../../engine/respond/responder.js'
import { sendOrDrop } from '../../engine/respond/send.js'
import { askForBody } from '../../request/expect-continue.js'
import type { MockRequest } from '../../request/mock-request.js'
import { NO_BYTES } from '../../request/read-body.js'
import type { Headers } from '../../store/entries.js'
import type { Awaitable } from '../../system/awaitable.js'
import { messageOf } from '../../system/errors.js'
import { clip } from '../../value/printable.js'
import { MockExchange } from './mock-exchange.js'
import { PausingBody } from './pausing-body.js'
import { readHttp2Body } from './read-http2-body.js'
import type { RequestBody } from './request-body.js'
import { serveRequest } from './serve-request.js'

/** Hands a request to the protocol that claims it. False if none does. */
export function serveProtocol(exchange: MockExchange): boolean {
  if (exchange.isPlainGet) return false
  for (const protocol of PROTOCOLS) {
    const serve = protocol.claim?.(exchange.request, exchange.incoming.headers, exchange.snapshot.parts)
    if (!serve) continue
    exchange.shareRun()
    serve(new ClaimedCall(exchange)).catch((error) => {
      exchange.server.log.warn(`${clip(exchange.request.url, 160)} failed: ${messageOf(error)}`)
      exchange.outgoing.destroy()
    })
    return true
  }
  return false
}

class ClaimedCall implements ProtocolCall {
  readonly incoming: ProtocolCall['incoming']
  readonly outgoing: ProtocolCall['outgoing']
  readonly services: ProtocolCall['services']
  readonly request: MockRequest

  constructor(private readonly exchange: MockExchange) {
    this.incoming = exchange.incoming
    this.outgoing = exchange.outgoing
    this.services = exchange.services
    this.request = exchange.request
  }

  get signal(): AbortSignal {
    return this.exchange.signal
  }

  get hasFallback(): boolean {
    return this.exchange.fallback !== undefined
  }

  get asItIs(): ProtocolCall['asItIs'] {
    return {
      send: (reply) => sendOrDrop(this.outgoing, this.exchange.forClient(reply)),
      deliver: (reply, response, tap) => deliver(this.exchange.forClient(reply), response, this.exchange, tap),
    }
  }

  withCors(headers: Headers): Headers {
    return this.exchange.withCors(headers)
  }

  readBody(): Awaitable<Buffer> {
    askForBody(this.incoming)
    const { incoming, body, passOn } = this.exchange
    const isUntouched = 'stream' in incoming && !body.bytes && !passOn && !incoming.readableDidRead
    return isUntouched ? readHttp2Body(incoming.stream, this.services.maxBody) : body.read(this.services.maxBody)
  }

  rawBody(): Readable {
    askForBody(this.incoming)
    return this.exchange.rawBody()
  }

  ask(request: MockRequest, sent: () => Readable, outlet: Outlet): Awaitable<void> {
    const bytes = request.raw.content ?? NO_BYTES
    const body: RequestBody = { bytes, request: () => request, read: () => bytes, stream: sent, discard() {} }
    return serveRequest(new DecodedExchange(this.exchange, body, outlet))
  }

  askAsSent(outlet: Outlet): Awaitable<void> {
    const body = new PausingBody(this.request, this.exchange.body, this.incoming)
    return serveRequest(new DecodedExchange(this.exchange, body, outlet))
  }
}

/** One decoded request. Several may follow each other on the connection of the one that carries them. */
class DecodedExchange extends MockExchange {
  constructor(
    private readonly carrier: MockExchange,
    body: RequestBody,
    override readonly outlet: Outlet,
  ) {
    // Only a body that was read whole can be put back for a host app.
    super(carrier.incoming, carrier.outgoing, body, carrier.server, carrier.body.bytes && carrier.passOn)
  }

  override get signal(): AbortSignal {
    return this.carrier.signal
  }

  override get services(): ResponseServices {
    const { services } = this.server
    const { record } = services
    if (!record) return services
    const recordDecoded: ResponseServices['record'] = async (proxied) => {
      const calls = await this.outlet.decodeProxied(proxied).catch((error) => {
        this.server.log.warn(`could not record ${clip(this.request.path, 160)}: ${messageOf(error)}`)
        return []
      })
      for (const call of calls) await record(call)
    }
    return { ...services, record: recordDecoded }
  }

  override send(reply: Reply): void {
    this.outlet.send(reply)
  }
}
