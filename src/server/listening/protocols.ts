import { createServer, IncomingMessage, type Server } from 'node:http'
import type { Http2Server } from 'node:http2'
import type { Server as NetServer, Socket } from 'node:net'
import type { TlsOptions } from 'node:tls'
import { textReply } from '../../engine/respond/fixed-reply.js'
import { sendOrDrop } from '../../engine/respond/send.js'
import { awaitsContinue } from '../../request/expect-continue.js'
import type { NodeRequest, NodeResponse } from '../../request/raw-request.js'
import { MAX_HEADER_SIZE, STALL_MS } from '../../request/read-body.js'
import type { Certificate } from './certificate.js'
import { onClientEnd } from './half-close.js'
import { HEADERS_TOO_LARGE, refuseMalformed } from './malformed-request.js'
import { whenFree } from './upgrade.js'

export type RequestHandler = (incoming: NodeRequest, outgoing: NodeResponse) => void

type TlsSettings = Pick<Certificate, 'cert' | 'key' | 'clientCa'> & Pick<TlsOptions, 'SNICallback'>

const TLS_HANDSHAKE = 0x16
const HTTP2_PREFACE = Buffer.from('PRI * HTTP/2.0')
const IDLE_MS = 72_000
/** Headers somewhat beyond the limit are let in, so that the client can be told why they are refused. */
const HTTP2_LIMITS = {
  maxSessionMemory: 256,
  maxHeaderListPairs: 2000,
  settings: { maxHeaderListSize: 4 * MAX_HEADER_SIZE },
}

/**
 * Once a server listens for upgrades, Node hands it every request that asks for one and stops reading the body.
 * Java and curl ask for h2c on ordinary requests, so only WebSocket handshakes may count.
 */
class Http1Request extends IncomingMessage {
  declare asksForUpgrade: boolean

  get upgrade(): boolean {
    return this.asksForUpgrade && (this.method === 'CONNECT' || this.headers.upgrade?.toLowerCase() === 'websocket')
  }

  set upgrade(asked: boolean) {
    this.asksForUpgrade = asked
  }
}

/** HTTP/1.1, HTTP/2 and TLS behind one port. The first bytes of a connection tell which it is. */
export class Protocols {
  readonly #http1: Server
  #http2: Promise<Http2Server> | undefined
  #tls: NetServer | undefined

  constructor(
    private readonly handle: RequestHandler,
    private readonly stallMs = STALL_MS,
  ) {
    // Uploads may take any time. Connections idle for longer than clients keep them, so that none is closed in use.
    const limits = {
      requestTimeout: 0,
      headersTimeout: stallMs,
      connectionsCheckingInterval: stallMs / 12,
      keepAliveTimeout: IDLE_MS,
      maxHeaderSize: MAX_HEADER_SIZE,
    }
    this.#http1 = createServer({ IncomingMessage: Http1Request, requireHostHeader: false, ...limits }, handle)
    this.#http1.on('upgrade', (incoming, socket: Socket, head) =>
      whenFree(incoming, socket, head, (outgoing) => handle(incoming, outgoing)),
    )
    this.#http1.on('checkContinue', this.#handleExpecting)
    this.#http1.on('clientError', refuseMalformed)
    // Without this, Node abandons the requests of a client that ends its side of the connection.
    Object.assign(this.#http1, { httpAllowHalfOpen: true })
    this.#http1.on('connection', (socket: Socket) => socket.on('end', onClientEnd))
    // This server is handed its connections and never listens itself, but that event starts its time-outs.
    this.#http1.emit('listening')
  }

  /** Node would ask for the body at once, before any pair has had its say. */
  readonly #handleExpecting: RequestHandler = (incoming, outgoing) => {
    awaitsContinue(incoming, outgoing)
    this.handle(incoming, outgoing)
  }

  async offerTls(certificate: Certificate): Promise<void> {
    this.#tls = await this.tlsServer(certificate)
  }

  /** Ends TLS, and serves what is inside. It listens nowhere, and is for `accept`. */
  async tlsServer({ clientCa, ...own }: TlsSettings): Promise<NetServer> {
    const tls = await import('node:tls')
    // A client without a certificate is let in, so that pairs can say how it is refused.
    const mutual = clientCa ? { ca: clientCa, requestCert: true, rejectUnauthorized: false } : {}
    const server = tls.createServer(
      { ...own, ...mutual, handshakeTimeout: this.stallMs, ALPNProtocols: ['h2', 'http/1.1'] },
      (socket) => {
        socket.on('error', ignore)
        if (clientCa && !socket.authorized && socket.getPeerX509Certificate()) socket.destroy()
        else if (socket.alpnProtocol === 'h2') void this.#toHttp2(socket)
        else this.#http1.emit('connection', Object.assign(socket, { allowHalfOpen: true }))
      },
    )
    return server.on('tlsClientError', (_, socket: Socket) => socket.destroy())
  }

  /** Hands over each CONNECT, with a socket whose next bytes are the tunnel's. Otherwise Node closes the connection. */
  onConnect(tunnel: (incoming: IncomingMessage, socket: Socket) => void): void {
    this.#http1.on('connect', (incoming, socket: Socket, head: Buffer) => {
      socket.off('end', onClientEnd).setTimeout(0).pause()
      if (head.length > 0) socket.unshift(head)
      tunnel(incoming, socket)
    })
  }

  /** Takes a new connection, or a tunnel with a TLS server of its own. */
  accept(socket: Socket, tls = this.#tls, seen: Buffer = Buffer.alloc(0)): void {
    const giveUp = (): void => void socket.destroy()
    if (seen.length === 0) socket.on('error', ignore)
    socket.setTimeout(this.stallMs).once('timeout', giveUp).once('end', giveUp)
    socket.resume().once('data', (chunk: Buffer) => {
      socket.setTimeout(0).off('timeout', giveUp).off('end', giveUp)
      const bytes = Buffer.concat([seen, chunk])
      const startsPreface = HTTP2_PREFACE.subarray(0, bytes.length).equals(bytes.subarray(0, HTTP2_PREFACE.length))
      if (startsPreface && bytes.length < HTTP2_PREFACE.length) return this.accept(socket, tls, bytes)
      socket.pause().unshift(bytes)
      if (startsPreface) {
        void this.#toHttp2(socket)
      } else if (bytes[0] === TLS_HANDSHAKE && tls) {
        socket.allowHalfOpen = false
        tls.emit('connection', socket)
      } else {
        this.#http1.emit('connection', socket)
        socket.resume()
      }
    })
  }

  close(): void {
    this.#http1.close()
  }

  async #toHttp2(socket: Socket): Promise<void> {
    socket.allowHalfOpen = false
    this.#http2 ??= import('node:http2').then((http2) =>
      http2
        .createServer(HTTP2_LIMITS, withinHeaderLimit(this.handle))
        .on('checkContinue', withinHeaderLimit(this.#handleExpecting))
        .on('session', (session) => session.setTimeout(IDLE_MS, () => session.close())),
    )
    const server = await this.#http2
    if (!socket.destroyed) server.emit('connection', socket)
  }
}

function withinHeaderLimit(handle: RequestHandler): RequestHandler {
  return (incoming, outgoing) => {
    let size = 0
    for (const text of incoming.rawHeaders) size += text.length + 2
    if (size <= MAX_HEADER_SIZE) handle(incoming, outgoing)
    else sendOrDrop(outgoing, textReply(431, `${HEADERS_TOO_LARGE}\n`))
  }
}

/** A connection's errors end that connection, which is all there is to do about them. */
function ignore(): void {}
