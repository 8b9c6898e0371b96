import { createServer, request as httpRequest } from 'node:http'
import { duplexPair } from 'node:stream'
import { PROTOCOLS } from '../../engine/hooks/protocol.js'
import { MockRequest } from '../../request/mock-request.js'
import type { RawRequest } from '../../request/raw-request.js'
import type { Target } from '../../request/sandbox-target.js'
import { HttpError } from '../../system/errors.js'
import { type RoutedRequest, TARGET } from '../routing/routed-request.js'
import type { ServerParts } from '../server-parts.js'
import { MockExchange } from './mock-exchange.js'
import { OwnBody } from './request-body.js'
import { serveRequest } from './serve-request.js'

/** These describe the first connection, or an encoding that the kept body no longer has. */
const LEFT_OUT =
  /^(:|(connection|keep-alive|upgrade|http2-settings|te|expect|transfer-encoding|content-(length|encoding))$)/i

/** Nobody reads the answer, so a stream or a hang must end by itself. */
const LONGEST_MS = 30_000

/**
 * Has the pairs answer a kept request once more. It goes over a connection in memory, so it needs no address,
 * certificate or host app. Settles when the answer has ended, however it did.
 */
export function sendAgain(
  raw: RawRequest,
  target: Pick<Target, 'sandbox' | 'prefix'>,
  server: ServerParts,
): Promise<void> {
  const { method, url, content, isSecure, clientCert, remoteAddress } = raw
  const request = new MockRequest(raw)
  const { headers } = request
  refuseUnrepeatable(request, server)
  const sent = raw.rawHeaders.filter((_, at) => !LEFT_OUT.test(raw.rawHeaders[at - (at % 2)] ?? ''))
  if (raw.rawHeaders.includes(':authority') && headers.host) sent.push('host', headers.host)
  if (content || headers['content-length'] !== undefined) sent.push('content-length', String(content?.length ?? 0))

  const [near, far] = duplexPair()
  const receiver = createServer({ maxHeaderSize: 2 ** 17, requireHostHeader: false }, (incoming, outgoing) => {
    const routed = Object.assign(incoming, { [TARGET]: { ...target, url } }) as RoutedRequest
    const exchange = new MockExchange(routed, outgoing, new OwnBody(incoming), server, undefined)
    Object.assign(exchange.request.raw, { isSecure, clientCert, remoteAddress })
    void serveRequest(exchange)
  })
  receiver.emit('connection', far)

  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer)
      near.destroy()
      far.destroy()
      resolve()
    }
    const timer = setTimeout(end, LONGEST_MS).unref()
    far.on('close', end)
    httpRequest({ method, path: url, headers: sent, setHost: false, createConnection: () => near })
      .on('response', (answer) => answer.on('error', end).on('end', end).resume())
      .on('error', end)
      .end(content)
  })
}

function refuseUnrepeatable(request: MockRequest, { project }: ServerParts): void {
  const { raw, headers } = request
  const protocol = PROTOCOLS.find(({ claim }) => claim?.(request, headers, project.snapshot.parts))
  const refusal = (what: string): HttpError => new HttpError(409, `${what} cannot be sent again`)
  if (/websocket/i.test(headers.upgrade ?? '')) throw refusal('a WebSocket')
  if (protocol || raw.decodedTo) throw refusal(`a ${protocol?.name ?? 'decoded'} call`)
  if (!raw.content && (Number(headers['content-length']) > 0 || headers['transfer-encoding']))
    throw refusal('a request whose body was not kept')
}
