import type { SecureContext } from 'node:tls'
import { headerOf, mergeHeaders } from '../../../engine/respond/headers.js'
import type { Question, UpstreamAnswer } from './answer.js'
import { connectTo, connectToGateway } from './connect.js'
import { gatewayFor, hostOf } from './gateway.js'
import { askOverHttp1, asksForHttp2, type Upgraded } from './http1.js'
import { askOverHttp2 } from './http2.js'

type Protocol = 'h2' | 'http/1.1'

interface UpstreamSettings {
  secureContext: SecureContext | undefined
  /** Undefined where it is to be found out. */
  http2: boolean | undefined
}

/** Speaks to one upstream. Each request has a connection of its own, which ends with it. */
export class Upstream {
  /** Set once it has turned HTTP/1.1 down. */
  #needsHttp2 = false

  constructor(private readonly settings: UpstreamSettings) {}

  async ask(question: Question, client: { isHttp2: boolean }): Promise<UpstreamAnswer | Upgraded> {
    const offered = this.#protocolsFor(question, client)
    const keepsLength = !client.isHttp2
    try {
      return await this.#askIn(offered, question, { keepsLength })
    } catch (error) {
      // Another server may have taken the upstream's place.
      this.#needsHttp2 = asksForHttp2(error)
      if (!this.#needsHttp2) throw error
      if (this.settings.http2 === false || headerOf(question.headers, 'upgrade'))
        throw new Error('it speaks only HTTP/2')
      if (question.body?.canRepeat === false) throw new Error('it speaks only HTTP/2; set "http2: true" in the proxy')
      question.body?.hold()
      return this.#askIn(['h2'], question, { keepsLength })
    }
  }

  /** A client of HTTP/1.1 gets that where it can, since HTTP/2 has no status text and changes the case of names. */
  #protocolsFor({ url, headers }: Question, client: { isHttp2: boolean }): Protocol[] {
    const { http2 } = this.settings
    if (http2 === false || headerOf(headers, 'upgrade')) return ['http/1.1']
    const isGrpc = /^application\/grpc($|[+;])/i.test(headerOf(headers, 'content-type') ?? '')
    if (http2 || isGrpc || this.#needsHttp2) return ['h2']
    return client.isHttp2 && url.protocol === 'https:' ? ['h2', 'http/1.1'] : ['http/1.1']
  }

  async #askIn(
    protocols: Protocol[],
    question: Question,
    options: { keepsLength: boolean },
  ): Promise<UpstreamAnswer | Upgraded> {
    const { url, signal, headers } = question
    const gateway = gatewayFor(url)
    const isHttp2Only = !protocols.includes('http/1.1')
    if (gateway && url.protocol === 'http:' && !isHttp2Only && !headerOf(headers, 'upgrade')) {
      // Many gateways make tunnels only to port 443.
      const whole = { target: url.origin + question.target, headers: mergeHeaders(headers, gateway.headers) }
      return askOverHttp1(await connectToGateway(gateway, signal), { ...question, ...whole })
    }
    // As in Node's own client, a Host that the pair sets is also the name that the certificate must have.
    const named = `http://${headerOf(headers, 'host')}`
    const serverName = hostOf(URL.canParse(named) ? new URL(named) : url)
    const socket = await connectTo(url, {
      signal,
      gateway,
      protocols,
      serverName,
      secureContext: this.settings.secureContext,
    })
    const isHttp2 = isHttp2Only || ('alpnProtocol' in socket && socket.alpnProtocol === 'h2')
    return isHttp2 ? askOverHttp2(socket, question, options) : askOverHttp1(socket, question)
  }
}
