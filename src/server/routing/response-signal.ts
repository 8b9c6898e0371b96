import { setMaxListeners } from 'node:events'
import type { NodeRequest, NodeResponse } from '../../request/raw-request.js'

/** Aborts when the response is over, the client leaves, or the server shuts down. */
export function responseSignal(incoming: NodeRequest, outgoing: NodeResponse, shutdown: AbortSignal): AbortSignal {
  const controller = new AbortController()
  setMaxListeners(0, controller.signal)
  const carrier = 'stream' in outgoing ? outgoing.stream : incoming.socket
  const abort = (): void => {
    shutdown.removeEventListener('abort', abort)
    controller.abort()
  }
  if (carrier.destroyed || outgoing.writableEnded || shutdown.aborted) {
    controller.abort()
  } else {
    // Node's HTTP/2 response does not tell of a HEAD request's stream closing.
    ;('stream' in outgoing ? outgoing.stream : outgoing).once('close', abort)
    shutdown.addEventListener('abort', abort)
  }
  return controller.signal
}
