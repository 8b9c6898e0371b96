import { buffer } from 'node:stream/consumers'
import { atMost } from '../../storage/at-most.js'
import type { StoredPath } from '../../storage/stored-path.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { loadOptional } from '../../system/load-optional.js'
import { formatSize } from '../../value/units.js'
import type { Dimensions, Resizing } from './uploads-settings.js'
import { InvalidFile } from './validate-file.js'

type Format = 'png' | 'jpg' | 'webp' | 'gif' | 'avif' | 'tiff'
export type Resize = (way: Resizing, size: Dimensions) => Promise<Buffer>

/** The types of image that can be resized, with their extensions. */
export const FORMATS = new Map<string, Format>([
  ['image/png', 'png'],
  ['image/apng', 'png'],
  ['image/jpeg', 'jpg'],
  ['image/webp', 'webp'],
  ['image/gif', 'gif'],
  ['image/avif', 'avif'],
  ['image/tiff', 'tiff'],
])

/** An image in a remote storage is read into memory. */
const LARGEST_REMOTE_IMAGE = 100 * 2 ** 20

/** `fit` keeps the proportions and never enlarges. `crop` fills the size exactly. Both keep the format. */
export async function resizerOf(file: StoredPath, format: Format): Promise<Resize> {
  const sharp = loadSharp()
  const tooLarge = new InvalidFile([`an image above ${formatSize(LARGEST_REMOTE_IMAGE)} is not processed`])
  const source = file.storage.pathOf?.(file.key) ?? (await buffer(atMost(file.read(), LARGEST_REMOTE_IMAGE, tooLarge)))
  return (way, [width, height]) =>
    sharp(source)
      .rotate()
      .resize(
        way === 'fit' ? { width, height, fit: 'inside', withoutEnlargement: true } : { width, height, fit: 'cover' },
      )
      .toFormat(format === 'jpg' ? 'jpeg' : format)
      .toBuffer()
      .catch((error) => Promise.reject(new InvalidFile([`the image could not be processed: ${messageOf(error)}`])))
}

function loadSharp(): typeof import('sharp').default {
  let cause = 'is not installed'
  try {
    const sharp = loadOptional<typeof import('sharp').default>('sharp')
    // It would keep files open after they have been removed, and answer for a file that has been replaced.
    sharp?.cache(false)
    if (sharp) return sharp
  } catch (error) {
    cause = `failed to load (${messageOf(error)})`
  }
  throw new HttpError(501, `resizing an image needs the package sharp, which ${cause}; run "npm install sharp"`)
}
