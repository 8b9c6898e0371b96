import { decodeBytes } from '../value/charset.js'
import { charsetOfBody } from './body-charset.js'
import { type BodyPart, bodyParts, headerParameter } from './body-parts.js'
import type { MockRequest } from './mock-request.js'
import { percentDecode } from './url-text.js'

export interface RootPart {
  contentType: string | undefined
  text: string
}

const known = new WeakMap<MockRequest, RootPart | undefined>()

/** The part of a multipart/related body that the others are attached to, such as the envelope of MTOM (RFC 2387). */
export function rootPartOf(request: MockRequest): RootPart | undefined {
  if (request.mediaType !== 'multipart/related' || request.bodyPending) return undefined
  if (!known.has(request)) known.set(request, findRoot(request))
  return known.get(request)
}

function findRoot(request: MockRequest): RootPart | undefined {
  const [parts, outerType] = [bodyParts(request), request.headers['content-type']]
  const start = bareId(headerParameter(outerType, 'start'))
  const root = (start && parts.find(({ headers }) => bareId(headers['content-id']) === start)) || parts[0]
  if (!root) return undefined
  const [bytes, contentType] = [decodedBytes(root), root.headers['content-type'] ?? headerParameter(outerType, 'type')]
  return { contentType, text: decodeBytes(bytes, charsetOfBody(bytes, contentType)) }
}

/** Clients differ on the angle brackets, and some write a cid: URL. */
function bareId(id = ''): string {
  return percentDecode(id.replace(/^<?(cid:)?|>$/gi, ''))
}

function decodedBytes({ headers, bytes }: BodyPart): Buffer {
  const encoding = headers['content-transfer-encoding']?.toLowerCase()
  if (encoding === 'base64') return Buffer.from(bytes.toString('latin1'), 'base64')
  if (encoding !== 'quoted-printable') return bytes
  const unquoted = bytes
    .toString('latin1')
    .replace(/=(?:([\da-f]{2})|[ \t]*\r?\n)/gi, (_, hex) => (hex ? String.fromCharCode(Number.parseInt(hex, 16)) : ''))
  return Buffer.from(unquoted, 'latin1')
}
