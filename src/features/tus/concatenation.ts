import type { StoredPath } from '../../storage/stored-path.js'
import { HttpError } from '../../system/errors.js'
import { quoted } from '../../value/printable.js'
import { hasExpired, pathOfUrl, readUpload, type TusUpload } from './tus-upload.js'

export const FINAL = 'final;'

/** The partial uploads that `Upload-Concat: final;<urls>` names. */
export async function partsOf(header: string, folder: StoredPath, now: number): Promise<TusUpload[]> {
  const urls = header.slice(FINAL.length).split(' ').filter(Boolean)
  if (urls.length === 0) throw new HttpError(400, 'Upload-Concat names no partial uploads')
  const parts: TusUpload[] = []
  for (const url of urls) {
    const part = await readUpload(folder, pathOfUrl(url)?.split('/').at(-1) ?? '')
    if (!part || hasExpired(part, now)) throw new HttpError(400, `there is no upload at ${quoted(url)}`)
    if (!part.isPartial) throw new HttpError(400, `${quoted(url)} is not a partial upload`)
    if (!part.isFinished) throw new HttpError(400, `the partial upload ${quoted(url)} is not finished`)
    parts.push(part)
  }
  return parts
}
