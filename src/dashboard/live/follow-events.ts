import { readEvents } from '../../client/read-events.js'
import type { ControlApi } from './control-api.js'

/** In each tenth of a second. Nobody can read more, and the server need not shape the rest. */
const MOST_AT_ONCE = 25
/** The server sends a heartbeat every 15 seconds. */
const SILENCE_MS = 40_000

/** The events of one connection. It uses fetch, because an EventSource could carry the token only in its URL. */
export async function* followEvents(api: ControlApi, stop: AbortSignal): ReturnType<typeof readEvents> {
  const silence = new AbortController()
  let watchdog: number | undefined
  const expectMore = (): void => {
    clearTimeout(watchdog)
    watchdog = window.setTimeout(() => silence.abort(), SILENCE_MS)
  }
  async function* chunks(body: Response['body']): AsyncGenerator<Uint8Array> {
    // Safari cannot iterate over a stream. A broken one counts as ended.
    for (const reader = body?.getReader(); ; expectMore()) {
      const chunk = await reader?.read().catch(() => undefined)
      if (!chunk?.value) return
      yield chunk.value
    }
  }
  try {
    expectMore()
    const signal = AbortSignal.any([stop, silence.signal])
    yield* readEvents(chunks((await api.open('GET', `/events?limit=${MOST_AT_ONCE}`, { signal })).body))
  } finally {
    clearTimeout(watchdog)
    silence.abort()
  }
}
