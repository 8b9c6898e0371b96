import { setMaxListeners } from 'node:events'
import type { NodeRequest, NodeResponse } from '../request/request-facts.js'

/** Aborts when the response is over, the client leaves, or the server shuts down. */
export function responseSignal(incoming: NodeRequest, outgoing: NodeResponse, shutdown: AbortSignal): AbortSignal {
  const controller = new AbortController()
  setMaxListeners(0, controller.signal)
  // A pipelined response that is still waiting for its turn hears nothing of a lost connection itself.
  const carrier = 'stream' in outgoing ? outgoing.stream : incoming.socket
  const abort = (): void => {
    carrier.off('close', abort)
    shutdown.removeEventListener('abort', abort)
    controller.abort()
  }
  if (carrier.destroyed || outgoing.writableEnded || shutdown.aborted) {
    controller.abort()
  } else {
    carrier.setMaxListeners(0).on('close', abort)
    outgoing.on('close', abort)
    shutdown.addEventListener('abort', abort)
  }
  return controller.signal
}
