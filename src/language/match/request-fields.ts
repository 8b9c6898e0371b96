import { z } from 'zod'
import { isCgiName } from '../../request/cgi-headers.js'
import type { MockRequest } from '../../request/mock-request.js'
import { nestFields } from '../../request/nested-fields.js'
import { parseUrlEncoded } from '../../request/url-text.js'
import { mergeMaps } from '../../value/merge.js'
import { anyMap, anyValue, text } from '../../value/schema.js'
import { entriesOf, isMap, mapOf, mapValues, type Value, type ValueMap } from '../../value/value.js'
import type { FieldPattern, RequestField } from './field.js'
import { hostField } from './host-field.js'
import { operatorsSchema } from './operators.js'
import { SOAP_ACTION, soapActionPattern } from './soap-action.js'

/** A field that is compared as it is written. */
function plain(name: string, read: FieldPattern['read'], rest?: Partial<FieldPattern>): RequestField['compile'] {
  return (expected) => [{ name, source: name, mode: 'text', expected, read, ...rest }]
}

/** A field whose keys may be written as in a query string. */
function nesting(name: string, read: FieldPattern['read'], rest?: Partial<FieldPattern>): RequestField['compile'] {
  return (written) => [
    { name, source: name, mode: 'text', expected: isMap(written) ? nested(written) : written, read, ...rest },
  ]
}

/** The keys of `request:`, method and path aside. Features add theirs. */
export const REQUEST_FIELDS = new Map(
  Object.entries<RequestField>({
    host: hostField,
    params: { schema: anyMap.describe('Path parameters.'), compile: plain('params', (_, params) => params) },
    query: { schema: anyMap.describe('The query string.'), compile: nesting('query', (request) => request.query) },
    headers: {
      schema: anyMap.describe('Headers, in any case or in CGI spelling.'),
      compile: (written) => headerPatterns(isMap(written) ? written : {}),
    },
    cookies: { schema: anyMap.describe('Cookies.'), compile: plain('cookies', (request) => request.cookies) },
    oauth: {
      schema: anyMap.describe('The fields of an "Authorization: OAuth" header.'),
      compile: plain('oauth', (request) => request.oauth),
    },
    parameters: {
      schema: anyMap.describe("The query, form fields and a JSON body's top level together."),
      needsBody: true,
      compile: nesting('parameters', (request) => request.parameters, {
        whyUnreadable: (request) =>
          request.jsonError || request.body.startsWith('{') ? whyNoJson(request) : undefined,
      }),
    },
    json: {
      schema: anyValue.describe('A deep subset of the JSON body.'),
      needsBody: true,
      compile: plain('json', (request) => request.json, { mode: 'json', whyUnreadable: whyNoJson }),
    },
    body: {
      schema: z.union([text, operatorsSchema]).describe('The body as text.'),
      needsBody: true,
      compile: plain('body', (request) => request.body),
    },
    body_sha256: {
      schema: z.string().describe("The SHA-256 of the body's bytes, in lower-case hex."),
      needsBody: true,
      compile: plain('body_sha256', (request) => request.sha256),
    },
    files: {
      schema: anyMap.describe('Multipart files by field: filename, size, mime_type.'),
      needsBody: true,
      compile: nesting('files', (request) => request.files),
    },
  }),
)

/** Why a request that has a body has no `json`. */
export function whyNoJson(request: MockRequest): string | undefined {
  if (request.jsonError) return `the body is invalid JSON: ${request.jsonError}`
  if (request.json !== undefined || request.body === '') return undefined
  return `the body is not read as JSON, because its Content-Type is ${request.mediaType || 'not set'}`
}

/** Moves a query that is written after the path into `query`. */
export function withQuerySuffix(pattern: ValueMap, suffix: string): ValueMap {
  const written = isMap(pattern.query) ? nested(pattern.query) : {}
  return { ...pattern, query: mergeMaps(nestFields(parseUrlEncoded(suffix)), written, 'replace') }
}

/** `a[b]: 1` means what it means in a request. */
function nested(pattern: ValueMap): ValueMap {
  const entries = entriesOf(pattern)
  if (!entries.some(([key]) => key.endsWith(']'))) return pattern
  return nestFields(entries.map(([key, value]) => [Array.isArray(value) ? key.replace(/\[\]$/, '') : key, value]))
}

function headerPatterns(pattern: ValueMap): FieldPattern[] {
  const groups = new Map<string, [string, Value][]>()
  const soapActions: FieldPattern[] = []
  for (const [key, value] of entriesOf(pattern)) {
    if (key.toLowerCase() === SOAP_ACTION && !Array.isArray(value)) {
      soapActions.push(soapActionPattern(value))
      continue
    }
    const isCgi = isCgiName(key)
    const source = `${isCgi ? 'cgi' : 'headers'}${Array.isArray(value) ? ' as lists' : ''}`
    groups.set(source, [...(groups.get(source) ?? []), [isCgi || key.startsWith('$') ? key : key.toLowerCase(), value]])
  }
  const others = [...groups].map(
    ([source, entries]): FieldPattern => ({
      name: 'headers',
      source,
      mode: 'text',
      expected: mapOf(entries),
      read(request) {
        const headers = source.startsWith('cgi') ? request.cgi : request.headers
        return source.endsWith('lists') ? mapValues(headers, (value) => value.split(/\s*,\s*/)) : headers
      },
    }),
  )
  return [...soapActions, ...others]
}
