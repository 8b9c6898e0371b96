import { extname, parse } from 'node:path'
import { rangedReply } from '../../../engine/respond/file-reply.js'
import type { Reply } from '../../../engine/respond/responder.js'
import { downloadHeaders, YEAR_IN_SECONDS } from '../../../storage/download-headers.js'
import { isSameSignature } from '../../../storage/signer.js'
import { HttpError } from '../../../system/errors.js'
import { quoted } from '../../../value/printable.js'
import type { Mount } from '../mount.js'
import { textParameter } from '../read-request.js'
import { FORMATS, resizerOf } from '../resize-image.js'
import { deserializeFile } from '../serialized-file.js'
import { ShrineError } from '../shrine-error.js'
import type { Derivations } from '../uploads-settings.js'
import { InvalidFile } from '../validate-file.js'
import { ResultCache } from './result-cache.js'
import { dimensionsOf, signDerivation } from './sign-derivation.js'

/** Shrine's derivation endpoint. `below` is the name, the arguments and the file. */
export async function serveDerivation(
  [name = '', ...args]: string[],
  derivations: Derivations,
  mount: Mount,
): Promise<Reply> {
  const { exchange, uploadStore } = mount
  const { request } = exchange.context
  checkSignature(derivations, mount)
  const maxAge = secondsLeft(mount)
  const way = derivations.names.get(name)
  if (!way) throw new ShrineError(404, `Unknown derivation ${quoted(name)}`)
  // Shrine lets a URL end in an extension, for the sake of CDNs.
  const source = deserializeFile(args.pop()?.replace(/\.\w+$/, '') ?? '')
  const { upload, file, stats } = await uploadStore.find(source).catch((error) => {
    throw error instanceof HttpError && error.status === 404
      ? new ShrineError(404, error.message, 'Source file not found')
      : error
  })
  const size = dimensionsOf(args, derivations)
  const format = FORMATS.get(upload.metadata.mime_type)
  if (!format) throw new InvalidFile([`a file of the type ${upload.metadata.mime_type} cannot be resized`])

  const [version, type, named, disposition] = ['version', 'type', 'filename', 'disposition'].map((key) =>
    textParameter(request.query, key),
  )
  const cache = exchange.services.shared('derivations', () => new ResultCache())
  const key = JSON.stringify([mount.identity, file.key, stats.size, stats.mtime, way, size, version])
  exchange.note({ upload, derivation: { name, args, cached: cache.has(key) } })
  const bytes = await cache.get(key, async () => (await resizerOf(file, format))(way, size))

  const filename = named ?? [name, ...args, parse(upload.id).name].join('-')
  const offer = downloadHeaders({
    type: type ?? upload.metadata.mime_type,
    filename: extname(filename) ? filename : `${filename}.${format}`,
    disposition: disposition === 'attachment' ? disposition : 'inline',
    alwaysEncoded: true,
  })
  const head = { status: 200, headers: { ...offer, 'Cache-Control': `public, max-age=${maxAge}` } }
  return rangedReply(
    request,
    (start, end) => bytes.subarray(start, end + 1),
    { size: bytes.length, mtime: stats.mtime },
    head,
  )
}

function checkSignature(derivations: Derivations, { exchange, settings }: Mount): void {
  const { path, url } = exchange.context.request
  const signedPath = path
    .split('/')
    .slice(settings.segments.length + 2)
    .join('/')
  const fields = url.slice(path.length + 1).split('&')
  const signature = new URLSearchParams(fields.join('&')).get('signature')
  if (signature === null) throw new ShrineError(403, 'Missing "signature" param')
  const asSent = fields.filter((field) => field.split('=')[0] !== 'signature').join('&')
  // Shrine encodes the query anew, so a signature survives a client that turns + into %20.
  const spellings = [asSent, new URLSearchParams(asSent).toString()]
  if (!spellings.some((query) => isSameSignature(signature, signDerivation(derivations, signedPath, query))))
    throw new ShrineError(403, 'Provided signature does not match the calculated signature')
}

function secondsLeft({ exchange: { context } }: Mount): number {
  const expiresAt = textParameter(context.request.query, 'expires_at')
  if (expiresAt === undefined) return YEAR_IN_SECONDS
  if (!/^-?\d{1,15}$/.test(expiresAt))
    throw new ShrineError(400, `"expires_at" should be Unix seconds, not ${quoted(expiresAt)}`)
  const left = Number(expiresAt) - context.now() / 1000
  if (left <= 0) throw new ShrineError(403, 'Request has expired')
  return Math.floor(left)
}
