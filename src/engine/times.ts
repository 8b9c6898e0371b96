import type { SandboxData } from '../store/sandbox-data.js'
import { nodeCrypto } from '../system/node-crypto.js'
import { stringifyJson } from '../value/stringify-json.js'
import { child } from '../value/value.js'
import type { Pair } from './snapshot/pair.js'

const versions = new WeakMap<Pair, string>()

/** From the content, so that replicas agree on it, and a change to an imported fixture leaves it alone. */
function versionOf(pair: Pair): string {
  const version =
    versions.get(pair) ?? nodeCrypto().createHash('sha1').update(stringifyJson(pair.written)).digest('hex')
  versions.set(pair, version)
  return version
}

function countsOf(pair: Pair, { uses }: SandboxData): Record<string, number> {
  const stored = uses.get(pair.id)
  return stored?.version === versionOf(pair) ? stored.counts : {}
}

/** Whether a response has been given as often as its `times` allows. */
export function isUsedUp(pair: Pair, response: string, data: SandboxData): boolean {
  const times = pair.responses.times?.get(response)
  return times !== undefined && Number(child(countsOf(pair, data), response) ?? 0) >= times
}

export function countUses(pair: Pair, responses: readonly string[], data: SandboxData): void {
  const counts = countsOf(pair, data)
  const risen = responses
    .filter((name) => pair.responses.times?.has(name))
    .map((name) => [name, Number(child(counts, name) ?? 0) + 1])
  if (risen.length > 0)
    data.uses.set(pair.id, { version: versionOf(pair), counts: { ...counts, ...Object.fromEntries(risen) } })
}
