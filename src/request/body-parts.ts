import { mapOf } from '../value/value.js'
import type { MockRequest } from './mock-request.js'

export interface BodyPart {
  /** By lower-case name. */
  headers: Record<string, string>
  bytes: Buffer
}

const MOST_PARTS = 1000
const LONGEST_HEAD = 16_384

/**
 * Empty unless the body is multipart and has been read. The form parser is no help here: it is asynchronous, takes only
 * form-data, and keeps neither a part's headers nor a file's content.
 */
export function bodyParts({ raw: { content }, mediaType, headers }: MockRequest): BodyPart[] {
  const boundary = mediaType.startsWith('multipart/') && headerParameter(headers['content-type'], 'boundary')
  if (!boundary || !content) return []
  // A body that was written by hand may lack its carriage returns.
  const lineBreak = content.includes(`\r\n--${boundary}`) ? '\r\n' : '\n'
  return split(content, boundary, lineBreak).map((piece) => readPart(piece, lineBreak))
}

/** Each piece begins with the line break that ends its boundary's line. */
function split(content: Buffer, boundary: string, lineBreak: string): Buffer[] {
  const delimiter = Buffer.from(`${lineBreak}--${boundary}`)
  const first = content.indexOf(`--${boundary}`)
  const pieces: Buffer[] = []
  let start = first + delimiter.length - lineBreak.length
  while (first !== -1 && pieces.length < MOST_PARTS && content.toString('latin1', start, start + 2) !== '--') {
    const end = content.indexOf(delimiter, start)
    if (end === -1) break
    pieces.push(content.subarray(start, end))
    start = end + delimiter.length
  }
  return pieces
}

function readPart(piece: Buffer, lineBreak: string): BodyPart {
  const blank = piece.indexOf(lineBreak.repeat(2))
  const headEnd = blank === -1 ? piece.length : blank
  const unfolded = piece.toString('utf8', 0, Math.min(headEnd, LONGEST_HEAD)).replace(/\r?\n(?=[ \t])/g, '')
  const lines = unfolded.matchAll(/^([\w-]+):(.*)$/gm)
  return {
    headers: mapOf(Array.from(lines, ([, name = '', value = '']) => [name.toLowerCase(), value.trim()])),
    bytes: piece.subarray(headEnd + 2 * lineBreak.length),
  }
}

export function headerParameter(header: string | undefined, wanted: string): string | undefined {
  for (const [, name, quoted, bare] of (header ?? '').matchAll(/[;,]\s*([\w*-]+)=(?:"((?:\\.|[^"\\])*)"|([^\s;]*))/g)) {
    if (name?.toLowerCase() === wanted) return quoted?.replace(/\\(["\\])/g, '$1') ?? bare
  }
  return undefined
}
