import type { IncomingHttpHeaders } from 'node:http'
import { fixedReply } from '../../engine/respond/fixed-reply.js'
import { headerOf, mergeHeaders } from '../../engine/respond/headers.js'
import type { Reply } from '../../engine/respond/responder.js'
import { isLoopbackOrigin } from '../../request/loopback.js'
import type { NodeRequest } from '../../request/raw-request.js'
import type { Headers } from '../../store/entries.js'

/** The origins to allow besides loopback, or false for no CORS at all. */
export type CorsPolicy = readonly string[] | false

export function allowedOrigin(policy: CorsPolicy, origin: string | undefined): string | undefined {
  if (origin === undefined || policy === false) return undefined
  return isLoopbackOrigin(origin) || policy.includes(origin) || policy.includes('*') ? origin : undefined
}

export function isPreflight({ method, headers }: NodeRequest): boolean {
  return method === 'OPTIONS' && headers['access-control-request-method'] !== undefined
}

/** CORS headers that the pair has set win. */
export function withCors(headers: Headers, origin: string | undefined): Headers {
  if (origin === undefined || headerOf(headers, 'access-control-allow-origin') !== undefined) return headers
  // With credentials, "*" is no wildcard, so the names are listed.
  const exposed = Object.keys(headers).filter((name) => !/^(access-control-|set-cookie$)/i.test(name))
  const cors: Headers = { 'Access-Control-Allow-Origin': origin, 'Access-Control-Allow-Credentials': 'true' }
  if (exposed.length > 0) cors['Access-Control-Expose-Headers'] = exposed.join(', ')
  return varyingByOrigin(mergeHeaders(cors, headers))
}

export function varyingByOrigin(headers: Headers): Headers {
  const vary = headerOf(headers, 'vary')
  if (/(^|,)\s*(origin|\*)\s*(,|$)/i.test(vary ?? '')) return headers
  return mergeHeaders(headers, { Vary: vary ? `${vary}, Origin` : 'Origin' })
}

/** Allows what was asked for. The origin is added by `withCors`. */
export function preflightReply(asked: IncomingHttpHeaders): Reply {
  const headers: Headers = { 'Access-Control-Allow-Methods': asked['access-control-request-method'] ?? '' }
  if (asked['access-control-request-headers'])
    headers['Access-Control-Allow-Headers'] = asked['access-control-request-headers']
  if (asked['access-control-request-private-network']) headers['Access-Control-Allow-Private-Network'] = 'true'
  return fixedReply({ status: 204, headers })
}
