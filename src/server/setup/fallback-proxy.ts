import { ProjectAccess, type ProjectParts } from '../../engine/respond/project-access.js'
import { compilePair } from '../../engine/snapshot/compile-pair.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import { upstreamUrl } from '../../features/proxy/proxy.js'
import { messageOf, UsageError } from '../../system/errors.js'

/** The pair behind --proxy, which takes what no other pair handles. */
export function fallbackProxy(url: string, parts: ProjectParts): Pair | undefined {
  try {
    upstreamUrl(url, new ProjectAccess(parts, false))
  } catch (error) {
    throw new UsageError(`--proxy: ${messageOf(error)}`)
  }
  const identity = { id: '(proxy)', file: '', position: 0, origin: undefined }
  return compilePair({ request: {}, response: { proxy: url } }, identity, new ProjectAccess(parts, false)).pair
}
