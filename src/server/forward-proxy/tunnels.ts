import { type IncomingMessage, STATUS_CODES } from 'node:http'
import type { Server, Socket } from 'node:net'
import { createSecureContext } from 'node:tls'
import { codeOf, HttpError, messageOf } from '../../system/errors.js'
import { printable } from '../../value/printable.js'
import { RecentMap } from '../../value/recent.js'
import type { Protocols } from '../listening/protocols.js'
import type { Authority } from './authority.js'
import { CHALLENGE, sandboxFrom } from './credentials.js'
import { type Destination, destinationOf } from './destination.js'

export interface Tunnel extends Destination {
  sandbox: string | undefined
}

interface TunnelSettings {
  authority: Authority
  token: string | undefined
  clientCa: string | undefined
  alert(message: string): void
}

const TUNNEL = Symbol('tunnel')
const MOST_HOSTS = 1000

/** `_parent` is Node's name for the socket under TLS. */
type TunnelSocket = Socket & { [TUNNEL]?: Tunnel; _parent?: TunnelSocket | null }

export function tunnelOf(socket: TunnelSocket): (Tunnel & { isSecure: boolean }) | undefined {
  const tunnel = socket[TUNNEL] ?? socket._parent?.[TUNNEL]
  return tunnel && { ...tunnel, isSecure: tunnel !== socket[TUNNEL] }
}

/** Answers CONNECT as if it had reached the host, and serves what comes through. It never connects anywhere. */
export class Tunnels {
  readonly #servers = new RecentMap<Promise<Server>>(MOST_HOSTS)

  constructor(
    private readonly protocols: Protocols,
    private readonly settings: TunnelSettings,
  ) {}

  async open({ url = '', headers }: IncomingMessage, socket: TunnelSocket): Promise<void> {
    try {
      const sandbox = sandboxFrom(headers['proxy-authorization'], this.settings.token)
      const destination = destinationOf(url)
      const tls = await this.#serverFor(destination.name.replace(/^\[|\]$/g, ''))
      if (socket.destroyed || socket.readableEnded) return void socket.destroy()
      socket[TUNNEL] = { ...destination, sandbox }
      socket.write('HTTP/1.1 200 Connection Established\r\n\r\n')
      this.protocols.accept(socket, tls)
    } catch (error) {
      refuse(socket, error)
    }
  }

  #serverFor(host: string): Promise<Server> {
    return this.#servers.remember(host, () => this.#newServer(host))
  }

  async #newServer(host: string): Promise<Server> {
    const { authority, clientCa, alert } = this.settings
    const server = await this.protocols.tlsServer({
      ...(await authority.issue(host)),
      clientCa,
      // A client that has looked the name up itself connects to an address, and wants the name's certificate.
      SNICallback(name, give) {
        if (name.toLowerCase() === host) return give(null)
        authority
          .issue(name)
          .then((issued) => createSecureContext({ ...issued, ca: clientCa }))
          .then((context) => give(null, context), give)
      },
    })
    const onError = (error: Error): void => {
      if (!/ALERT_(UNKNOWN_CA|BAD_CERTIFICATE|CERTIFICATE_UNKNOWN)/.test(codeOf(error) ?? '')) return
      server.off('tlsClientError', onError)
      alert(`a client refused the certificate for ${host}; it has to trust ${authority.path}`)
    }
    return server.on('tlsClientError', onError)
  }
}

function refuse(socket: Socket, error: unknown): void {
  const status = error instanceof HttpError ? error.status : 500
  const body = `${printable(messageOf(error))}\n`
  const headers = {
    ...(status === 407 ? CHALLENGE : {}),
    Connection: 'close',
    'Content-Type': 'text/plain; charset=utf-8',
    'Content-Length': Buffer.byteLength(body),
  }
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`)
  socket
    .resume()
    .end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`, () => socket.destroy())
}
