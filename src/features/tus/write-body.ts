import type { Exchange } from '../../engine/respond/responder.js'
import { atMost } from '../../storage/at-most.js'
import { bodyChunks } from '../../storage/body-chunks.js'
import { CHECKSUM_MISMATCH, checked } from '../../storage/checksum.js'
import type { StoredPath } from '../../storage/stored-path.js'
import { HttpError } from '../../system/errors.js'
import { parseChecksum } from './parse-headers.js'
import type { TusSettings } from './tus-settings.js'
import type { TusInfo } from './tus-upload.js'

export const INTERRUPTION = new Error('the upload has reached interrupt_after')

export interface Write {
  file: StoredPath
  info: TusInfo
  offset: number
  stop?: AbortSignal
}

/**
 * Appends the request's body, held to the upload's size, `interrupt_after` and the checksum. If the body breaks off,
 * what came is kept and the cause is returned. If it turns out to be wrong, nothing is kept and this throws.
 */
export async function writeBody(exchange: Exchange, settings: TusSettings, write: Write): Promise<unknown> {
  const { file, info, offset, stop } = write
  const { maxSize = Number.POSITIVE_INFINITY, interruptAfter } = settings
  const { headers } = exchange.context.request
  const checksum = parseChecksum(headers)
  const room = Math.max((info.size ?? maxSize) - offset, 0)
  const tooLarge = new HttpError(413, `the upload has room for ${room} more bytes`)
  if (Number(headers['content-length']) > room) throw tooLarge
  const sent = atMost(bodyChunks(exchange, stop), room, tooLarge)
  const isCut = !info.interrupted && interruptAfter !== undefined && interruptAfter - offset < room
  const chunks = isCut ? atMost(sent, interruptAfter - offset, INTERRUPTION) : sent

  if (checksum) {
    const mismatch = new HttpError(CHECKSUM_MISMATCH, 'the body does not match its checksum')
    return appendWhole(write, checked(chunks, checksum, mismatch)).catch((error) =>
      error === INTERRUPTION ? error : Promise.reject(error),
    )
  }
  let breakage: unknown
  async function* untilBreak(): AsyncGenerator<Buffer> {
    try {
      yield* chunks
    } catch (error) {
      if (error === tooLarge) throw error
      breakage = error
    }
  }
  await file.append(untilBreak(), info.size)
  return breakage
}

/** A disk appends in place, so the body waits in a file of its own: not even a crash may store an unchecked byte. */
async function appendWhole({ file, info }: Write, chunks: AsyncIterable<Buffer>): Promise<void> {
  if (!file.storage.pathOf) return file.append(chunks, info.size)
  const waiting = file.withEnding('.part')
  try {
    await waiting.put(chunks)
    await file.append(waiting.read(), info.size)
  } finally {
    await waiting.remove()
  }
}
