import type { BucketEntry, HistoryEntry } from '../../api/index.js'
import { formatMismatch } from '../../language/match/mismatch.js'
import { clip, printable } from '../../value/printable.js'

function lineOf({ request }: HistoryEntry | BucketEntry, outcome: string): string {
  return printable(`${request.method} ${clip(request.url, 160)} -> ${outcome}`)
}

function callLine(call: HistoryEntry): string {
  const { status, id, response_variant, forced, fault, error, warning } = call
  const remarks = [forced && `forced: ${forced}`, fault && `fault: ${fault}`, error, warning].filter(Boolean)
  const answer = `${status ?? 'no status'} ${id}${response_variant ? ` (${response_variant})` : ''}`
  return lineOf(call, clip([answer, ...remarks].join('; '), 400))
}

function missLine(miss: BucketEntry): string {
  const [nearest] = miss.near_misses
  const reasons = nearest?.mismatches.slice(0, 3).map(formatMismatch).join('; ')
  return lineOf(miss, `unhandled${nearest ? `; nearest is ${nearest.id}: ${reasons}` : ''}`)
}

/** One line for each request, answered or not, oldest first. */
export function historyLines(history: HistoryEntry[], bucket: BucketEntry[]): string[] {
  const lines = [
    ...history.map((call) => ({ seq: call.seq, text: callLine(call) })),
    ...bucket.map((miss) => ({ seq: miss.seq, text: missLine(miss) })),
  ]
  return lines.sort((a, b) => a.seq - b.seq).map(({ text }) => text)
}
