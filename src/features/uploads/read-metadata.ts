import { fileTypeFromBuffer, fileTypeFromFile } from 'file-type'
import { imageSize } from 'image-size'
import { contentTypeOf } from '../../engine/respond/content-type.js'
import { BYTES_TYPE } from '../../engine/respond/fixed-reply.js'
import { isJsonType, mediaTypeOf } from '../../request/media-type.js'
import { MissingFile } from '../../storage/storage.js'
import type { StoredPath } from '../../storage/stored-path.js'
import type { Metadata } from './uploaded-file.js'

/** A JPEG's dimensions may come after a lot of embedded data. */
const HEAD_SIZE = 2 ** 20
const TEXT_SAMPLE = 4096
const FIRST_TURNED_ORIENTATION = 5

export async function readMetadata(file: StoredPath, filename: string | null): Promise<Metadata> {
  const size = (await file.stat())?.size
  if (size === undefined) throw new MissingFile()
  const head = size > 0 ? await file.bytes({ start: 0, end: Math.min(size, HEAD_SIZE) - 1 }) : Buffer.alloc(0)
  const path = file.storage.pathOf?.(file.key)
  // A file that is cut short or malformed may make the detection fail.
  const detected = (await (path ? fileTypeFromFile(path) : fileTypeFromBuffer(head)).catch(() => undefined))?.mime
  const type = detected && detected !== 'application/xml' ? detected : (textType(head, filename) ?? detected)
  const [width = null, height = null] = type?.startsWith('image/') ? dimensionsOf(head) : []
  return { filename, size, mime_type: type ?? BYTES_TYPE, width, height }
}

/** Text has no signature. Markup is told by its first tag, and the name chooses only among other kinds of text. */
function textType(head: Buffer, filename: string | null): string | undefined {
  const sample = head.subarray(0, TEXT_SAMPLE)
  const isControl = (byte: number): boolean => byte < 0x09 || (byte > 0x0d && byte < 0x1b)
  if (sample.length === 0 || sample.some(isControl)) return undefined
  const text = sample.toString().trimStart()
  const firstTag = text.startsWith('<') ? /<([a-z][\w:-]*)/i.exec(text.replace(/<!--.*?-->/gs, ''))?.[1] : undefined
  if (firstTag === 'svg') return 'image/svg+xml'
  if (/^<!doctype html/i.test(text) || /^(html|head|body|script)$/i.test(firstTag ?? '')) return 'text/html'
  if (text.startsWith('<?xml')) return 'application/xml'
  const named = mediaTypeOf(contentTypeOf(filename ?? ''))
  return named.startsWith('text/') || isJsonType(named) ? named : 'text/plain'
}

/** As the image is shown: a camera's portrait is stored on its side, with a note to turn it. */
function dimensionsOf(head: Buffer): number[] {
  try {
    const { width, height, orientation = 1 } = imageSize(head)
    return orientation >= FIRST_TURNED_ORIENTATION ? [height, width] : [width, height]
  } catch {
    return []
  }
}
