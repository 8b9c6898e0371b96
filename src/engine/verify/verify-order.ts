import type { Verification } from '../../api/index.js'
import type { Call, Miss } from '../../store/entries.js'
import { pacer } from '../../system/pacer.js'
import { printable } from '../../value/printable.js'
import { plural } from '../../value/units.js'
import {
  counts,
  describe,
  droppedRemark,
  type Expectation,
  inOrder,
  MOST_RECEIVED,
  summary,
  type Traffic,
} from './verify.js'

/** The earliest entry for each step that comes after the one for the step before, as far as there is one. */
async function follow(steps: Expectation[], entries: (Call | Miss)[]): Promise<(Call | Miss)[]> {
  const found: (Call | Miss)[] = []
  const pace = pacer()
  for (const entry of entries) {
    const step = steps[found.length]
    if (!step) break
    if (counts(step, entry)) found.push(entry)
    await pace()
  }
  return found
}

/** Other calls may come between the steps. The count is that of the steps that were met. */
export async function judgeOrder(steps: Expectation[], traffic: Traffic): Promise<Verification> {
  const entries = inOrder(traffic)
  const found = await follow(steps, entries)
  const count = found.length
  const [previous, missing] = [steps[count - 1], steps[count]]
  if (!missing) return { ok: true, count, message: `${plural(count, 'call')} in order`, received: [], near_misses: [] }

  const isEarly = (await follow([missing], entries)).length > 0
  const received = entries.slice(-MOST_RECEIVED).map(summary)
  const dropped = traffic.history.dropped + traffic.bucket.dropped
  const outcome = (index: number): string => {
    const entry = found[index]
    if (entry) return `: ${describe(summary(entry))}`
    return index > count ? '' : `: ${isEarly ? 'came only earlier' : 'never came'}`
  }
  const lines = [
    `expected a call ${missing.subject}${previous ? ` after the one ${previous.subject}` : ''}, but got none`,
    ...(dropped > 0 ? [droppedRemark(dropped)] : []),
    ...steps.map(({ subject }, index) => `  ${index + 1}. ${subject.replace(/^of /, '')}${outcome(index)}`),
    received.length > 0 ? 'received:' : 'no request was received',
    ...received.map((item) => `  ${describe(item)}`),
  ]
  return { ok: false, count, message: lines.map(printable).join('\n'), received, near_misses: [] }
}
