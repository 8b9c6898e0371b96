import type { Exchange } from '../../engine/respond/responder.js'
import { pathSegments } from '../../request/url-text.js'
import { placesOf } from '../../storage/places.js'
import type { Chunks } from '../../storage/storage.js'
import type { StoredPath } from '../../storage/stored-path.js'
import { quoted } from '../../value/printable.js'
import type { Value } from '../../value/value.js'
import { findUpload, isUploadUrl } from '../tus/find-upload.js'
import { nameAndType } from '../tus/tus-upload.js'
import { cacheFile, checkedMetadata, storeFile } from './keep-file.js'
import { labelled } from './labelled.js'
import { fileUrl, type Mount, openMount } from './mount.js'
import { parseClaim } from './promote.js'
import { type Address, newFileId, type UploadedFile } from './uploaded-file.js'
import { UPLOADS_MOUNTS } from './uploads-settings.js'

/** Throws if the request's sandbox has no `uploads` mount at this path. */
export async function attacherAt(exchange: Exchange, mountPath: string): Promise<Attacher> {
  const path = mountPath.replace(/\/$/, '')
  const segments = path ? pathSegments(path) : []
  const mounts = (await exchange.respondersAt(segments)).map((responder) => UPLOADS_MOUNTS.get(responder))
  const settings = mounts.find((mount) => mount?.segments.length === segments.length)
  if (!settings) throw new Error(`there is no uploads mount at ${quoted(mountPath)}`)
  return new Attacher(await openMount(exchange, settings, path))
}

/**
 * The files of an `uploads` mount, for a record that has attachments. It still works after the response has ended.
 * A broken rule throws InvalidFile, and any other refusal an HttpError.
 */
export class Attacher {
  /** The tus uploads that files in the cache were copied from, by the id of the copy. */
  readonly #origins = new Map<string, StoredPath>()

  constructor(private readonly mount: Mount) {}

  get maxSize(): number {
    return this.mount.settings.validation.maxSize
  }

  cache({ content, filename }: { content: Chunks | Buffer; filename: string | null }): Promise<UploadedFile> {
    return this.#tracked(cacheFile(this.mount, { content: Buffer.isBuffer(content) ? [content] : content, filename }))
  }

  /** Validates what a client has uploaded before: a cached file's JSON, or a finished tus upload's URL or JSON. */
  adopt(json: Value): Promise<UploadedFile> {
    return this.#tracked(this.#adopt(json))
  }

  /** Copies a cached file to the store, with derivatives. The cached file stays, but a tus upload behind it goes. */
  promote(cached: UploadedFile): Promise<UploadedFile> {
    return this.#tracked(this.#promote(cached))
  }

  /** With its derivatives. A file that is gone is no error. */
  remove(file: UploadedFile): Promise<void> {
    return this.#tracked(this.mount.uploadStore.remove(file))
  }

  url(file: Address): string {
    return fileUrl(this.mount, file)
  }

  async #adopt(json: Value): Promise<UploadedFile> {
    const { mount } = this
    const { id, metadata: claimed } = parseClaim(typeof json === 'string' && isUploadUrl(json) ? { id: json } : json)
    if (!isUploadUrl(id)) {
      const { file, upload } = await mount.uploadStore.find({ storage: 'cache', id })
      return {
        ...upload,
        metadata: await checkedMetadata(mount, { file, filename: upload.metadata.filename }, claimed),
      }
    }
    const { file, info } = await findUpload(id, mount.exchange)
    const metadata = await checkedMetadata(mount, { file, filename: nameAndType(info).filename }, claimed)
    const cached = await mount.uploadStore.add({ storage: 'cache', id: newFileId(metadata.filename) }, async (copy) => {
      await file.copyTo(labelled(copy, metadata))
      return { metadata }
    })
    this.#origins.set(cached.id, file)
    return cached
  }

  async #promote(cached: UploadedFile): Promise<UploadedFile> {
    const stored = await storeFile(this.mount, this.mount.uploadStore.fileOf(cached), cached.metadata)
    // The file is safe in the store, so a leftover is no reason to fail.
    await this.#origins
      .get(cached.id)
      ?.removeWithInfo()
      .catch(() => {})
    return stored
  }

  #tracked<Result>(work: Promise<Result>): Promise<Result> {
    return placesOf(this.mount.exchange.services).track(work)
  }
}
