import { parse } from 'node:path'
import { atMost } from '../../storage/at-most.js'
import type { Chunks } from '../../storage/storage.js'
import type { StoredPath } from '../../storage/stored-path.js'
import { mapOf, type ValueMap } from '../../value/value.js'
import { labelled } from './labelled.js'
import type { Mount } from './mount.js'
import { readMetadata } from './read-metadata.js'
import { FORMATS, resizerOf } from './resize-image.js'
import { type Metadata, newFileId, type UploadedFile } from './uploaded-file.js'
import { tooLarge, validateFile } from './validate-file.js'

export interface NewFile {
  content: Chunks
  filename: string | null
}

export function cacheFile(
  { uploadStore, settings: { validation } }: Mount,
  { content, filename }: NewFile,
): Promise<UploadedFile> {
  return uploadStore.add({ storage: 'cache', id: newFileId(filename) }, async (file) => {
    await labelled(file, { filename }).put(atMost(content, validation.maxSize, tooLarge(validation)))
    const metadata = await readMetadata(file, filename)
    validateFile(metadata, validation)
    return { metadata }
  })
}

/** The client may rename the file and add metadata, but what the bytes say wins. Throws if a rule is broken. */
export async function checkedMetadata(
  { settings }: Mount,
  source: { file: StoredPath; filename: string | null },
  claimed: ValueMap,
): Promise<Metadata> {
  const filename = typeof claimed.filename === 'string' ? claimed.filename : source.filename
  const metadata = { ...claimed, ...(await readMetadata(source.file, filename)) }
  validateFile(metadata, settings.validation)
  return metadata
}

/** Copies a file to the store, with its derivatives. If anything fails, none of them is left. */
export async function storeFile(mount: Mount, source: StoredPath, metadata: Metadata): Promise<UploadedFile> {
  const { uploadStore } = mount
  const made: [string, UploadedFile][] = []
  try {
    for await (const derivative of makeDerivatives(mount, source, metadata)) made.push(derivative)
    return await uploadStore.add({ storage: 'store', id: newFileId(metadata.filename) }, async (file) => {
      await source.copyTo(labelled(file, metadata))
      return { metadata, derivatives: mapOf(made) }
    })
  } catch (error) {
    await Promise.allSettled(made.map(([, derivative]) => uploadStore.remove(derivative)))
    throw error
  }
}

/** Other kinds of file than images have none. */
async function* makeDerivatives(
  { settings, uploadStore }: Mount,
  source: StoredPath,
  original: Metadata,
): AsyncGenerator<[string, UploadedFile]> {
  const format = FORMATS.get(original.mime_type)
  if (!format || settings.derivatives.length === 0) return
  const resize = await resizerOf(source, format)
  for (const [name, limit] of settings.derivatives) {
    const bytes = await resize('fit', limit)
    const filename = `${parse(original.filename ?? 'image').name}-${name}.${format}`
    const derivative = await uploadStore.add({ storage: 'store', id: newFileId(filename) }, async (file) => {
      await labelled(file, { filename }).put([bytes])
      return { metadata: await readMetadata(file, filename) }
    })
    yield [name, derivative]
  }
}
