import { DEFAULT } from '../api/names.js'
import { increment, type Table } from './table.js'

// A pair's calls are counted under its id, and those that got conditional responses also under further keys.
// Calls that got the default alone are the difference, which spares the commonest request a second counter.

const keyOf = (pair: string, response = ''): string => `${pair}\0${response}`

/** `total` is the pair's count with this call. */
export function countCall(calls: Table<number>, pair: string, total: number, conditionals: readonly string[]): void {
  calls.set(pair, total)
  if (conditionals.length > 0) increment(calls, keyOf(pair))
  for (const name of conditionals) increment(calls, keyOf(pair, `=${name}`))
}

/** The calls of a pair, or those of them that got one response. */
export function callsOf(calls: ReadonlyMap<string, number>, pair: string, response?: string): number {
  const count = (key: string): number => calls.get(key) ?? 0
  if (response === undefined) return count(pair)
  return response === DEFAULT ? count(pair) - count(keyOf(pair)) : count(keyOf(pair, `=${response}`))
}
