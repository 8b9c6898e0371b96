import { fixedReply, jsonReply, textReply } from '../../engine/respond/fixed-reply.js'
import { mountedPath } from '../../engine/respond/mount.js'
import type { Exchange, Reply } from '../../engine/respond/responder.js'
import { YEAR_IN_SECONDS } from '../../storage/download-headers.js'
import { downloadReply } from '../../storage/download-reply.js'
import { optionsReply } from '../../storage/options-reply.js'
import { HttpError } from '../../system/errors.js'
import { serveDerivation } from './derivations/serve-derivation.js'
import { asS3Error, directPost, directPut, isPresigned } from './direct/direct-upload.js'
import { multipartHandlers } from './direct/multipart-routes.js'
import { presign } from './direct/presign.js'
import { S3Error } from './direct/s3-error.js'
import { cacheFile } from './keep-file.js'
import { fileUrl, type Handlers, type Mount, openMount } from './mount.js'
import { parseClaim, promote } from './promote.js'
import { readJson } from './read-request.js'
import { deserializeFile, type SerializedFile } from './serialized-file.js'
import { ShrineError } from './shrine-error.js'
import { UploadForm } from './upload-form.js'
import { type Address, isStorageName } from './uploaded-file.js'
import type { UploadsSettings } from './uploads-settings.js'
import { InvalidFile } from './validate-file.js'

const PATHS = '/, /presign, /promote, /cache/:id, /store/:id, /download/:file, /s3/params and /s3/multipart'

export async function serveUploads(exchange: Exchange, settings: UploadsSettings): Promise<Reply> {
  const { request } = exchange.context
  const { method } = request
  const { base, below } = mountedPath(request, settings.segments.length)
  try {
    const handlers = handlersAt(below, await openMount(exchange, settings, base.slice(request.prefix.length)))
    if (!handlers) throw new ShrineError(404, `the paths of this mount are ${PATHS}`, 'Not Found')
    const handle = Object.hasOwn(handlers, method) && handlers[method]
    if (handle) return await handle()
    const allowed = { Allow: Object.keys(handlers).join(', ') }
    if (method === 'OPTIONS') return optionsReply(request, allowed)
    const reply = refusal(new ShrineError(405, `${method} is not allowed here`, 'Method Not Allowed'), settings)
    return { ...reply, headers: { ...reply.headers, ...allowed } }
  } catch (error) {
    if (!(error instanceof HttpError) || exchange.signal.aborted) throw error
    return refusal(error, settings)
  }
}

function refusal(error: HttpError, { errors }: UploadsSettings): Reply {
  if (error instanceof S3Error) return error.reply
  if (errors === 'text') return textReply(error.status, error instanceof ShrineError ? error.text : error.message)
  return jsonReply(error.status, { errors: error instanceof InvalidFile ? error.errors : [error.message] })
}

function handlersAt([first, ...rest]: string[], mount: Mount): Handlers | undefined {
  const [second, third] = rest
  const readable = (read: () => Promise<Reply>): Handlers => ({ GET: read, HEAD: read })
  const presigning = { GET: async () => jsonReply(200, await presign(mount), { 'Cache-Control': 'no-store' }) }
  if (first === undefined) return { POST: () => receiveUpload(mount) }
  if (second === undefined) {
    if (first === 'presign') return presigning
    if (first === 'promote') return { POST: () => promoteSent(mount) }
    return first === 'cache' ? { POST: () => receiveDirect(mount) } : undefined
  }
  if (first === 's3' && second === 'params' && third === undefined) return presigning
  if (first === 's3' && second === 'multipart') return multipartHandlers(rest.slice(1), mount)
  if (first === 'download') return readable(() => downloadSerialized(deserializeFile(second), mount))
  if (first === 'derivations') {
    const { derivations } = mount.settings
    if (!derivations) throw new ShrineError(404, 'this mount has no "derivations"', 'Not Found')
    return readable(() => serveDerivation(rest, derivations, mount))
  }
  if (!isStorageName(first) || third !== undefined) return undefined
  const address = { storage: first, id: second }
  return {
    ...readable(() => download(address, mount)),
    DELETE: () => mount.uploadStore.take(address, async () => fixedReply({ status: 204, headers: {} })),
    ...(first === 'cache' && {
      PUT: () => directPut(second, mount).catch((error) => Promise.reject(asS3Error(error))),
    }),
  }
}

/** The mount's own path is Shrine's upload endpoint, and is the bucket for a form that has a presign's fields. */
function receiveUpload(mount: Mount): Promise<Reply> {
  const form = new UploadForm(mount.exchange)
  const receiving = form.receive(async (file) => {
    if (isPresigned(form)) return directPost(form, file, mount)
    const upload = await cacheFile(mount, file)
    mount.exchange.note({ upload })
    return jsonReply(200, mount.settings.answersWithUrl ? { data: upload, url: fileUrl(mount, upload) } : upload)
  })
  return receiving.catch((error) => Promise.reject(isPresigned(form) ? asS3Error(error) : error))
}

function receiveDirect(mount: Mount): Promise<Reply> {
  const form = new UploadForm(mount.exchange)
  return form.receive((file) => directPost(form, file, mount)).catch((error) => Promise.reject(asS3Error(error)))
}

async function promoteSent(mount: Mount): Promise<Reply> {
  const upload = await promote(mount, parseClaim(await readJson(mount.exchange)))
  mount.exchange.note({ upload })
  return jsonReply(200, upload)
}

async function download(address: Address, { exchange, uploadStore, settings: { redirects } }: Mount): Promise<Reply> {
  const { upload, file, stats } = await uploadStore.find(address)
  const { filename, mime_type: type } = upload.metadata
  return downloadReply(exchange, { file, stats, type, filename, disposition: 'inline', redirects })
}

/** Shrine's download endpoint, where the URL may carry the name and the type. */
async function downloadSerialized(
  wanted: SerializedFile,
  { exchange, uploadStore, settings: { redirects } }: Mount,
): Promise<Reply> {
  const { upload, file, stats } = await uploadStore.find(wanted)
  const filename = wanted.metadata?.filename ?? upload.metadata.filename ?? upload.id
  const type = wanted.metadata?.mime_type ?? upload.metadata.mime_type
  const cacheControl = `max-age=${YEAR_IN_SECONDS}`
  return downloadReply(exchange, {
    file,
    stats,
    type,
    filename,
    disposition: 'inline',
    redirects,
    alwaysEncoded: true,
    cacheControl,
  })
}
