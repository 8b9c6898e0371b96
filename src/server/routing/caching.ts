import { headerOf, mergeHeaders } from '../../engine/respond/headers.js'
import type { Head } from '../../engine/respond/responder.js'
import type { Headers } from '../../store/entries.js'
import { varyingByOrigin } from './cors.js'

/** Browsers keep these for good, unless told otherwise. */
const PERMANENT = [300, 301, 308, 410]
const CACHE_HEADER = /^(cache-control|expires|last-modified|etag)$/i

function concernsCaches({ status, headers }: Head): boolean {
  for (const name in headers) if (CACHE_HEADER.test(name)) return true
  return status >= 300 && PERMANENT.includes(status)
}

/**
 * The headers of an answer to GET or HEAD, such that a cache reuses it only as long as the answer itself says.
 * Without a lifetime, browsers would guess one from Last-Modified, and a change of state would not reach the page.
 */
export function withCaching(head: Head, { hasCors }: { hasCors: boolean }): Headers {
  if (!concernsCaches(head)) return head.headers
  const [control, expires, modified, etag] = ['cache-control', 'expires', 'last-modified', 'etag'].map((name) =>
    headerOf(head.headers, name),
  )
  if (/no-store/i.test(control ?? '')) return head.headers
  const hasLifetime = expires !== undefined || /max-?age|immutable/i.test(control ?? '')
  const invitesGuess = !hasLifetime && (modified !== undefined || PERMANENT.includes(head.status))
  const headers =
    invitesGuess && !/no-cache/i.test(control ?? '')
      ? mergeHeaders(head.headers, { 'Cache-Control': control ? `${control}, no-cache` : 'no-cache' })
      : head.headers
  // An <img> sends no Origin, and its copy has no CORS headers, so a later fetch() must not be given that copy.
  return hasCors && (hasLifetime || (modified ?? etag) !== undefined) ? varyingByOrigin(headers) : headers
}
