import { setTimeout as sleep } from 'node:timers/promises'
import { showCall, showMiss } from '../../engine/inspect/shown-entries.js'
import type { Call, Miss } from '../../store/entries.js'
import { HttpError } from '../../system/errors.js'
import { sendAgain } from '../exchange/send-again.js'
import type { ControlCall, Handlers } from './handler.js'

/** A slow answer goes on after this, and its entry is completed in the history. */
const PATIENCE_MS = 2000

export async function entriesOf(
  { store, sandbox }: ControlCall,
  range: { since?: number; limit?: number } = {},
): Promise<(Call | Miss)[]> {
  const [calls, misses] = await Promise.all([
    store.read(sandbox, 'history', range),
    store.read(sandbox, 'bucket', range),
  ])
  return [...calls.entries, ...misses.entries].sort((a, b) => a.seq - b.seq)
}

export const resendHandlers = {
  async 'POST /resend'(call) {
    const seq = Number(call.input.seq)
    const fromThereOn = await entriesOf(call, { since: Math.max(0, seq - 1) })
    const request = fromThereOn.find((entry) => entry.seq === seq)?.request
    if (!request) throw new HttpError(404, `neither the history nor the bucket has the seq ${seq}`)
    const answered = sendAgain(request, { sandbox: call.sandbox, prefix: call.request.prefix }, call)
    await Promise.race([answered, sleep(PATIENCE_MS, undefined, { ref: false })])
    const newer = await entriesOf(call, { since: fromThereOn.at(-1)?.seq })
    const entry = newer.find((one) => one.request.method === request.method && one.request.url === request.url)
    return { ok: true, entry: entry ? ('pair' in entry ? showCall(entry) : showMiss(entry)) : null }
  },
} satisfies Partial<Handlers>
