import { type IncomingMessage, request } from 'node:http'
import type { Socket } from 'node:net'
import type { Duplex } from 'node:stream'
import { MAX_HEADER_SIZE } from '../../../request/read-body.js'
import { endToEndHeaders } from '../proxy-headers.js'
import type { Question, UpstreamAnswer } from './answer.js'

/** A WebSocket that the upstream has accepted. */
export interface Upgraded {
  response: IncomingMessage
  socket: Duplex
  head: Buffer
}

export function askOverHttp1(socket: Socket, question: Question): Promise<UpstreamAnswer | Upgraded> {
  const { method, target, headers, body, signal, onHints } = question
  return new Promise((resolve, reject) => {
    const asked = request({
      method,
      path: target,
      headers,
      signal,
      maxHeaderSize: MAX_HEADER_SIZE,
      createConnection: () => socket,
    })
    asked.on('error', reject)
    asked.on('information', ({ statusCode, rawHeaders }) => statusCode === 103 && onHints(endToEndHeaders(rawHeaders)))
    asked.on('upgrade', (response, upgraded, head) => resolve({ response, socket: upgraded, head }))
    asked.on('response', (response) => {
      const isChunked = /chunked/i.test(response.headers['transfer-encoding'] ?? '')
      const { trailer } = response.headers
      resolve({
        status: response.statusCode ?? 502,
        reason: response.statusMessage?.replace(/[^\t\x20-\x7e\x80-\xff]/g, ''),
        headers: { ...endToEndHeaders(response.rawHeaders), ...(isChunked && trailer ? { Trailer: trailer } : {}) },
        body: response,
        trailers: isChunked ? () => endToEndHeaders(response.rawTrailers) : undefined,
      })
    })
    if (body) body.sendTo(asked)
    else asked.end()
  })
}

const SETTINGS_FRAME = 4

/** Whether a failure shows that the upstream speaks only HTTP/2, and so has not acted on the request. */
export function asksForHttp2(error: unknown): boolean {
  const { code, rawPacket } = error as { code?: string; rawPacket?: Buffer }
  return (
    code === 'ERR_SSL_TLSV1_ALERT_NO_APPLICATION_PROTOCOL' || (rawPacket?.[0] === 0 && rawPacket[3] === SETTINGS_FRAME)
  )
}
