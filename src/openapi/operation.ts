import { mediaTypeOf } from '../request/media-type.js'
import type { SpecNode } from './spec-node.js'

/** One method on one path, in the same shape for every version of the format. */
export interface Operation {
  node: SpecNode
  /** In upper case. */
  method: string
  /** Below the base path, with `{name}` parameters, and `{name+}` for one that may have slashes. */
  path: string
  /** The first is the main one. */
  bases: string[]
  /** Where the base paths are written. */
  servers: SpecNode
  parameters: Parameter[]
  body: { required: boolean; content: Media[] } | undefined
  responses: DocumentedResponse[]
  /** The sets of security schemes, of which a request needs one in full. */
  security: SpecNode[][]
  /** What tells it from other operations with its method and path. */
  selectors: Selector[]
}

/** What reading an operation gives, before its path and its method are known. */
export type OperationParts = Omit<Operation, 'method' | 'path' | 'security' | 'selectors'>

/** A part of a request that a path asks for, as in `/items?bulk=true` or `/#X-Amz-Target=List`. */
export interface Selector {
  /** The key of a request pattern. */
  field: 'query' | 'parameters' | 'headers'
  name: string
  /** Undefined if any value will do. */
  value: string | undefined
}

/** How a list or a map is spelled as text. */
export interface Encoding {
  style: string
  explode: boolean
}

export interface Parameter extends Encoding {
  name: string
  place: string
  required: boolean
  /** Undefined where the description does not say. */
  allowsEmpty: boolean | undefined
  /** Set where the value is a document of this type. */
  mediaType: string | undefined
  schema: SpecNode
}

export interface Media {
  node: SpecNode
  /** As written: it may have parameters or a `*`. */
  type: string
  schema: SpecNode
  examples: Example[]
  /** For the fields of a form. */
  encodings: Map<string, Encoding>
}

export interface Example {
  name: string
  /** Empty if the example is kept at another address. */
  node: SpecNode
}

export interface DocumentedResponse {
  /** Its key is a status, a range such as `4XX`, or `default`. */
  node: SpecNode
  /** Undefined if the response is behind a reference that is not followed. */
  content: Media[] | undefined
  headers: { name: string; required: boolean; schema: SpecNode; examples: Example[] }[]
}

/** Where imported pairs send a client whom the real API would send elsewhere. */
export const REDIRECT_TARGET = '/_redirected'

/** How the ids of a served description's pairs begin. */
export const SERVED_ID_PREFIX = 'openapi/'

export const FORM_TYPES = ['application/x-www-form-urlencoded', 'multipart/form-data']

export function nameOf({ method, bases, path, selectors }: Operation): string {
  const query = selectors.map(({ name, value }) => (value === undefined ? name : `${name}=${value}`)).join('&')
  return `${method} ${bases[0]}${path}${query && `?${query}`}`
}

/** Such an operation is taken to succeed with an empty 200. */
export function listsOnlyErrors({ responses }: Operation): boolean {
  return responses.every(({ node }) => /^[45]/.test(node.key))
}

/** The response that covers a status: its own, else that of its range, else the default. */
export function responseFor({ responses }: Operation, status: number): DocumentedResponse | undefined {
  const keys = [String(status), `${Math.floor(status / 100)}xx`, 'default']
  return keys.flatMap((key) => responses.filter(({ node }) => node.key.toLowerCase() === key))[0]
}

/** The most specific entry that covers a media type. */
export function mediaFor(content: Media[], mediaType: string): Media | undefined {
  const ranges = [mediaType, mediaType.replace(/\/.*/s, '/*'), '*/*']
  return ranges.flatMap((range) => content.filter(({ type }) => mediaTypeOf(type) === range))[0]
}
