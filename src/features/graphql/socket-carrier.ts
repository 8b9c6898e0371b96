import type { Bundle } from '../../engine/hooks/carrier.js'
import { speaksGraphql } from './carried.js'

const HEADER = 'sec-websocket-protocol'

/** A WebSocket whose client offers a GraphQL subprotocol. */
export const socketCarrier: Bundle = {
  carries: ({ raw: { rawHeaders } }) =>
    rawHeaders.some(
      (name, at) =>
        name.length === HEADER.length &&
        name.toLowerCase() === HEADER &&
        /\bgraphql-(transport-)?ws\b/.test(rawHeaders[at + 1] ?? ''),
    ),
  isFor: speaksGraphql,
  serve: async (outer, ask) => (await import('./socket.js')).acceptSocket(outer, ask),
}
