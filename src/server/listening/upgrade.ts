import { type IncomingMessage, ServerResponse } from 'node:http'
import type { RoutedRequest } from '../routing/routed-request.js'
import { UPGRADE } from '../routing/routed-request.js'
import type { HttpSocket } from './half-close.js'

/**
 * Lets a WebSocket handshake go through the Router, and be answered like any request if no pair accepts it.
 * Node hands it over at once, even while requests before it on the connection are unanswered, so it waits for those.
 */
export function whenFree(
  incoming: IncomingMessage,
  socket: HttpSocket,
  head: Buffer,
  handle: (outgoing: ServerResponse) => void,
): void {
  const earlier = socket._httpMessage
  if (earlier) {
    // Node no longer tells the response that the socket has room.
    const resume = (): boolean => earlier.emit('drain')
    socket.on('drain', resume)
    earlier.once('finish', () => {
      socket.off('drain', resume)
      setImmediate(whenFree, incoming, socket, head, handle)
    })
    return
  }
  if (!socket.writable) return void socket.destroy()
  // The answer before it has started the connection's idle timer.
  socket.setTimeout(0)
  ;(incoming as RoutedRequest)[UPGRADE] = { socket, head }
  const outgoing = new ServerResponse(incoming)
  outgoing.shouldKeepAlive = false
  outgoing.assignSocket(socket)
  outgoing.on('finish', () => socket.destroySoon())
  socket.on('drain', () => outgoing.emit('drain'))
  handle(outgoing)
}
