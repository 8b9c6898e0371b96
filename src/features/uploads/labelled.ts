import { contentTypeOf } from '../../engine/respond/content-type.js'
import { labelOf } from '../../storage/download-headers.js'
import type { StoredPath } from '../../storage/stored-path.js'

/** Until the bytes have been read, the name has to tell the type. */
export function labelled(
  file: StoredPath,
  { filename, mime_type }: { filename: string | null; mime_type?: string },
): StoredPath {
  return file.withLabel(labelOf({ filename, type: mime_type ?? contentTypeOf(filename ?? ''), disposition: 'inline' }))
}
