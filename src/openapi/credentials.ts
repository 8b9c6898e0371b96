import type { Violation } from '../api/index.js'
import type { MockRequest } from '../request/mock-request.js'
import { child } from '../value/value.js'
import type { Operation } from './operation.js'
import type { SpecNode } from './spec-node.js'

const FIELD_OF_PLACE: Partial<Record<string, 'headers' | 'query' | 'cookies'>> = {
  header: 'headers',
  query: 'query',
  cookie: 'cookies',
}
/** What follows the scheme's name in an Authorization header. */
const IS_WELL_FORMED: Partial<Record<string, (text: string) => boolean>> = {
  basic: (text) => /^[\w+/-]+=*$/.test(text) && Buffer.from(text, 'base64').includes(':'),
  digest: (text) => ['username', 'realm', 'nonce', 'uri', 'response'].every((name) => text.includes(`${name}=`)),
}

/** What a request lacks of the nearest set of credentials. Only their presence and form count. */
export function missingCredentials({ security }: Operation, request: MockRequest): Violation[] {
  const results = security.map((schemes) => schemes.flatMap((scheme) => missing(scheme, request) ?? []))
  return results.sort((a, b) => a.length - b.length)[0] ?? []
}

/** The values of WWW-Authenticate. */
export function challenges({ security }: Operation): string[] {
  const names = new Set(security.flat().flatMap((scheme) => httpScheme(scheme) ?? []))
  return [...names].map((name) => `${capitalised(name)} realm="mockctl"`)
}

function missing(scheme: SpecNode, request: MockRequest): Violation | undefined {
  if (scheme.get('type').text === 'apiKey') {
    const field = FIELD_OF_PLACE[scheme.get('in').text ?? '']
    const written = scheme.get('name').text ?? ''
    const name = field === 'headers' ? written.toLowerCase() : written
    if (!field || child(request[field], name)) return undefined
    return { field: `${field}.${name}`, message: 'is required, as an API key' }
  }
  const wanted = httpScheme(scheme)
  if (wanted === undefined) return undefined
  const [, name, text = ''] = /^(\S+) +(\S.*)$/.exec(request.headers.authorization ?? '') ?? []
  if (name?.toLowerCase() === wanted && (IS_WELL_FORMED[wanted]?.(text) ?? true)) return undefined
  const verb = request.headers.authorization ? 'should be' : 'is required, with'
  return { field: 'headers.authorization', message: `${verb} ${capitalised(wanted)} credentials` }
}

/** In lower case. Undefined for a scheme that does not use the Authorization header. */
function httpScheme(scheme: SpecNode): string | undefined {
  const type = scheme.get('type').text
  if (type === 'http') return /^[a-z][\w-]*$/.exec(scheme.get('scheme').text?.toLowerCase() ?? '')?.[0]
  if (type === 'basic') return type
  return type === 'oauth2' || type === 'openIdConnect' ? 'bearer' : undefined
}

function capitalised(name: string): string {
  return name.replace(/^./, (letter) => letter.toUpperCase())
}
