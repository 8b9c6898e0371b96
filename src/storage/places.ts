import { createHash } from 'node:crypto'
import { mkdtempSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Exchange, ResponseServices } from '../engine/respond/responder.js'
import { DEFAULT_SANDBOX } from '../store/store.js'
import type { Home } from './compile-home.js'
import { diskStorage } from './disk-storage.js'
import { Locks } from './locks.js'
import { newId } from './new-id.js'
import { openStorage } from './open-storage.js'
import type { Storage } from './storage.js'
import type { StorageAddress } from './storage-address.js'
import { StoredPath } from './stored-path.js'

/** Where one mount keeps its uploads. */
export interface StoragePlace {
  /** For all sandboxes. */
  root: StoredPath
  /** For the sandbox of the request. */
  folder: StoredPath
}

export const SANDBOXES = 'sandboxes'
/** How long a storage that does not answer may hold up a shutdown. */
const SHUTDOWN_GRACE_MS = 1000
const GENERATION = 'upload-generation'

export function placesOf(services: ResponseServices): Places {
  return services.shared(
    'upload-places',
    () => new Places(services),
    (places) => places.close(),
  )
}

/** The storages and folders of all upload mounts of one server. */
export class Places {
  readonly locks: Locks
  readonly #work = new Set<Promise<unknown>>()
  readonly #remote = new Map<string, Storage>()
  readonly #temporaryRoots = new Set<string>()
  /** By sandbox. A reset begins a new generation, and so an empty temporary folder. */
  readonly #generations = new Map<string, string>()
  #temporary: string | undefined

  constructor(services: ResponseServices) {
    this.locks = new Locks(services)
  }

  /** Without a home, `mount` tells the mounts apart. */
  async placeOf(exchange: Exchange, home: Home, mount: string[]): Promise<StoragePlace> {
    const { sandbox } = exchange
    if (home !== undefined) {
      const root = typeof home === 'string' ? new StoredPath(diskStorage, home) : this.#remoteRoot(home)
      return { root, folder: sandbox === DEFAULT_SANDBOX ? root : root.below(SANDBOXES, folderName(sandbox)) }
    }
    const generation = await this.#generationOf(exchange)
    this.#temporary ??= mkdtempSync(join(tmpdir(), 'mockctl-uploads-'))
    const root = new StoredPath(diskStorage, join(this.#temporary, hashOf(JSON.stringify(mount))))
    this.#temporaryRoots.add(root.key)
    return { root, folder: root.below(SANDBOXES, generation) }
  }

  /** Shutdown waits for this work, so that nothing writes after the folders are gone. */
  track<Result>(work: Promise<Result>): Promise<Result> {
    this.#work.add(work)
    return work.finally(() => this.#work.delete(work))
  }

  async close(): Promise<void> {
    const disconnect = (): Promise<unknown> =>
      Promise.allSettled([...this.#remote.values()].map((storage) => storage.close?.()))
    const impatience = setTimeout(disconnect, SHUTDOWN_GRACE_MS)
    while (this.#work.size > 0) await Promise.allSettled(this.#work)
    clearTimeout(impatience)
    await disconnect()
    if (this.#temporary) await rm(this.#temporary, { recursive: true, force: true })
  }

  /** Mounts that differ only in their prefix share a client, and so can copy within the storage. */
  #remoteRoot({ server, prefix }: StorageAddress): StoredPath {
    const key = JSON.stringify(server)
    const storage = this.#remote.get(key) ?? openStorage(server)
    this.#remote.set(key, storage)
    return new StoredPath(storage, prefix)
  }

  async #generationOf(exchange: Exchange): Promise<string> {
    const generation = await exchange.transact(({ settings }) => {
      if (!settings.has(GENERATION)) settings.set(GENERATION, newId())
      return String(settings.get(GENERATION))
    })
    if (this.#generations.get(exchange.sandbox) !== generation) await this.#beginGeneration(exchange, generation)
    return generation
  }

  /** This is also when the files of sandboxes that have been reset or have ended are removed. */
  async #beginGeneration(exchange: Exchange, generation: string): Promise<void> {
    const earlier = [...this.#generations]
    this.#generations.set(exchange.sandbox, generation)
    const live = new Set([DEFAULT_SANDBOX, ...(await exchange.liveSandboxes())])
    for (const [sandbox, old] of earlier) {
      if (live.has(sandbox) && sandbox !== exchange.sandbox) continue
      if (this.#generations.get(sandbox) === old) this.#generations.delete(sandbox)
      for (const root of this.#temporaryRoots) {
        // What cannot go now, because a request still writes there, goes at exit.
        await rm(join(root, SANDBOXES, old), { recursive: true, force: true }).catch(() => {})
      }
    }
  }
}

/** Upper case is hashed too, because some file systems ignore case. */
function folderName(sandbox: string): string {
  return /^[a-z0-9_-]{1,64}$/.test(sandbox) ? sandbox : `~${hashOf(sandbox)}`
}

function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32)
}
