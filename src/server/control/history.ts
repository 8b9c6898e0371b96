import { showBriefly, showCall } from '../../engine/inspect/shown-entries.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import type { Call } from '../../store/entries.js'
import { didYouMean } from '../../value/nearest.js'
import type { ControlCall, Handlers } from './handler.js'
import { isYes, optionalNumber } from './input.js'
import { jsonList, OK } from './replies.js'

/** A mistyped id must not pass as "no calls yet". */
async function warnIfUnknown(
  id: string,
  { store, sandbox, project, fallback, contract, warn }: ControlCall,
): Promise<void> {
  const warning = await store.peek(sandbox, (data) => {
    const { pairs } = viewOf(project.snapshot, data)
    const isKnown = pairs.has(id) || data.calls.has(id) || id === fallback?.id || (contract && id === '(contract)')
    return !isKnown && `there is no pair "${id}"${didYouMean(id, pairs.keys())}`
  })
  if (warning) warn(warning)
}

export const historyHandlers = {
  async 'GET /history'(call) {
    const {
      store,
      sandbox,
      input: { pair, format, ...range },
    } = call
    const limit = optionalNumber(range.limit)
    const { entries } = await store.read(sandbox, 'history', {
      since: optionalNumber(range.since),
      limit: pair === undefined ? limit : undefined,
    })
    const calls = pair === undefined ? entries : entries.filter((call) => call.pair === pair)
    if (pair !== undefined && calls.length === 0) await warnIfUnknown(pair, call)
    const newest = calls.slice(Math.max(0, calls.length - (limit ?? calls.length)))
    const show = (call: Call) => (isYes(range.brief) ? showBriefly(call, showCall) : showCall(call))
    return jsonList(newest, (call) => (format === 'names' ? call.pair : show(call)), { lines: isYes(range.lines) })
  },
  async 'DELETE /history'(call) {
    await call.transact(({ calls, clearedCalls }) => {
      for (const [key, count] of calls) clearedCalls.set(key, count)
    })
    await call.store.remove(call.sandbox, 'history')
    return OK
  },
} satisfies Partial<Handlers>
