import { once } from 'node:events'
import { failOnWire } from '../../engine/respond/faults.js'
import { fixedReply } from '../../engine/respond/fixed-reply.js'
import type { Exchange, Reply } from '../../engine/respond/responder.js'
import type { MockRequest } from '../../request/mock-request.js'
import { labelOf, type Offer } from '../../storage/download-headers.js'
import { downloadReply } from '../../storage/download-reply.js'
import { newId } from '../../storage/new-id.js'
import { joined, type StoredPath } from '../../storage/stored-path.js'
import type { Headers } from '../../store/entries.js'
import { HttpError } from '../../system/errors.js'
import type { ValueMap } from '../../value/value.js'
import { FINAL, partsOf } from './concatenation.js'
import type { TusEvent } from './hooks.js'
import { parseByteCount, parseLength, parseMetadata, UPLOAD_TYPE } from './parse-headers.js'
import type { TusSettings } from './tus-settings.js'
import { hasExpired, nameAndType, readUpload, type TusInfo, type TusUpload, uploadOf } from './tus-upload.js'
import { INTERRUPTION, writeBody } from './write-body.js'

/** One request to a tus mount. */
export class TusCall {
  readonly #request: MockRequest

  constructor(
    private readonly exchange: Exchange,
    private readonly settings: TusSettings,
    private readonly folder: StoredPath,
    /** The mount's URL as the client knows it. */
    private readonly url: string,
  ) {
    this.#request = exchange.context.request
  }

  async create(): Promise<Reply> {
    const { 'upload-concat': concat, 'upload-metadata': metadata } = this.#request.headers
    if (concat !== undefined && concat !== 'partial' && !concat.startsWith(FINAL))
      throw new HttpError(400, 'Upload-Concat should be "partial", or "final;" and a list of URLs')
    const parts = concat?.startsWith(FINAL) ? await this.#partsOf(concat) : undefined
    const info: TusInfo = {
      metadata: parseMetadata(metadata),
      upload_metadata: metadata || undefined,
      upload_concat: concat,
      ...this.#lifetime(),
      size: this.#allowed(parts?.reduce((sum, { offset }) => sum + offset, 0) ?? parseLength(this.#request.headers)),
    }
    const file = this.folder.below(newId()).withLabel(labelOf(this.#offer(info)))
    if (concat !== 'partial')
      this.settings.admit(this.#shown({ id: file.name, info, offset: 0 }), this.exchange.context)
    await file.writeInfo(info)
    try {
      await this.#writeFirst(file, info, parts)
    } catch (error) {
      await file.removeWithInfo().catch(() => {})
      throw error
    }
    const upload = existing(await uploadOf(file, info))
    await this.#announce(upload, upload.isFinished ? ['created', 'finished'] : ['created'])
    return fixedReply({ status: 201, headers: { Location: `${this.url}/${upload.id}`, ...headersOf(upload) } })
  }

  async describe(id: string): Promise<Reply> {
    const upload = await this.#find(id)
    const headers: Headers = { ...headersOf(upload), 'Cache-Control': 'no-store' }
    if (upload.info.upload_metadata) headers['Upload-Metadata'] = upload.info.upload_metadata
    return fixedReply({ status: 200, headers })
  }

  async append(id: string, stop: AbortSignal): Promise<Reply> {
    const before = await this.#find(id)
    const { offset } = before
    const file = before.file.withLabel(labelOf(this.#offer(before.info)))
    const info = { ...before.info, ...this.#lifetime(), size: this.#lengthAfterPatch(before) }
    const breakage = await writeBody(this.exchange, this.settings, { file, info, offset, stop })
    if (breakage === INTERRUPTION) info.interrupted = true
    if (JSON.stringify(info) !== JSON.stringify(before.info)) await file.writeInfo(info)
    const upload = existing(await uploadOf(file, info))
    await this.#announce(upload, upload.isFinished && !before.isFinished ? ['finished'] : [])
    if (breakage === INTERRUPTION) await this.#dropConnection()
    if (breakage) throw breakage
    return fixedReply({ status: 204, headers: headersOf(upload) })
  }

  async terminate(id: string): Promise<Reply> {
    const upload = await this.#find(id)
    await upload.file.removeWithInfo()
    await this.#announce(upload, ['terminated'])
    return fixedReply({ status: 204, headers: {} })
  }

  async download(id: string): Promise<Reply> {
    const { file, stats, info, offset, isFinished } = await this.#find(id)
    if (!isFinished) throw new HttpError(409, `the upload is not finished: ${offset} bytes have come so far`)
    return downloadReply(this.exchange, { file, stats, ...this.#offer(info), redirects: this.settings.redirects })
  }

  #offer(info: TusInfo): Offer {
    return { ...nameAndType(info), disposition: this.settings.disposition, alwaysEncoded: true }
  }

  #partsOf(concat: string): Promise<TusUpload[]> {
    if (['upload-length', 'upload-defer-length'].some((name) => name in this.#request.headers))
      throw new HttpError(400, 'a final upload takes its length from its parts, so the request may not give one')
    return partsOf(concat, this.folder, this.exchange.context.now())
  }

  async #writeFirst(file: StoredPath, info: TusInfo, parts: TusUpload[] | undefined): Promise<void> {
    if (parts) return file.put(joined(parts.map((part) => part.file)))
    if (this.#request.mediaType !== UPLOAD_TYPE) return file.append([], info.size)
    const breakage = await writeBody(this.exchange, this.settings, { file, info, offset: 0 })
    // Dropping this connection would leave the client without a URL to resume, so the drop waits for its PATCH.
    if (breakage === INTERRUPTION) return file.append([], info.size)
    if (breakage) throw breakage
  }

  /** Throws unless the request may write to the upload. */
  #lengthAfterPatch({ info, offset }: TusUpload): number | undefined {
    const { headers, mediaType } = this.#request
    if (info.upload_concat?.startsWith(FINAL)) throw new HttpError(403, 'a final upload cannot be changed')
    if (mediaType !== UPLOAD_TYPE) throw new HttpError(415, `Content-Type should be ${UPLOAD_TYPE}`)
    const sentOffset = parseByteCount(headers, 'Upload-Offset')
    if (sentOffset === undefined) throw new HttpError(400, 'the request needs the header Upload-Offset')
    if (sentOffset !== offset) throw new HttpError(409, `the upload is at offset ${offset}, not ${sentOffset}`)
    const length = parseByteCount(headers, 'Upload-Length')
    // A client that retries the request which declared the length declares it again.
    if (length === undefined || length === info.size) return info.size
    if (info.size !== undefined) throw new HttpError(400, `the upload's length is ${info.size}, and cannot change`)
    if (length < offset) throw new HttpError(400, `Upload-Length is less than the ${offset} bytes that have come`)
    return this.#allowed(length)
  }

  #allowed(length: number | undefined): number | undefined {
    const { maxSize = Number.POSITIVE_INFINITY } = this.settings
    if ((length ?? 0) > maxSize) throw new HttpError(413, `an upload may have ${maxSize} bytes at most`)
    return length
  }

  #lifetime(): Pick<TusInfo, 'expires_after_ms' | 'clock_offset_ms'> {
    const offset = Math.round((this.exchange.context.now() - Date.now()) / 1000) * 1000
    return { expires_after_ms: this.settings.expires, clock_offset_ms: offset || undefined }
  }

  async #dropConnection(): Promise<void> {
    const { outgoing, signal } = this.exchange
    this.exchange.note({ fault: 'reset' })
    if (!signal.aborted) await Promise.all([once(signal, 'abort'), failOnWire('reset', outgoing, signal)])
  }

  async #find(id: string): Promise<TusUpload> {
    const upload = existing(await readUpload(this.folder, id))
    if (hasExpired(upload, this.exchange.context.now())) throw new HttpError(410, 'the upload has expired')
    return upload
  }

  /** Partial uploads run no hooks, so that a file which is sent in parts counts once. */
  async #announce(upload: TusUpload, events: TusEvent[]): Promise<void> {
    const shown = this.#shown(upload)
    this.exchange.note({ upload: shown })
    if (!upload.isPartial) await this.settings.hooks(events, shown, this.exchange)
  }

  #shown({ id, info, offset }: Pick<TusUpload, 'id' | 'info' | 'offset'>): ValueMap {
    return { id, url: `${this.url}/${id}`, size: info.size ?? null, offset, metadata: info.metadata }
  }
}

function existing(upload: TusUpload | undefined): TusUpload {
  if (!upload) throw new HttpError(404, 'there is no such upload')
  return upload
}

function headersOf({ offset, expiresAt, info }: TusUpload): Headers {
  const headers: Headers = { 'Upload-Offset': String(offset) }
  if (expiresAt !== undefined) headers['Upload-Expires'] = new Date(expiresAt).toUTCString()
  if (info.size === undefined) headers['Upload-Defer-Length'] = '1'
  else headers['Upload-Length'] = String(info.size)
  if (info.upload_concat) headers['Upload-Concat'] = info.upload_concat
  return headers
}
