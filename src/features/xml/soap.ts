import type { Element } from '@xmldom/xmldom'
import { isMarkupType, mediaTypeOf } from '../../request/media-type.js'
import type { MockRequest } from '../../request/mock-request.js'
import { rootPartOf } from '../../request/root-part.js'
import { childElements, xmlTextOf } from './document.js'

/** What the Body holds, if this is a SOAP envelope. */
export function soapPayload(root: Element): Element[] | undefined {
  const body = root.localName === 'Envelope' && childElements(root).find(({ localName }) => localName === 'Body')
  return body ? childElements(body) : undefined
}

const FIRST_IN_BODY = /<(?:[\w.-]+:)?Body(?:\s[^<>]*)?>\s*<(?:[\w.-]+:)?([\p{L}_][\p{L}\d_.-]*)/u
const SEARCHED = 32_000

/** The name of the Body's first element. It is found without parsing, as this runs for each entry of a history. */
export function soapOperationOf(request: MockRequest): string | undefined {
  const root = rootPartOf(request)
  if (!isMarkupType(root ? mediaTypeOf(root.contentType ?? 'text/xml') : request.mediaType)) return undefined
  const start = xmlTextOf(request).slice(0, SEARCHED)
  return start.includes('Envelope') ? FIRST_IN_BODY.exec(start)?.[1] : undefined
}
