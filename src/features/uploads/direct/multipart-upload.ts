import { isId, newId } from '../../../storage/new-id.js'
import { INFO, joined, type StoredPath } from '../../../storage/stored-path.js'
import { HttpError } from '../../../system/errors.js'
import { labelled } from '../labelled.js'
import type { Mount } from '../mount.js'
import { newFileId, type UploadedFile } from '../uploaded-file.js'
import { tooLarge } from '../validate-file.js'
import { type Expiry, expiryAfter, hasExpired, MULTIPART_FOLDER, removeWithParts } from './multipart-expiry.js'
import { KEY_PREFIX } from './policy.js'
import { S3Error } from './s3-error.js'

export type Part = { PartNumber: number; Size: number; ETag: string }
export type ChosenPart = Omit<Part, 'Size'>

interface MultipartInfo extends Expiry {
  key: string
  filename: string | null
}

const SMALLEST_PART = 5 * 2 ** 20

/** A file that comes in parts, in any order. They are files of their own until it is completed, on any storage. */
export class MultipartUpload {
  private constructor(
    private readonly mount: Mount,
    private readonly folder: StoredPath,
    private readonly info: MultipartInfo,
  ) {}

  static async create(mount: Mount, filename: string | null): Promise<MultipartUpload> {
    const folder = mount.uploadStore.folder.below(MULTIPART_FOLDER, newId())
    const expiry = expiryAfter(mount.settings.multipartExpires, mount.exchange.context.now())
    const info = { key: KEY_PREFIX + newFileId(filename), filename, ...expiry }
    await folder.writeInfo(info)
    return new MultipartUpload(mount, folder, info)
  }

  static async find(mount: Mount, id: string, key: string): Promise<MultipartUpload> {
    const folder = mount.uploadStore.folder.below(MULTIPART_FOLDER, id)
    const info = isId(id) ? await folder.readInfo<MultipartInfo>() : undefined
    if (info?.key !== key || hasExpired(info, mount.exchange.context.now())) throw noSuchUpload()
    return new MultipartUpload(mount, folder, info)
  }

  get id(): string {
    return this.folder.name
  }

  get key(): string {
    return this.info.key
  }

  addPart(
    PartNumber: number,
    put: (file: StoredPath, stop: AbortSignal) => Promise<{ size: number; etag: string }>,
  ): Promise<Part> {
    const file = this.#fileOf(PartNumber)
    return this.mount.uploadStore.locks.hold(file, async (stop) => {
      const { size, etag } = await put(file, stop)
      const part = { PartNumber, Size: size, ETag: etag }
      await file.writeInfo(part)
      if (await this.folder.readInfo()) return part
      await removeWithParts(this.folder)
      throw noSuchUpload()
    })
  }

  async parts(): Promise<Part[]> {
    const parts: Part[] = []
    for (const name of await this.folder.list()) {
      const part = name.endsWith(INFO) && (await this.folder.below(name.slice(0, -INFO.length)).readInfo<Part>())
      if (part) parts.push(part)
    }
    return parts.sort((one, other) => one.PartNumber - other.PartNumber)
  }

  /** Joins the chosen parts to a file in the cache. If that fails, the upload stays as it was. */
  complete(chosen: ChosenPart[]): Promise<UploadedFile> {
    const { uploadStore } = this.mount
    return uploadStore.locks.hold(this.folder, async () => {
      if (!(await this.folder.readInfo())) throw noSuchUpload()
      this.#check(chosen, await this.parts())
      const address = { storage: 'cache', id: this.key.slice(KEY_PREFIX.length) } as const
      await labelled(uploadStore.fileOf(address), this.info).put(
        joined(chosen.map(({ PartNumber }) => this.#fileOf(PartNumber))),
      )
      const upload = await uploadStore.describe(address, this.info.filename)
      await removeWithParts(this.folder)
      return upload
    })
  }

  abort(): Promise<void> {
    return this.mount.uploadStore.locks.hold(this.folder, () => removeWithParts(this.folder))
  }

  #check(chosen: ChosenPart[], stored: Part[]): void {
    const { exchange, settings } = this.mount
    const byNumber = new Map(stored.map((part) => [part.PartNumber, part]))
    const sizes = chosen.map(({ PartNumber, ETag }, index) => {
      if (PartNumber <= (chosen[index - 1]?.PartNumber ?? 0))
        throw new HttpError(400, 'the parts should be in ascending order')
      const part = byNumber.get(PartNumber)
      if (!part) throw new HttpError(400, `part ${PartNumber} has not been uploaded`)
      if (part.ETag !== `"${ETag.replaceAll('"', '')}"`) throw new HttpError(400, `part ${PartNumber} has another ETag`)
      return part.Size
    })
    if (sizes.reduce((sum, size) => sum + size, 0) > settings.validation.maxSize) throw tooLarge(settings.validation)
    if (sizes.slice(0, -1).some((size) => size < SMALLEST_PART))
      exchange.note({ warning: 'S3 would refuse this upload: every part but the last needs 5 MiB' })
  }

  /** Its name has the upload's id, since a lock goes by the name alone. */
  #fileOf(partNumber: number): StoredPath {
    return this.folder.below(`${this.id}-${partNumber}`)
  }
}

function noSuchUpload(): S3Error {
  return new S3Error('NoSuchUpload', 'Upload doesn\'t exist for "key" parameter')
}
