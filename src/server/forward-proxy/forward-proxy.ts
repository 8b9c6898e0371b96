import { textReply } from '../../engine/respond/fixed-reply.js'
import { sendOrDrop } from '../../engine/respond/send.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import type { Project } from '../../engine/snapshot/project.js'
import { isLoopbackHost } from '../../request/loopback.js'
import type { NodeRequest } from '../../request/raw-request.js'
import { SANDBOX_HEADER } from '../../request/sandbox-target.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { printable } from '../../value/printable.js'
import { RecentMap } from '../../value/recent.js'
import { asList } from '../../value/value.js'
import type { Protocols, RequestHandler } from '../listening/protocols.js'
import type { SandboxPorts } from '../listening/sandbox-ports.js'
import type { Log } from '../log/log.js'
import type { ServerOptions } from '../options/server-options.js'
import { FORWARDED, type RoutedRequest } from '../routing/routed-request.js'
import { fallbackProxy } from '../setup/fallback-proxy.js'
import { Authority } from './authority.js'
import { CHALLENGE, DEFAULT_USER, sandboxFrom } from './credentials.js'
import { type Destination, destinationIn, isThisMachine } from './destination.js'
import { coversHost, type HostPattern, hostPattern } from './host-patterns.js'
import { Tunnels, tunnelOf } from './tunnels.js'

export interface ProxyAddress {
  /** For HTTPS_PROXY. Off loopback it holds the token. */
  url: string
  /** The path of the authority's certificate, for clients to trust. */
  certificate: string
}

interface ServerParts {
  project: Project
  log: Log
  controlToken: string | undefined
  ports: SandboxPorts
}

const MOST_UPSTREAMS = 1000

/** Lets clients use the server as their HTTP_PROXY and HTTPS_PROXY. */
export class ForwardProxy {
  /** The pair that passes requests on, by origin. */
  readonly #upstreams = new RecentMap<Pair | undefined>(MOST_UPSTREAMS)

  private constructor(
    private readonly passed: HostPattern[],
    private readonly authority: Authority,
    private readonly token: string | undefined,
    private readonly parts: ServerParts,
  ) {}

  static async open({ pass, host = 'localhost' }: ServerOptions, parts: ServerParts): Promise<ForwardProxy> {
    const passed = asList(pass).map(hostPattern)
    // --control-open leaves the control routes without a token, but not the proxy.
    const token = isLoopbackHost(host) ? undefined : (parts.controlToken ?? crypto.randomUUID().replaceAll('-', ''))
    return new ForwardProxy(passed, await Authority.open(), token, parts)
  }

  addressAt(serverUrl: string): ProxyAddress {
    const credentials = this.token === undefined ? '' : `${DEFAULT_USER}:${encodeURIComponent(this.token)}@`
    return { url: serverUrl.replace('//', () => `//${credentials}`), certificate: this.authority.path }
  }

  takeTunnels(protocols: Protocols, clientCa: string | undefined): void {
    const alert = (message: string): void => this.parts.log.alert(message)
    const tunnels = new Tunnels(protocols, { authority: this.authority, token: this.token, clientCa, alert })
    protocols.onConnect((incoming, socket) => void tunnels.open(incoming, socket))
  }

  /** Wraps the handler of all requests. Those that did not come to the proxy pass untouched. */
  before(handle: RequestHandler): RequestHandler {
    return (incoming, outgoing) => {
      try {
        this.#admit(incoming as RoutedRequest)
      } catch (error) {
        const reply = textReply(error instanceof HttpError ? error.status : 500, `${printable(messageOf(error))}\n`)
        return sendOrDrop(outgoing, { ...reply, headers: { ...reply.headers, ...(reply.status === 407 && CHALLENGE) } })
      }
      handle(incoming, outgoing)
    }
  }

  /** The destination is what the proxy was asked for, and never a Host header, which anyone may send to the port. */
  #admit(incoming: RoutedRequest): void {
    const { socket, url = '/', headers } = incoming
    const tunnel = tunnelOf(socket)
    const destination = tunnel ?? destinationIn(url)
    if (!destination) return
    const sandbox = tunnel ? tunnel.sandbox : sandboxFrom(headers['proxy-authorization'], this.token)
    if (sandbox !== undefined) headers[SANDBOX_HEADER] ??= sandbox
    dropProxyHeaders(incoming)
    // A client that has no exception for loopback also asks the proxy for mockctl's own ports.
    const isHere = isThisMachine(destination, socket)
    const owner = isHere ? this.parts.ports.sandboxOf({ socket: { localPort: destination.port } }) : undefined
    if (owner !== undefined) headers[SANDBOX_HEADER] = owner
    else if (!isHere || destination.port !== socket.localPort)
      incoming[FORWARDED] = { fallback: this.#upstreamFor(destination) }
  }

  #upstreamFor(destination: Destination & { isSecure: boolean }): Pair | undefined {
    if (!this.passed.some((pattern) => coversHost(pattern, destination))) return undefined
    const origin = `${destination.isSecure ? 'https' : 'http'}://${destination.name}:${destination.port}`
    return this.#upstreams.remember(origin, () => fallbackProxy(origin, this.parts.project.snapshot.parts))
  }
}

/** They are for the proxy alone, and the token must reach neither history nor a recording. */
function dropProxyHeaders({ rawHeaders }: NodeRequest): void {
  for (let at = rawHeaders.length - 2; at >= 0; at -= 2)
    if (/^proxy-(authorization|connection)$/i.test(rawHeaders[at] as string)) rawHeaders.splice(at, 2)
}
