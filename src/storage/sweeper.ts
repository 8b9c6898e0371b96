import type { ResponseServices } from '../engine/respond/responder.js'
import { messageOf } from '../system/errors.js'
import { placesOf, SANDBOXES } from './places.js'
import type { Storage } from './storage.js'
import { INFO, type StoredPath } from './stored-path.js'

/** One kind of upload that expires. */
export interface Sweep {
  /** For the log, as in "tus uploads". */
  what: string
  /** The folder that has them, below each sandbox's. */
  below: string[]
  /** Removes the upload if it has expired. `finished` says that it never will. */
  visit(folder: StoredPath, id: string, services: ResponseServices): Promise<'finished' | undefined>
}

const SHORTEST_PAUSE = 1000
const LONGEST_PAUSE = 60_000

/** Removes the expired uploads of all sandboxes below `root`, from now until shutdown. */
export function keepSweeping(kind: Sweep, root: StoredPath, expires: number, services: ResponseServices): void {
  const pause = Math.min(Math.max(expires, SHORTEST_PAUSE), LONGEST_PAUSE)
  const swept = services.shared(`sweeper of ${kind.what} ${pause} ${root.key}`, () => new Set<Storage>())
  if (swept.has(root.storage)) return
  swept.add(root.storage)
  const sweeper = new Sweeper(kind, root, services)
  let timer: NodeJS.Timeout | undefined
  const run = async (): Promise<void> => {
    await placesOf(services).track(sweeper.sweep())
    if (!services.signal.aborted) timer = setTimeout(run, pause).unref()
  }
  services.signal.addEventListener('abort', () => clearTimeout(timer))
  void run()
}

class Sweeper {
  /** Uploads that never expire, so that a remote storage is not asked about them again. */
  #finished = new Set<string>()
  #lastFailure = ''

  constructor(
    private readonly kind: Sweep,
    private readonly root: StoredPath,
    private readonly services: ResponseServices,
  ) {}

  async sweep(): Promise<void> {
    const finished = new Set<string>()
    try {
      for await (const [folder, id] of this.#uploads()) {
        if (this.services.signal.aborted) return
        if (
          this.#finished.has(id) ||
          (await this.kind.visit(folder, id, this.services).catch((error) => this.#report(error))) === 'finished'
        )
          finished.add(id)
      }
      this.#finished = finished
    } catch (error) {
      this.#report(error)
    }
  }

  async *#uploads(): AsyncGenerator<[folder: StoredPath, id: string]> {
    const sandboxes = this.root.below(SANDBOXES)
    for (const home of [this.root, ...(await sandboxes.list()).map((name) => sandboxes.below(name))]) {
      const folder = home.below(...this.kind.below)
      for (const name of await folder.list()) if (name.endsWith(INFO)) yield [folder, name.slice(0, -INFO.length)]
    }
  }

  #report(error: unknown): undefined {
    const failure = messageOf(error)
    if (failure !== this.#lastFailure) this.services.log(`cannot expire ${this.kind.what}: ${failure}`)
    this.#lastFailure = failure
  }
}
