/** The names of the responses that have been given, by pair. */
export type Served = Map<string, readonly string[]>

export function addServed(served: Served, pair: string, responses: readonly string[]): void {
  if (responses.length === 0) return
  const names = served.get(pair)
  if (!names) served.set(pair, responses)
  else if (names !== responses && responses.some((name) => !names.includes(name)))
    served.set(pair, [...new Set([...names, ...responses])])
}
