import type { Mismatch, Received, Verification } from '../../api/index.js'
import { DEFAULT } from '../../api/names.js'
import { matchClock } from '../../language/match/match-clock.js'
import { formatMismatch, mismatch } from '../../language/match/mismatch.js'
import type { RequestPattern } from '../../language/match/request-pattern.js'
import { MockRequest } from '../../request/mock-request.js'
import type { Params } from '../../request/raw-request.js'
import type { Call, Miss } from '../../store/entries.js'
import type { LogPage } from '../../store/store.js'
import { HttpError } from '../../system/errors.js'
import { mapPaced } from '../../system/pacer.js'
import { clip, printable } from '../../value/printable.js'
import { plural } from '../../value/units.js'

export interface Expectation {
  pair: string | undefined
  response: string | undefined
  pattern: RequestPattern | undefined
  bucketEmpty: boolean
  min: number
  max: number
  /** Puts the above in words. */
  subject: string
  /** Which entries match the pattern, by seq, so that waiting for more weighs each only once. */
  verdicts: Map<number, boolean>
}

export interface Traffic {
  history: LogPage<Call>
  bucket: LogPage<Miss>
}

export interface Evidence extends Traffic {
  /** Calls of the pair and response, which stay exact when entries are dropped. */
  exactCount: number
  /** The pair's own request, to explain other traffic against. */
  pairPattern: RequestPattern | undefined
}

export const MOST_RECEIVED = 10
const MOST_WEIGHED = 200
const MOST_NEAR = 3
/** A call that another pair answered on another path is no near miss. */
const OTHER_PATH = 1000

/** Whether the logs must be read to count. */
export function needsEntries({ pattern, bucketEmpty }: Expectation): boolean {
  return bucketEmpty || pattern !== undefined
}

/** The count, and how many dropped entries could add to it. */
export async function tally(
  expectation: Expectation,
  { history, bucket, exactCount }: Evidence,
): Promise<{ count: number; unknown: number }> {
  const { pair, pattern, bucketEmpty } = expectation
  if (bucketEmpty) return { count: bucket.entries.length, unknown: bucket.dropped }
  if (!pattern) return { count: exactCount, unknown: 0 }
  const entries =
    pair === undefined
      ? [...history.entries, ...bucket.entries]
      : history.entries.filter((call) => isCallOf(expectation, call))
  const verdicts = await mapPaced(entries, (entry) => counts(expectation, entry))
  const count = verdicts.filter(Boolean).length
  const unknown =
    pair === undefined
      ? history.dropped + bucket.dropped
      : Math.min(history.dropped, Math.max(0, exactCount - entries.length))
  return { count, unknown }
}

export async function judge(expectation: Expectation, evidence: Evidence): Promise<Verification> {
  const { min, max, subject, bucketEmpty } = expectation
  const { count, unknown } = await tally(expectation, evidence)
  const ok = count >= min && count + unknown <= max
  const wanted = bucketEmpty ? 'an empty bucket' : `${amount(min, max)} ${subject}`
  if (ok)
    return {
      ok,
      count,
      message: bucketEmpty ? 'the bucket is empty' : `${plural(count, 'call')} ${subject}`,
      received: [],
      near_misses: [],
    }

  const entries = (bucketEmpty ? evidence.bucket.entries : inOrder(evidence)).slice(-MOST_WEIGHED)
  const received = entries.slice(-MOST_RECEIVED).map(summary)
  const near = count < min || bucketEmpty ? await nearest(entries, expectation, evidence) : []
  const isUncertain = unknown > 0 && count <= max && count + unknown >= min
  const lines = [
    `expected ${wanted}, but got ${bucketEmpty ? plural(count, 'unhandled request') : count}`,
    ...(isUncertain ? [droppedRemark(unknown)] : []),
    received.length > 0 ? 'received:' : 'no request was received',
    ...received.map((item) => `  ${describe(item)}`),
    ...(near.length > 0 ? ['near misses:'] : []),
    ...near.flatMap((item) => [
      `  ${describe(item)}`,
      ...item.mismatches.map((reason) => `    ${formatMismatch(reason)}`),
    ]),
  ]
  return { ok, count, message: lines.map(printable).join('\n'), received, near_misses: near }
}

export function droppedRemark(dropped: number): string {
  return `${plural(dropped, 'dropped entry', 'dropped entries')} could change that; raise --history-limit, or clear the history sooner`
}

/** A body that the pattern would refuse, such as an XML bomb that another pair answered, does not count. */
export function matches(pattern: RequestPattern, entry: Call | Miss): boolean {
  matchClock.now = () => entry.request.time ?? entry.time
  try {
    return !!pattern.match(new MockRequest(entry.request), paramsOf(entry))
  } catch (error) {
    if (error instanceof HttpError) return false
    throw error
  }
}

/** A pattern may ask for `params` without a path of its own. */
function paramsOf(entry: Call | Miss): Params | undefined {
  return 'pair' in entry ? entry.params : undefined
}

/** Whether one entry is among those that an expectation counts. */
export function counts(expectation: Expectation, entry: Call | Miss): boolean {
  const { pair, pattern, verdicts } = expectation
  if (pair !== undefined && !isCallOf(expectation, entry)) return false
  if (!pattern) return true
  const verdict = verdicts.get(entry.seq) ?? matches(pattern, entry)
  verdicts.set(entry.seq, verdict)
  return verdict
}

export function inOrder({ history, bucket }: Traffic): (Call | Miss)[] {
  return [...history.entries, ...bucket.entries].sort((a, b) => a.seq - b.seq)
}

function isCallOf({ pair, response }: Expectation, entry: Call | Miss): boolean {
  if (!('pair' in entry) || entry.pair !== pair || entry.notes?.violations) return false
  if (response === DEFAULT) return entry.responseVariants.at(-1) === DEFAULT
  return response === undefined || entry.responseVariants.includes(response)
}

async function nearest(
  entries: (Call | Miss)[],
  expectation: Expectation,
  { pairPattern }: Evidence,
): Promise<Verification['near_misses']> {
  const reasonsOf = (entry: Call | Miss): Mismatch[] => {
    if (expectation.bucketEmpty) return 'nearMisses' in entry ? (entry.nearMisses[0]?.mismatches ?? []) : []
    const request = new MockRequest(entry.request)
    const reasons = expectation.pattern?.explain(request, paramsOf(entry)) ?? []
    if (expectation.pair === undefined || isCallOf(expectation, entry)) return reasons
    const { id, response_variant } = summary(entry)
    if ('pair' in entry && entry.notes?.violations && id === expectation.pair)
      return [mismatch('contract', [], entry.notes.violations), ...reasons]
    if (id === expectation.pair)
      return [mismatch('response', expectation.response ?? null, response_variant), ...reasons]
    const unmatched = pairPattern?.explain(request) ?? []
    return [...(unmatched.length > 0 ? unmatched : [mismatch('pair', expectation.pair, id)]), ...reasons]
  }
  const cost = ({ mismatches }: { mismatches: Mismatch[] }): number =>
    mismatches.reduce((sum, { field, hint }) => sum + (field === 'path' && !hint ? OTHER_PATH : 1), 0)
  const weighed = await mapPaced(entries.toReversed(), (entry) => ({ ...summary(entry), mismatches: reasonsOf(entry) }))
  return weighed
    .filter((entry) => entry.mismatches.length > 0 && (entry.id === null || cost(entry) < OTHER_PATH))
    .sort((a, b) => cost(a) - cost(b))
    .slice(0, MOST_NEAR)
}

export function summary(entry: Call | Miss): Received {
  const { method, url } = entry.request
  const common = { seq: entry.seq, method, url }
  if (!('pair' in entry)) return { ...common, id: null, response_variant: null, status: 404 }
  return { ...common, id: entry.pair, response_variant: entry.responseVariants.at(-1) ?? null, status: entry.status }
}

export function describe({ method, url, id, response_variant, status }: Received): string {
  return `${method} ${clip(url, 160)} -> ${status ?? 'no status'} ${id === null ? 'unhandled' : response_variant ? `${id} (${response_variant})` : id}`
}

function amount(min: number, max: number): string {
  if (min === max) return `exactly ${plural(min, 'call')}`
  if (max === Number.POSITIVE_INFINITY) return `at least ${plural(min, 'call')}`
  return min === 0 ? `at most ${plural(max, 'call')}` : `${min} to ${max} calls`
}
