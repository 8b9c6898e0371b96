import { HttpError, messageOf } from '../system/errors.js'
import { loadOptional } from '../system/load-optional.js'
import { maskStorageUrls } from '../value/storage-url.js'
import type { Chunks } from './storage.js'

// What the storages on other machines have in common.

export const SHUTTING_DOWN = 'mockctl is shutting down'

export function loadClient<Module>(name: string, toInstall = name): Module {
  const client = loadOptional<Module>(name)
  if (client) return client
  throw new HttpError(
    501,
    `this storage needs the package ${name}, which is not installed; run "npm install ${toInstall}"`,
  )
}

export function unavailable(storage: string, cause: unknown): HttpError {
  return new HttpError(503, maskStorageUrls(`${storage} is unavailable: ${messageOf(cause)}`))
}

/** Cuts a stream into blocks of the size that a storage wants. */
export class Blocks {
  #pending: Buffer[]
  #length: number

  /** `start` is what came before the stream and did not fill a block. */
  constructor(start: Buffer = Buffer.alloc(0)) {
    this.#pending = [start]
    this.#length = start.length
  }

  async *full(chunks: Chunks, nextSize: () => number): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.#pending.push(chunk)
      this.#length += chunk.length
      for (let size = nextSize(); this.#length >= size; size = nextSize()) {
        const all = this.rest()
        this.#pending = [all.subarray(size)]
        this.#length -= size
        yield all.subarray(0, size)
      }
    }
  }

  /** What has not filled a block. */
  rest(): Buffer {
    const [first, second] = this.#pending
    return first && !second ? first : Buffer.concat(this.#pending)
  }
}
