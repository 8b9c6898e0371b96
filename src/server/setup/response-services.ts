import { setMaxListeners } from 'node:events'
import type { ResponseServices } from '../../engine/respond/responder.js'
import type { Awaitable } from '../../system/awaitable.js'

type Given = Omit<ResponseServices, 'signal' | 'shared'>

/** What responses share for the life of a server. `abort` tells all that is under way to stop. */
export function openServices(given: Given): { services: ResponseServices; abort(): void; dispose(): Promise<void> } {
  const shutdown = new AbortController()
  const things = new Map<string, unknown>()
  const disposers: (() => Awaitable<void>)[] = []
  setMaxListeners(0, shutdown.signal)

  function shared<Thing>(key: string, create: () => Thing, dispose?: (thing: Thing) => Awaitable<void>): Thing {
    if (!things.has(key)) {
      const thing = create()
      things.set(key, thing)
      if (dispose) disposers.push(() => dispose(thing))
    }
    return things.get(key) as Thing
  }

  return {
    services: { ...given, signal: shutdown.signal, shared },
    abort: () => shutdown.abort(),
    dispose: async () => void (await Promise.allSettled(disposers.splice(0).map(async (dispose) => dispose()))),
  }
}
