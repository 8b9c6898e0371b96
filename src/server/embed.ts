import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { Duplex } from 'node:stream'
import { asList } from '../value/value.js'
import type { ControlAccess } from './control/control-access.js'
import { whenFree } from './listening/upgrade.js'
import { mockRouter } from './router.js'
import type { Middleware, RoutedRequest } from './routing/routed-request.js'
import type { ServerParts } from './server-parts.js'

export interface Embedded {
  /** For `app.use`, in Express, Connect and their like. */
  handler(request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void): void
  /** For a server's `upgrade` event. A handshake that no pair takes goes to `next`, or is left to other listeners. */
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer, next?: () => void): void
}

export interface EmbedOptions {
  /** Hands a request that no pair answers on to the app, after the bucket has it. False answers it with a 404. */
  passMisses?: boolean
  /** Where the handler is mounted, for `upgrade`. `app.use` of an Express app tells that by itself. */
  base?: string
}

/** What Express writes on an app that is mounted in another. */
interface Mounted {
  mountpath?: unknown
  parent?: { path(): string }
}

/** A server's Router, for a host app. */
export function embed(server: ServerParts, access: ControlAccess, { passMisses = true, base }: EmbedOptions): Embedded {
  const router = mockRouter(server, { access, host: { passesMisses: passMisses } })
  const mountPaths = new Set(asList(base))

  const handle: Middleware = (incoming, outgoing, next) => {
    const request = incoming as RoutedRequest & { originalUrl?: string }
    const { baseUrl: hostBase, url: hostUrl } = request
    request.baseUrl ??= mountPathOf(request.originalUrl, request.url)
    if (mountPaths.size < 100) mountPaths.add(request.baseUrl)
    router(incoming, outgoing, (error) => {
      request.baseUrl = hostBase
      request.url = hostUrl
      next(error)
    })
  }
  // With these members Express takes it for an app, and tells it where it is mounted.
  const handler = Object.assign(handle, { handle, set() {}, emit() {} }) as Middleware & Mounted

  const upgrade: Embedded['upgrade'] = (incoming, socket, head, next) => {
    const { url = '/' } = incoming
    const connection = socket as Socket & { server?: NodeJS.EventEmitter }
    const pass = (): void => {
      incoming.url = url
      if (next) next()
      else if ((connection.server?.listenerCount('upgrade') ?? 1) < 2)
        socket.end('HTTP/1.1 404 Not Found\r\nConnection: close\r\n\r\n')
    }
    const told = asList(handler.mountpath).flatMap((path) =>
      typeof path === 'string' ? `${handler.parent?.path() ?? ''}${path}` : [],
    )
    const known = [...told, ...mountPaths].map((path) => path.replace(/\/{2,}/g, '/').replace(/\/$/, ''))
    const baseUrl = (known.length > 0 ? known : [''])
      .sort((a, b) => b.length - a.length)
      .find((path) => url.startsWith(path) && /^([/?]|$)/.test(url.slice(path.length)))
    // Node has taken its own listener off, and an error without one would end the host's process.
    socket.on('error', () => {})
    if (baseUrl === undefined) return pass()
    Object.assign(incoming, { baseUrl, url: url.slice(baseUrl.length).replace(/^\/?/, '/') })
    whenFree(incoming, connection, head, (outgoing) =>
      router(incoming, outgoing, () => {
        outgoing.detachSocket(connection)
        pass()
      }),
    )
  }
  return { handler, upgrade }
}

/** Connect takes the mount path off the URL, and does not keep it. */
function mountPathOf(originalUrl: string | undefined, url = '/'): string {
  const [whole = '', below = ''] = [originalUrl, url].map((text) => text?.split('?', 1)[0])
  if (whole.endsWith(below)) return whole.slice(0, whole.length - below.length)
  return below === '/' ? whole : ''
}
