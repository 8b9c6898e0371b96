import { parseSegment } from '../../language/match/path-segments.js'
import type { MockRequest } from '../../request/mock-request.js'

/** How the paths of the mock and of the upstream correspond, for one request. */
export interface UpstreamRoute {
  upstream: URL
  /** The path and query to ask the upstream for. */
  target: string
  /** What stands on the mock for `upstreamBase`. Neither ends in a slash. */
  mockBase: string
  upstreamBase: string
}

/** The prefix counts in whole segments, and may have parameters. A path that does not begin with it stays whole. */
export function compileRoute(upstream: URL, stripPrefix = ''): (request: MockRequest) => UpstreamRoute {
  if (/^[^/]|[?*]/.test(stripPrefix)) throw new Error('"strip_prefix" should be the start of a path, as in /billing')
  const prefix = stripPrefix.split('/').filter(Boolean).map(parseSegment)
  const upstreamBase = upstream.pathname.replace(/\/$/, '')
  return ({ segments, path, url }) => {
    const hasPrefix = prefix.every((wanted, index) => {
      const segment = segments[index]
      if (wanted.kind === 'literal') return segment === wanted.text
      return !!segment && (wanted.kind === 'parameter' || wanted.regex.test(segment))
    })
    const mockBase = hasPrefix ? path.split('/', prefix.length + 1).join('/') : ''
    const target = upstreamBase + url.slice(mockBase.length)
    return { upstream, target: target.startsWith('/') ? target : `/${target}`, mockBase, upstreamBase }
  }
}
