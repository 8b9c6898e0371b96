import type { Locks } from '../../storage/locks.js'
import type { FileStats } from '../../storage/storage.js'
import type { StoredPath } from '../../storage/stored-path.js'
import { quoted } from '../../value/printable.js'
import { readMetadata } from './read-metadata.js'
import { ShrineError } from './shrine-error.js'
import { type Address, isFileId, isStorageName, type UploadedFile } from './uploaded-file.js'

export interface FoundFile {
  upload: UploadedFile
  file: StoredPath
  stats: FileStats
}

/** What a file may be called that someone else has put into the storage. */
const PLAIN_NAME = /^[\w-][\w.-]{0,200}(?<!\.info|\.part|\.growing)$/

/** The cache and the store of one mount in one sandbox. A file counts once its JSON is beside it. */
export class UploadStore {
  constructor(
    readonly folder: StoredPath,
    readonly locks: Locks,
  ) {}

  fileOf({ storage, id }: Address): StoredPath {
    if (!isFileId(id) && !PLAIN_NAME.test(id)) throw notFound({ storage, id })
    return this.folder.below(storage, id)
  }

  async find({ id, storage }: { id: string; storage: string }): Promise<FoundFile> {
    if (!isStorageName(storage)) throw notFound({ id, storage })
    const address = { id, storage }
    const file = this.fileOf(address)
    const [known, stats] = await Promise.all([file.readInfo<UploadedFile>(), file.stat()])
    if (!stats || (!known && isFileId(id))) throw notFound(address)
    return { upload: known ?? { id, storage, metadata: await readMetadata(file, id) }, file, stats }
  }

  /** `write` stores the bytes of a new file and describes them. If it fails, none are left. */
  async add(
    address: Address,
    write: (file: StoredPath) => Promise<Omit<UploadedFile, keyof Address>>,
  ): Promise<UploadedFile> {
    const file = this.fileOf(address)
    try {
      const upload = { id: address.id, storage: address.storage, ...(await write(file)) }
      await file.writeInfo(upload)
      return upload
    } catch (error) {
      await file.removeWithInfo().catch(() => {})
      throw error
    }
  }

  /** Makes the bytes of a direct upload count. They may have replaced earlier ones, and may be replaced again. */
  describe({ id, storage }: Address, filename: string | null): Promise<UploadedFile> {
    const file = this.fileOf({ id, storage })
    return this.locks.hold(file, async () => {
      const upload = { id, storage, metadata: await readMetadata(file, filename) }
      await file.writeInfo(upload)
      return upload
    })
  }

  /** Hands a file to `take`, and removes it if that succeeds. */
  take<Result>(address: Address, take: (found: FoundFile) => Promise<Result>): Promise<Result> {
    return this.locks.hold(this.fileOf(address), async () => {
      const found = await this.find(address)
      const result = await take(found)
      await this.remove(found.upload)
      return result
    })
  }

  /** With its derivatives. A file that is gone is no error. */
  async remove(upload: UploadedFile): Promise<void> {
    for (const gone of [...Object.values(upload.derivatives ?? {}), upload]) await this.fileOf(gone).removeWithInfo()
  }
}

function notFound({ storage, id }: { id: string; storage: string }): ShrineError {
  return new ShrineError(404, `there is no file ${quoted(id)} in ${storage}`, 'File Not Found')
}
