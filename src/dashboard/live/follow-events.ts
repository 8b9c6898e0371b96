import { readEvents } from '../../client/read-events.js'
import type { Transport } from '../../client/transport.js'

/** In each tenth of a second. Nobody can read more, and the server need not shape the rest. */
const MOST_AT_ONCE = 25
/** The server sends a heartbeat every 15 seconds. */
const SILENCE_MS = 40_000

/** The events of one connection. It uses fetch, because an EventSource could carry the token only in its URL. */
export async function* followEvents(api: Transport, stop: AbortSignal): ReturnType<typeof readEvents> {
  const silence = new AbortController()
  let watchdog: number | undefined
  const expectMore = (): void => {
    clearTimeout(watchdog)
    watchdog = window.setTimeout(() => silence.abort(), SILENCE_MS)
  }
  async function* watched(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      expectMore()
      yield chunk
    }
  }
  try {
    expectMore()
    const signal = AbortSignal.any([stop, silence.signal])
    const { chunks } = await api.open('GET /events', { limit: MOST_AT_ONCE }, { signal })
    yield* readEvents({ chunks: watched(chunks) })
  } finally {
    clearTimeout(watchdog)
    silence.abort()
  }
}
