import type { HistoryEntry } from '../../api/index.js'

export type TimedCall = HistoryEntry & { duration_ms: number }

export interface PairLatency {
  id: string
  calls: number
  median: number
  p95: number
  slowest: number
}

/** A WebSocket's duration is how long it was open, which is no latency. */
export function isTimed(call: HistoryEntry): call is TimedCall {
  return call.duration_ms !== null && call.status !== 101
}

/** By nearest rank, so each figure is the duration of a real call. */
export function latencyOf(id: string, calls: TimedCall[]): PairLatency {
  const sorted = calls.map((call) => call.duration_ms).sort((a, b) => a - b)
  const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1] ?? 0
  return { id, calls: calls.length, median: at(0.5), p95: at(0.95), slowest: at(1) }
}

/** The slowest first. */
export function latencyByPair(calls: TimedCall[]): PairLatency[] {
  const byPair = new Map<string, TimedCall[]>()
  for (const call of calls) if (!byPair.get(call.id)?.push(call)) byPair.set(call.id, [call])
  return [...byPair].map(([id, own]) => latencyOf(id, own)).sort((a, b) => b.p95 - a.p95)
}
