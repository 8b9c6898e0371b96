import { createHash } from 'node:crypto'
import { atMost } from '../../../storage/at-most.js'
import { checked, checksumOf } from '../../../storage/checksum.js'
import type { StoredPath } from '../../../storage/stored-path.js'
import type { Mount } from '../mount.js'
import { checkedDigest, WrongDigest } from '../read-request.js'
import { tooLarge } from '../validate-file.js'
import type { Policy } from './policy.js'
import { S3Error } from './s3-error.js'

export interface SentObject {
  content: AsyncIterable<Buffer>
  policy: Policy
  /** Reads a header of a PUT, or a field of a POST. */
  stated(name: string): string | undefined
}

const AMZ_CHECKSUMS = ['crc32', 'sha1', 'sha256']

/** Stores the bytes unless their size or a digest is wrong. Like S3 it checks no more; the rest comes with promotion. */
export async function putObject(
  file: StoredPath,
  { content, policy, stated }: SentObject,
  { settings }: Mount,
): Promise<{ size: number; etag: string }> {
  const { validation } = settings
  let chunks = atMost(content, validation.maxSize, new S3Error('EntityTooLarge', tooLarge(validation).message))
  const signedSize = `the presign is for ${policy.size} bytes`
  if (policy.size !== undefined) chunks = atMost(chunks, policy.size, new S3Error('EntityTooLarge', signedSize))
  const md5 = checkedDigest(stated('content-md5'))
  if (md5) chunks = checked(chunks, checksumOf('md5', md5), new WrongDigest())
  for (const algorithm of AMZ_CHECKSUMS) {
    const name = `x-amz-checksum-${algorithm}`
    const digest = stated(name)
    if (digest)
      chunks = checked(
        chunks,
        checksumOf(algorithm, digest),
        new S3Error('BadDigest', `the body does not match ${name}`),
      )
  }
  const hash = createHash('md5')
  let size = 0
  async function* measured(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      hash.update(chunk)
      size += chunk.length
      yield chunk
    }
    if (policy.method === 'put' && size < (policy.size ?? 0)) throw new S3Error('EntityTooSmall', signedSize)
  }
  await file.put(measured())
  return { size, etag: `"${hash.digest('hex')}"` }
}
