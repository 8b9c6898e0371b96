import type { BucketEntry, HistoryEntry, LiveEvent } from '../../api/index.js'
import type { Transport } from '../../client/transport.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { EntryLog, MOST_ENTRIES } from './entry-log.js'
import { followEvents } from './follow-events.js'
import { paced } from './paced.js'

export type Connection = 'connecting' | 'live' | 'offline' | 'locked'

/** The server's events, and the feed's own: `connection`, `entries`, and `tick` for what has no event. */
export type Topic = LiveEvent['name'] | 'connection' | 'entries' | 'tick'

const TICK_MS = 2000
const DRAW_MS = 60
const CALM_MS = 700
const FIRST_RETRY_MS = 250
const LONGEST_RETRY_MS = 3000

/** Follows one sandbox: holds its newest traffic, and tells what else has changed. */
export class Feed {
  connection: Connection = 'connecting'
  /** Why it is offline. */
  failure = ''
  /** Whether the lists have been read at least once. */
  isLoaded = false
  /** Requests come faster than the stream carries them; the gaps are filled once they slow down. */
  isSampling = false
  readonly history = new EntryLog<HistoryEntry>()
  readonly bucket = new EntryLog<BucketEntry>()
  readonly #events = new EventTarget()
  #drawTimer: number | undefined
  #calmTimer: number | undefined

  constructor(readonly api: Transport) {}

  /** Gives the function that ends the subscription. */
  on(topics: readonly Topic[], listener: () => void): () => void {
    const subscription = new AbortController()
    for (const topic of topics) this.#events.addEventListener(topic, listener, { signal: subscription.signal })
    return () => subscription.abort()
  }

  /** Connects, and connects again, until it is stopped or the token is refused. */
  async follow(stop: AbortSignal): Promise<void> {
    const ticker = setInterval(
      () => this.connection === 'live' && this.#events.dispatchEvent(new Event('tick')),
      TICK_MS,
    )
    stop.addEventListener('abort', () => clearInterval(ticker))
    for (let wait = FIRST_RETRY_MS; !stop.aborted; wait = Math.min(wait * 2, LONGEST_RETRY_MS)) {
      try {
        for await (const event of followEvents(this.api, stop)) {
          wait = FIRST_RETRY_MS
          this.#take(event)
        }
        this.failure = 'The connection was closed'
      } catch (error) {
        if (error instanceof HttpError && error.status === 401) return this.#become('locked')
        this.failure = messageOf(error)
      }
      if (stop.aborted) return
      this.#become('offline')
      await new Promise((resolve) => setTimeout(resolve, wait))
    }
  }

  /** Reads both lists afresh. */
  readonly reread = paced(async () => {
    // A failure here also ends the event stream, whose next connection reads again.
    await Promise.allSettled([
      this.history.replace(() => this.api.call('GET /history', { limit: MOST_ENTRIES })),
      this.bucket.replace(() => this.api.call('GET /bucket', { limit: MOST_ENTRIES })),
    ])
    this.isLoaded = true
    this.#drawSoon()
  })

  #take({ name, data }: LiveEvent): void {
    if (name === 'hello') this.#become('live')
    if (name === 'hello' || name === 'removed') this.reread()
    if (name === 'skipped') this.#fillGapsLater()
    if (name === 'history' || name === 'amended') this.history.add(data)
    if (name === 'bucket') this.bucket.add(data)
    this.#drawSoon()
    // A reset shows only as a removal, and it changes the call counts.
    this.#events.dispatchEvent(new Event(name === 'removed' ? 'history' : name))
  }

  #fillGapsLater(): void {
    this.isSampling = true
    clearTimeout(this.#calmTimer)
    this.#calmTimer = window.setTimeout(() => {
      this.isSampling = false
      this.reread()
    }, CALM_MS)
  }

  #drawSoon(): void {
    this.#drawTimer ??= window.setTimeout(() => {
      this.#drawTimer = undefined
      this.history.flush()
      this.bucket.flush()
      this.#events.dispatchEvent(new Event('entries'))
    }, DRAW_MS)
  }

  #become(connection: Connection): void {
    this.connection = connection
    this.#events.dispatchEvent(new Event('connection'))
  }
}
