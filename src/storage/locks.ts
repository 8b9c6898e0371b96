import type { ResponseServices } from '../engine/respond/responder.js'
import { takeLease } from './lease.js'
import type { StoredPath } from './stored-path.js'

type Work<Result> = (stop: AbortSignal) => Promise<Result>

const GRACE_MS = 1000

/** Lets one request at a time work on an upload, on all replicas. Its random name tells it from any other. */
export class Locks {
  readonly #last = new Map<string, { done: Promise<unknown>; stop: AbortController }>()

  constructor(private readonly services: ResponseServices) {}

  /**
   * `stop` aborts once another request has waited for a second. The holder may be reading from a connection that has
   * died unnoticed, and the newcomer is then the same client trying to resume.
   */
  hold<Result>({ name }: StoredPath, work: Work<Result>): Promise<Result> {
    return this.#queue(name, GRACE_MS, work)
  }

  /** For housekeeping, which must not cut a running upload short. */
  async holdIfIdle({ name }: StoredPath, work: Work<void>): Promise<void> {
    if (!this.#last.has(name)) await this.#queue(name, Number.POSITIVE_INFINITY, work)
  }

  async #queue<Result>(name: string, patience: number, work: Work<Result>): Promise<Result> {
    const before = this.#last.get(name)
    const stop = new AbortController()
    const timer = before && setTimeout(() => before.stop.abort(), patience)
    const result = Promise.resolve(before?.done).then(async () => {
      clearTimeout(timer)
      const release = await takeLease(this.services, { name, patience, onWanted: () => stop.abort() })
      return work(stop.signal).finally(release)
    })
    const own = { done: result.catch(() => {}), stop }
    this.#last.set(name, own)
    try {
      return await result
    } finally {
      if (this.#last.get(name) === own) this.#last.delete(name)
    }
  }
}
