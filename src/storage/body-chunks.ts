import type { Exchange } from '../engine/respond/responder.js'
import { STALL_MS } from '../request/read-body.js'
import { HttpError } from '../system/errors.js'

const WAKING_EVENTS = ['readable', 'end', 'close', 'error']

/**
 * The request's body as it arrives. If it breaks off, all that came is given before the error. A stream's own
 * iterator would lose what was buffered, and would destroy the request when left early, so that no answer could follow.
 */
export async function* bodyChunks(exchange: Exchange, stop?: AbortSignal): AsyncGenerator<Buffer> {
  const { incoming, signal } = exchange
  const body = exchange.rawBody()
  let wake = (): void => {}
  let hasStalled = false
  const onEvent = (): void => wake()
  const stall = setTimeout(() => {
    hasStalled = true
    wake()
  }, STALL_MS)
  for (const event of WAKING_EVENTS) body.on(event, onEvent)
  for (const source of [signal, stop]) source?.addEventListener('abort', onEvent)
  try {
    while (!body.readableEnded) {
      if (stop?.aborted) throw new HttpError(409, 'another request has taken this upload over')
      const chunk: Buffer | null = body.read()
      if (chunk) {
        yield chunk
        hasStalled = false
        stall.refresh()
      } else if (body.destroyed || signal.aborted) {
        break
      } else if (hasStalled) {
        throw new HttpError(408, 'the request body stalled')
      } else {
        await new Promise<void>((resolve) => {
          wake = resolve
        })
      }
    }
    // An HTTP/2 request that was cancelled still emits "end".
    const isWhole = 'stream' in incoming ? body.readableEnded && !incoming.aborted : incoming.complete
    if (!isWhole) throw new HttpError(400, 'the client left before the request was complete')
  } finally {
    clearTimeout(stall)
    for (const event of WAKING_EVENTS) body.off(event, onEvent)
    for (const source of [signal, stop]) source?.removeEventListener('abort', onEvent)
  }
}
