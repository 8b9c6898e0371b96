import { rangedReply } from '../engine/respond/file-reply.js'
import { fixedReply } from '../engine/respond/fixed-reply.js'
import type { Exchange, Reply } from '../engine/respond/responder.js'
import { HttpError } from '../system/errors.js'
import { child } from '../value/value.js'
import { downloadHeaders, labelOf, type Offer } from './download-headers.js'
import { publicPrefix } from './public-prefix.js'
import { isSameSignature, signerFor } from './signer.js'
import type { FileStats } from './storage.js'
import type { StoredPath } from './stored-path.js'

export interface Download extends Offer {
  file: StoredPath
  stats: FileStats
  /** The mount's `redirect_download`. */
  redirects: boolean
  cacheControl?: string
}

const PRESIGN_SECONDS = 15 * 60

export async function downloadReply(exchange: Exchange, download: Download): Promise<Reply> {
  const { file, stats, cacheControl } = download
  const headers = downloadHeaders(download)
  // A presigned URL holds for GET alone.
  const redirects = download.redirects && exchange.context.request.method !== 'HEAD'
  const location =
    redirects &&
    (await (file.storage.presign?.(file.key, labelOf(download), PRESIGN_SECONDS) ?? ownPresign(exchange, file)))
  if (location) return fixedReply({ status: 302, headers: { Location: location, 'Cache-Control': 'no-store' } })
  return rangedReply(exchange.context.request, (start, end) => file.read({ start, end }), stats, {
    status: 200,
    headers: { ...headers, ...(cacheControl && { 'Cache-Control': cacheControl }) },
  })
}

/** Stands in for a storage that serves no files. Undefined where the request has come by such a URL. */
async function ownPresign(exchange: Exchange, file: StoredPath): Promise<string | undefined> {
  const { request, now } = exchange.context
  const sign = await signerFor(exchange, ['download', file.name])
  const [expires, signature] = ['Expires', 'Signature'].map((name) => child(request.query, name))
  if (signature === undefined) {
    const Expires = String(Math.floor(now() / 1000) + PRESIGN_SECONDS)
    const query = new URLSearchParams({ Expires, Signature: sign(Expires) })
    return `${exchange.origin}${publicPrefix(request)}${request.path}?${query}`
  }
  if (typeof expires !== 'string' || typeof signature !== 'string' || !isSameSignature(signature, sign(expires)))
    throw new HttpError(403, 'the signature does not match')
  if (Number(expires) * 1000 < now()) throw new HttpError(403, 'the presigned URL has expired')
  return undefined
}
