import type { Chunks } from './storage.js'

/** Passes on `limit` bytes, and throws if there are more. */
export async function* atMost(chunks: Chunks, limit: number, excess: Error): AsyncGenerator<Buffer> {
  let left = limit
  for await (const chunk of chunks) {
    if (left > 0) yield chunk.length > left ? chunk.subarray(0, left) : chunk
    left -= chunk.length
    if (left < 0) throw excess
  }
}
