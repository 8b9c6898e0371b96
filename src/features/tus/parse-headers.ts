import { CHECKSUM_ALGORITHMS, type Checksum, checksumOf } from '../../storage/checksum.js'
import { HttpError } from '../../system/errors.js'
import { quoted } from '../../value/printable.js'
import { setKey } from '../../value/value.js'
import type { TusInfo } from './tus-upload.js'

export const TUS_VERSION = '1.0.0'
export const UPLOAD_TYPE = 'application/offset+octet-stream'

type RequestHeaders = Record<string, string>

export function parseMetadata(header: string | undefined): TusInfo['metadata'] {
  const metadata: TusInfo['metadata'] = {}
  for (const pair of header ? header.split(',') : []) {
    const [key = '', value = '', more] = pair.trim().split(' ')
    const isBase64 = value.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(value)
    if (more !== undefined || !/^\p{ASCII}+$/u.test(key) || !isBase64)
      throw new HttpError(400, `Upload-Metadata should list keys with base64 values, not ${quoted(pair)}`)
    if (Object.hasOwn(metadata, key)) throw new HttpError(400, `Upload-Metadata has the key ${quoted(key)} twice`)
    setKey(metadata, key, value ? Buffer.from(value, 'base64').toString() : null)
  }
  return metadata
}

export function parseByteCount(headers: RequestHeaders, name: 'Upload-Length' | 'Upload-Offset'): number | undefined {
  const text = headers[name.toLowerCase()]
  if (text === undefined) return undefined
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text)
  throw new HttpError(400, `${name} should be a number of bytes`)
}

/** The length of a new upload. Undefined if it is deferred. */
export function parseLength(headers: RequestHeaders): number | undefined {
  const length = parseByteCount(headers, 'Upload-Length')
  const deferral = headers['upload-defer-length']
  if (deferral !== (length === undefined ? '1' : undefined))
    throw new HttpError(400, 'the request needs either Upload-Length or Upload-Defer-Length: 1')
  return length
}

export function parseChecksum(headers: RequestHeaders): Checksum | undefined {
  const { 'upload-checksum': header, 'content-md5': md5 } = headers
  if (header === undefined) return md5 === undefined ? undefined : checksumOf('md5', md5)
  const [, name = '', digest] = /^(\S+) ([A-Za-z0-9+/]+={0,2})$/.exec(header) ?? []
  if (!digest) throw new HttpError(400, 'Upload-Checksum should be an algorithm, a space and a base64 digest')
  const algorithm = name.toLowerCase()
  if (!CHECKSUM_ALGORITHMS.includes(algorithm))
    throw new HttpError(400, `the checksum algorithm ${quoted(name)} is not one of ${CHECKSUM_ALGORITHMS.join(', ')}`)
  return checksumOf(algorithm, digest)
}
