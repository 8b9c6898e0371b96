import type { Headers } from '../../store/entries.js'
import { mapValues } from '../../value/value.js'
import type { UpstreamRoute } from './route.js'

/** Where the client finds the mock. */
export interface MockAddress {
  /** Empty for URLs that begin with their path, which suit any address. */
  origin: string
  /** A mount path, or that of a sandbox. */
  prefix: string
  /** The Host that the upstream was sent, by which it may call itself. */
  upstreamHost: string | undefined
}

/** Points an answer's cookies, and the URLs in its headers that lead to the upstream, at the mock. */
export function rewriteHeaders(headers: Headers, route: UpstreamRoute, mock: MockAddress): Headers {
  const url = (text: string): string => rewriteUrl(text, route, mock)
  const rewriters = new Map<string, (value: string) => string>([
    ['set-cookie', (value) => rewriteCookie(value, route, mock)],
    ['location', url],
    ['content-location', url],
    ['link', (value) => value.replace(/(?<=(?:^|,)\s*<)[^>]*/g, url)],
    ['refresh', (value) => value.replace(/(?<=;\s*url=['"]?)[^'"]+/i, url)],
  ])
  return mapValues(headers, (value, name) => {
    const rewrite = rewriters.get(name.toLowerCase())
    if (!rewrite) return value
    return Array.isArray(value) ? value.map(rewrite) : rewrite(value)
  })
}

function rewriteUrl(text: string, route: UpstreamRoute, mock: MockAddress): string {
  const asked = route.upstream.origin + route.target
  if (!URL.canParse(text, asked)) return text
  const { origin, host, pathname, search, hash } = new URL(text, asked)
  const isOwn = origin === route.upstream.origin || (host === mock.upstreamHost && host !== route.upstream.host)
  const path = isOwn ? mockPath(pathname, route, mock) : undefined
  if (path === undefined) return text
  // A path that begins with two slashes would read as another host.
  return (mock.origin ? mock.origin + path : path.replace(/^\/\//, '/.//')) + search + hash
}

/** Undefined for a path outside the upstream's URL, which the mock does not reach. */
function mockPath(
  path: string,
  { upstreamBase, mockBase }: UpstreamRoute,
  { prefix }: MockAddress,
): string | undefined {
  if (!`${path}/`.startsWith(`${upstreamBase}/`)) return undefined
  return prefix + mockBase + path.slice(upstreamBase.length) || '/'
}

function rewriteCookie(cookie: string, route: UpstreamRoute, mock: MockAddress): string {
  const [pair = '', ...attributes] = cookie.split(/;\s*/)
  // Most clients drop a Secure cookie that comes over plain HTTP; one with these prefixes is void without it.
  const staysSecure = mock.origin.startsWith('https:') || /^__(Secure|Host)-/i.test(pair)
  const kept = attributes.flatMap((attribute) => {
    const [, name = '', value = ''] = /^([^=]*?)\s*(?:=\s*(.*))?$/s.exec(attribute) ?? []
    const key = name.toLowerCase()
    if (key === 'domain' || (!staysSecure && (key === 'secure' || key === 'partitioned'))) return []
    if (key === 'samesite' && !staysSecure && /^none$/i.test(value)) return `${name}=Lax`
    if (key !== 'path' || value === '/' || !value.startsWith('/')) return attribute
    const coversUpstream = `${route.upstreamBase}/`.startsWith(value.replace(/\/?$/, '/'))
    return `${name}=${mockPath(value, route, mock) ?? (coversUpstream ? '/' : value)}`
  })
  return [pair, ...kept].join('; ')
}
