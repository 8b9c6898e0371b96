import type { Force } from '../../api/index.js'
import { DEFAULT } from '../../api/names.js'
import { clip } from '../../value/printable.js'
import { toText } from '../../value/stringify-json.js'
import { matchesWildcard } from '../../value/wildcard.js'
import type { Pair } from '../snapshot/pair.js'

export function responseNamesOf({ responses }: Pair): string[] {
  return [...(responses.fallback ? [DEFAULT] : []), ...responses.conditionals.map(({ name }) => name)]
}

/** A force that names a response leaves the pairs alone that lack it. */
export function isForceFor({ pair: pattern, response }: Force, pair: Pair): boolean {
  return matchesWildcard(pattern, pair.id) && (response === undefined || responseNamesOf(pair).includes(response))
}

/** As the arguments of `mockctl force`, without what is left of `times`. */
export function describeForce({
  pair,
  response,
  status,
  headers,
  json,
  body,
  delay,
  fault,
  off,
  chance,
}: Force): string {
  const flags = { status, body: json ?? body, delay: delay === undefined ? delay : `${delay}ms`, fault, chance }
  return [
    pair,
    response,
    off && '--off',
    ...Object.entries(headers ?? {}).map(([name, value]) => `--header ${name}:${clip(value, 40)}`),
    ...Object.entries(flags).map(([flag, value]) => value !== undefined && `--${flag} ${clip(toText(value), 40)}`),
  ]
    .filter(Boolean)
    .join(' ')
}
