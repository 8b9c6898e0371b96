import { createHash } from 'node:crypto'
import { crc32 } from 'node:zlib'

export const CHECKSUM_ALGORITHMS = ['sha1', 'sha256', 'sha384', 'sha512', 'md5', 'crc32']
export const CHECKSUM_MISMATCH = 460
export const MD5_IN_BASE64 = /^[A-Za-z0-9+/]{22}==$/

export interface Checksum {
  update(chunk: Buffer): unknown
  matches(): boolean
}

/** `algorithm` is one of CHECKSUM_ALGORITHMS, and `digest` is in base64. */
export function checksumOf(algorithm: string, digest: string): Checksum {
  const expected = Buffer.from(digest, 'base64')
  if (algorithm === 'crc32') return crcChecksum(expected)
  const hash = createHash(algorithm)
  return { update: (chunk) => hash.update(chunk), matches: () => hash.digest().equals(expected) }
}

/** tus does not say how a CRC is spelled, so both its four bytes and its decimal digits count. */
function crcChecksum(expected: Buffer): Checksum {
  let crc = 0
  return {
    update(chunk) {
      crc = crc32(chunk, crc)
    },
    matches: () => (expected.length === 4 && expected.readUInt32BE() === crc) || expected.toString() === String(crc),
  }
}

/** Shows each chunk to `observer` on its way. */
export async function* observed(
  chunks: AsyncIterable<Buffer>,
  observer: { update(chunk: Buffer): unknown },
): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    observer.update(chunk)
    yield chunk
  }
}

/** Throws after the last chunk unless they match, so that a storage keeps none of them. */
export async function* checked(
  chunks: AsyncIterable<Buffer>,
  checksum: Checksum,
  mismatch: Error,
): AsyncGenerator<Buffer> {
  yield* observed(chunks, checksum)
  if (!checksum.matches()) throw mismatch
}
