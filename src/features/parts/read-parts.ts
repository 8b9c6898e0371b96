import { createHash } from 'node:crypto'
import { type BodyPart, bodyParts, headerParameter } from '../../request/body-parts.js'
import type { MockRequest } from '../../request/mock-request.js'
import { charsetOf, decodeBytes } from '../../value/charset.js'
import type { ValueMap } from '../../value/value.js'

const known = new WeakMap<MockRequest, ValueMap[] | undefined>()

/** Undefined unless the body is multipart. */
export function partsOf(request: MockRequest): ValueMap[] | undefined {
  if (known.has(request)) return known.get(request)
  const parts = bodyParts(request).map(asValue)
  known.set(request, parts.length > 0 ? parts : undefined)
  return known.get(request)
}

function asValue({ headers, bytes }: BodyPart): ValueMap {
  const [name, filename] = ['name', 'filename'].map((key) => headerParameter(headers['content-disposition'], key))
  return {
    ...(name !== undefined && { name }),
    ...(filename !== undefined && { filename }),
    headers,
    body: decodeBytes(bytes, charsetOf(headers['content-type'])),
    body_sha256: createHash('sha256').update(bytes).digest('hex'),
  }
}
