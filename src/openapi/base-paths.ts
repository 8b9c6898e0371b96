import type { SpecNode } from './spec-node.js'

const MOST_VARIATIONS = 50
// With a scheme, or as people write it without one: api.example.com/v1, localhost:8080
const ORIGIN = /^(?:[^/]*\/\/[^/]*|[^/.][^/]*\.[a-z][^/]*|[^/]*:\d+|localhost|\{[^/]*)(?=\/|$)/i

/** The paths of a list of servers, without a final slash. The first is the first server's, with its defaults. */
export function basePaths(servers: SpecNode): string[] {
  const paths = servers.items.flatMap(urlsOf).map((url) => tidyBasePath(url.replace(ORIGIN, '')))
  return paths.length > 0 ? [...new Set(paths)] : ['']
}

export function tidyBasePath(path: string): string {
  const segments = path.replace(/[?#].*/s, '').split('/')
  return segments.flatMap((segment) => (/^\.{0,2}$/.test(segment) ? [] : `/${segment}`)).join('')
}

/** A server's URL with each value of its variables. */
export function urlsOf(server: SpecNode): string[] {
  let urls = [server.get('url').text ?? '']
  for (const variable of server.get('variables').entries) {
    const values = [variable.get('default').text ?? [], variable.get('enum').texts].flat()
    if (values.length === 0) continue
    const filled = values.flatMap((value) => urls.map((url) => url.split(`{${variable.key}}`).join(value)))
    urls = [...new Set(filled)].slice(0, MOST_VARIATIONS)
  }
  return urls
}
