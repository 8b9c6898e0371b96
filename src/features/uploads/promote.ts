import type { StoredPath } from '../../storage/stored-path.js'
import { HttpError } from '../../system/errors.js'
import { quoted } from '../../value/printable.js'
import { child, isMap, type Value, type ValueMap } from '../../value/value.js'
import { findUpload, isUploadUrl } from '../tus/find-upload.js'
import { nameAndType } from '../tus/tus-upload.js'
import { checkedMetadata, storeFile } from './keep-file.js'
import type { Mount } from './mount.js'
import type { UploadedFile } from './uploaded-file.js'

/** What a client says of a file that it has uploaded. `id` is in the cache, or is a tus URL. */
export interface Claim {
  id: string
  metadata: ValueMap
}

export function parseClaim(json: Value): Claim {
  const [id, storage, metadata] = ['id', 'storage', 'metadata'].map((key) => child(json, key))
  if (typeof id !== 'string') throw new HttpError(400, 'expected the JSON of a cached file, with its "id"')
  if (!isUploadUrl(id) && (storage ?? 'cache') !== 'cache')
    throw new HttpError(400, `only a file in cache can be promoted, not one in ${quoted(storage)}`)
  return { id, metadata: isMap(metadata) ? metadata : {} }
}

/** Moves a cached file or a tus upload to the store. If anything fails, it stays where it was. */
export async function promote(mount: Mount, { id, metadata }: Claim): Promise<UploadedFile> {
  const { exchange, uploadStore } = mount
  const store = async (file: StoredPath, filename: string | null): Promise<UploadedFile> =>
    storeFile(mount, file, await checkedMetadata(mount, { file, filename }, metadata))
  if (!isUploadUrl(id))
    return uploadStore.take({ storage: 'cache', id }, ({ file, upload }) => store(file, upload.metadata.filename))
  const { file, info } = await findUpload(id, exchange)
  return uploadStore.locks.hold(file, async () => {
    const stored = await store(file, nameAndType(info).filename)
    await file.removeWithInfo()
    return stored
  })
}
