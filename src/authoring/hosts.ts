import { writtenHosts } from '../engine/inspect/written-hosts.js'
import type { View } from '../engine/snapshot/snapshot.js'
import { isLoopbackHost } from '../request/loopback.js'
import type { MockRequest } from '../request/mock-request.js'

/** The host that a request names, without its port. Undefined for the many names of the mock itself. */
export function namedHost({ host, raw }: MockRequest): string | undefined {
  return host && (raw.isForwarded || host.endsWith('.localhost') || !isLoopbackHost(host)) ? host : undefined
}

/** Whether a project stands for several hosts already. */
export function namesHosts(view: View): boolean {
  return writtenHosts(view).length > 0
}
