import type { ServerHttp2Stream } from 'node:http2'
import { tooLarge } from '../../request/decompress.js'
import { NO_BYTES } from '../../request/read-body.js'
import type { Awaitable } from '../../system/awaitable.js'
import { HttpError } from '../../system/errors.js'

/**
 * Reads below Node's request object, which shows in the benchmark. There is no limit on pauses, since a client may
 * stream its messages at any pace.
 */
export function readHttp2Body(stream: ServerHttp2Stream, limit: number): Awaitable<Buffer> {
  const hasArrived = !stream.aborted && (stream.readableEnded || stream.state.remoteClose === 1)
  if (hasArrived && stream.readableLength <= limit) return stream.read() ?? NO_BYTES
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    let hasEnded = false
    const abandon = (): void => {
      if (!hasEnded) reject(new HttpError(400, 'the client left before the request was complete'))
    }
    stream.on('data', (chunk: Buffer) => {
      size += chunk.length
      if (size <= limit) chunks.push(chunk)
      else if (size - chunk.length <= limit) reject(tooLarge(limit))
    })
    stream.on('end', () => {
      // A stream that was cancelled still emits "end".
      hasEnded = !stream.aborted
      if (hasEnded) resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks))
    })
    stream.on('close', abandon)
    if (stream.destroyed) abandon()
  })
}
