import { messageOf, UsageError } from '../data/errors.js'
import { ProjectAccess, type ProjectParts } from '../respond/project-access.js'
import { upstreamUrl } from '../respond/proxy.js'
import { compilePair } from '../snapshot/compile-pair.js'
import type { Pair } from '../snapshot/pair.js'

/** The pair behind --proxy, which takes what no other pair handles. */
export function fallbackProxy(url: string, parts: ProjectParts): Pair | undefined {
  try {
    upstreamUrl(url)
  } catch (error) {
    throw new UsageError(`--proxy: ${messageOf(error)}`)
  }
  const identity = { id: '(proxy)', file: '', position: 0, origin: undefined }
  return compilePair({ request: {}, response: { proxy: url } }, identity, new ProjectAccess(parts, false)).pair
}
