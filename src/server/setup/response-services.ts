import { setMaxListeners } from 'node:events'
import type { ResponseServices } from '../../engine/respond/responder.js'
import type { Awaitable } from '../../system/awaitable.js'

/** Owns what responses share for the life of a server. */
export class SharedServices implements ResponseServices {
  readonly #shutdown = new AbortController()
  readonly #things = new Map<string, unknown>()
  readonly #disposers: (() => Awaitable<void>)[] = []
  record: ResponseServices['record']
  readonly signal: AbortSignal = this.#shutdown.signal

  constructor(
    readonly maxBody: number,
    readonly log: (message: string) => void,
    readonly transact: ResponseServices['transact'],
  ) {
    setMaxListeners(0, this.signal)
  }

  shared<Thing>(key: string, create: () => Thing, dispose?: (thing: Thing) => Awaitable<void>): Thing {
    if (!this.#things.has(key)) {
      const thing = create()
      this.#things.set(key, thing)
      if (dispose) this.#disposers.push(() => dispose(thing))
    }
    return this.#things.get(key) as Thing
  }

  /** Tells all that is under way to stop. */
  abort(): void {
    this.#shutdown.abort()
  }

  async dispose(): Promise<void> {
    await Promise.allSettled(this.#disposers.splice(0).map(async (dispose) => dispose()))
  }
}
