import * as z from 'zod'
import { showBriefly, showCall } from '../../engine/inspect/shown-entries.js'
import type { Call } from '../../store/entries.js'
import { section } from '../../value/schema.js'
import { isYes, optionalNumber, wholeNumber, yesOrNo } from './input.js'
import { jsonList, ok } from './replies.js'
import { route } from './route.js'

export const logQuery = {
  since: wholeNumber.describe('Only entries with a higher seq'),
  limit: wholeNumber.describe('Only the newest so many'),
  brief: yesOrNo.describe('Leaves out all bodies'),
  lines: yesOrNo.describe('One entry on each line, in the place of a list'),
}

export const historyRoutes = [
  route({
    method: 'get',
    path: '/history',
    summary: 'Answered requests, oldest first',
    input: section({
      ...logQuery,
      pair: z.string().describe('Only calls of this pair'),
      format: z.enum(['names']).describe('Pair ids alone'),
    }),
    returns: 'History',
    async handle({ store, sandbox, input: { pair, format, ...range } }) {
      const limit = optionalNumber(range.limit)
      const { entries } = await store.read(sandbox, 'history', {
        since: optionalNumber(range.since),
        limit: pair === undefined ? limit : undefined,
      })
      const calls = pair === undefined ? entries : entries.filter((call) => call.pair === pair)
      const newest = calls.slice(Math.max(0, calls.length - (limit ?? calls.length)))
      const show = isYes(range.brief) ? showBriefly : showCall
      return jsonList<Call>(newest, format === 'names' ? (call) => call.pair : show, { lines: isYes(range.lines) })
    },
  }),
  route({
    method: 'delete',
    path: '/history',
    summary: 'Empties the history; verification counts from here',
    returns: 'Ok',
    async handle(call) {
      await call.transact(({ calls, clearedCalls }) => {
        for (const [key, count] of calls) clearedCalls.set(key, count)
      })
      await call.store.remove(call.sandbox, 'history')
      return ok()
    },
  }),
]
