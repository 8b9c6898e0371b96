import type { Document, Element, Node } from '@xmldom/xmldom'
import type { MockRequest } from '../../request/mock-request.js'
import { rootPartOf } from '../../request/root-part.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { loadOnDemand } from '../../system/load-on-demand.js'
import { clip } from '../../value/printable.js'
import { checkSize, expandEntities } from './limits.js'

/** Namespace URIs by prefix. */
export type Namespaces = Record<string, string>

const xmldom = loadOnDemand<typeof import('@xmldom/xmldom')>('@xmldom/xmldom')

/** Throws a 400 if the text is beyond the limits, and a plain error if it is not well-formed. */
export function parseXml(text: string, xmlns: Namespaces = {}): Document {
  if (!/^\s*</.test(text)) throw new Error(text.trim() === '' ? 'it is empty' : 'it does not start with <')
  const source = expandEntities(text.trim())
  checkSize(source)
  let flaw: string | undefined
  const parser = new (xmldom().DOMParser)({
    xmlns,
    locator: false,
    // The default follows XML 1.1, which also takes U+0085 and U+2028 for line ends.
    normalizeLineEndings: (input) => input.replace(/\r\n?/g, '\n'),
    onError(_level, message) {
      if (message.startsWith('Unicode replacement character')) return
      flaw ??= message
      throw new Error(message)
    },
  })
  try {
    return parser.parseFromString(source, 'text/xml')
  } catch (error) {
    throw new Error(clip(flaw ?? messageOf(error), 200))
  }
}

/** The body, or the part of it that is the document where attachments come along. */
export function xmlTextOf(request: MockRequest): string {
  return rootPartOf(request)?.text ?? request.body
}

export interface Reading {
  document?: Document
  error?: Error
}

let latest: { text: string; reading: Reading } | undefined

/** Parses a request's text once for all the pairs and templates that look at it in one turn. */
export function readXml(text: string): Reading {
  if (latest?.text === text) return latest.reading
  if (!latest) queueMicrotask(forget)
  try {
    latest = { text, reading: { document: parseXml(text) } }
  } catch (error) {
    latest = { text, reading: { error: error as Error } }
  }
  return latest.reading
}

function forget(): void {
  latest = undefined
}

/** Throws the 400 for a text that is beyond the limits. */
export function refuseIfUnsafe(text: string): void {
  const { error } = readXml(text)
  if (error instanceof HttpError) throw error
}

export function isElement(node: Node): node is Element {
  return node.nodeType === node.ELEMENT_NODE
}

export function childElements(parent: Element): Element[] {
  return Array.from(parent.childNodes).filter(isElement)
}
