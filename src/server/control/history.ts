import { showBriefly, showCall } from '../../engine/inspect/shown-entries.js'
import type { Call } from '../../store/entries.js'
import type { Handlers } from './handler.js'
import { isYes, optionalNumber } from './input.js'
import { jsonList, OK } from './replies.js'

export const historyHandlers = {
  async 'GET /history'({ store, sandbox, input: { pair, format, ...range } }) {
    const limit = optionalNumber(range.limit)
    const { entries } = await store.read(sandbox, 'history', {
      since: optionalNumber(range.since),
      limit: pair === undefined ? limit : undefined,
    })
    const calls = pair === undefined ? entries : entries.filter((call) => call.pair === pair)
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
