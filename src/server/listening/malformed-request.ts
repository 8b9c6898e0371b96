import { STATUS_CODES } from 'node:http'
import type { Duplex } from 'node:stream'
import { codeOf } from '../../system/errors.js'

export const HEADERS_TOO_LARGE = 'the request line and headers are larger than 64 KB'

const KNOWN: Record<string, [status: number, cause: string]> = {
  HPE_HEADER_OVERFLOW: [431, HEADERS_TOO_LARGE],
  HPE_INVALID_URL: [400, 'the URL has a character that must be percent-encoded'],
  HPE_INVALID_METHOD: [400, 'this is not an HTTP method; for https://, start the server with --tls'],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'the request stalled'],
}

/** Node's own answer to a request that it cannot parse names no cause. */
export function refuseMalformed(error: Error, socket: Duplex): void {
  const [status, cause] = KNOWN[codeOf(error) ?? ''] ?? [400, error.message]
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: text/plain\r\n\r\n`
  if (socket.writable) socket.write(`${head}${cause}\n`)
  socket.destroy()
}
