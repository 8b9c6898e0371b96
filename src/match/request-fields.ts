import { mergeMaps } from '../data/merge.js'
import { child, entriesOf, isMap, mapOf, mapValues, type Value, type ValueMap } from '../data/value.js'
import { isCgiName } from '../request/cgi-headers.js'
import type { MockRequest } from '../request/mock-request.js'
import { nestFields } from '../request/nested-fields.js'
import type { Params } from '../request/scene.js'
import { parseUrlEncoded } from '../request/url-text.js'
import type { Mode } from './scalar-equality.js'

/** One part of a request, with what a pattern expects of it. */
export interface FieldPattern {
  /** The key in the pair file. */
  name: string
  /** Equal for patterns that read the same thing. */
  source: string
  mode: Mode
  expected: Value
  read(request: MockRequest, params: Params): Value | undefined
}

// The fields that need the body come last, so that a request which differs elsewhere is never buffered.
const FIELDS: Record<string, FieldPattern['read']> = {
  params: (_, params) => params,
  query: (request) => request.query,
  headers: (request) => request.headers,
  cookies: (request) => request.cookies,
  oauth: (request) => request.oauth,
  parameters: (request) => request.parameters,
  json: (request) => request.json,
  body: (request) => request.body,
  body_sha256: (request) => request.sha256,
  files: (request) => request.files,
}

/** Splits a request pattern, method and path aside, into its fields. */
export function fieldPatterns(pattern: ValueMap, querySuffix: string): FieldPattern[] {
  return Object.entries(FIELDS).flatMap(([name, read]) => {
    let expected = child(pattern, name)
    if (isMap(expected) && (name === 'query' || name === 'parameters' || name === 'files')) expected = nested(expected)
    if (name === 'query' && querySuffix) {
      expected = mergeMaps(nestFields(parseUrlEncoded(querySuffix)), isMap(expected) ? expected : {}, 'replace')
    }
    if (expected === undefined) return []
    if (name === 'headers' && isMap(expected)) return headerPatterns(expected)
    return [{ name, source: name, mode: name === 'json' ? 'json' : 'text', expected, read }]
  })
}

/** `a[b]: 1` means what it means in a request. */
function nested(pattern: ValueMap): ValueMap {
  const entries = entriesOf(pattern)
  if (!entries.some(([key]) => key.endsWith(']'))) return pattern
  return nestFields(entries.map(([key, value]) => [Array.isArray(value) ? key.replace(/\[\]$/, '') : key, value]))
}

function headerPatterns(pattern: ValueMap): FieldPattern[] {
  const groups = new Map<string, [string, Value][]>()
  for (const [key, value] of entriesOf(pattern)) {
    const isCgi = isCgiName(key)
    const source = `${isCgi ? 'cgi' : 'headers'}${Array.isArray(value) ? ' as lists' : ''}`
    groups.set(source, [...(groups.get(source) ?? []), [isCgi || key.startsWith('$') ? key : key.toLowerCase(), value]])
  }
  return [...groups].map(([source, entries]) => ({
    name: 'headers',
    source,
    mode: 'text',
    expected: mapOf(entries),
    read(request) {
      const headers = source.startsWith('cgi') ? request.cgi : request.headers
      return source.endsWith('lists') ? mapValues(headers, (value) => value.split(/\s*,\s*/)) : headers
    },
  }))
}
