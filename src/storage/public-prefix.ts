import type { MockRequest } from '../request/mock-request.js'
import { SANDBOX_HEADER, SANDBOX_PREFIX } from '../request/sandbox-target.js'

/** What goes between the origin and a mock's path. It names the sandbox, since whoever gets a URL may send no header. */
export function publicPrefix({ prefix, headers }: MockRequest): string {
  const sandbox = headers[SANDBOX_HEADER]
  return sandbox && !prefix.includes(SANDBOX_PREFIX) ? prefix + SANDBOX_PREFIX + encodeURIComponent(sandbox) : prefix
}
