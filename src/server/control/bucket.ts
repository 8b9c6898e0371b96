import { choose, PairError } from '../../engine/choose.js'
import { showBriefly, showMiss } from '../../engine/inspect/shown-entries.js'
import type { Reply } from '../../engine/respond/responder.js'
import { MockRequest } from '../../request/mock-request.js'
import type { Miss } from '../../store/entries.js'
import { mapPaced } from '../../system/pacer.js'
import { section } from '../../value/schema.js'
import { logQuery } from './history.js'
import { isYes, optionalNumber, yesOrNo } from './input.js'
import { jsonList, ok } from './replies.js'
import { type ControlCall, route } from './route.js'

interface Listing {
  since?: number | string
  limit?: number | string
  brief?: boolean | string
  lines?: boolean | string
}

export async function listBucket(
  { store, sandbox }: ControlCall,
  { since, limit, brief, lines }: Listing = {},
): Promise<Reply> {
  const { entries } = await store.read(sandbox, 'bucket', {
    since: optionalNumber(since),
    limit: optionalNumber(limit),
  })
  return jsonList<Miss>(entries, isYes(brief) ? showBriefly : showMiss, { lines: isYes(lines) })
}

/** Splits the bucket into requests that a pair would answer by now, and the rest. */
export async function sortBucket(call: ControlCall): Promise<{ handled: Miss[]; unhandled: Miss[] }> {
  const { entries } = await call.store.read(call.sandbox, 'bucket')
  // Choosing changes nothing, so it need not hold up the sandbox's other steps.
  const [data, view] = await call.transact((...both) => both)
  const verdicts = await mapPaced(entries, ({ request }) => {
    try {
      return !!choose({ request: new MockRequest(request), view, data, settings: call.settings })
    } catch (error) {
      return error instanceof PairError
    }
  })
  return { handled: entries.filter((_, at) => verdicts[at]), unhandled: entries.filter((_, at) => !verdicts[at]) }
}

export async function removeHandled(call: ControlCall): Promise<void> {
  const { handled } = await sortBucket(call)
  await call.store.remove(
    call.sandbox,
    'bucket',
    handled.map(({ seq }) => seq),
  )
}

export const bucketRoutes = [
  route({
    method: 'get',
    path: '/bucket',
    summary: 'Unhandled requests with their near misses, oldest first',
    input: section(logQuery),
    returns: 'Bucket',
    handle: (call) => listBucket(call, call.input),
  }),
  route({
    method: 'delete',
    path: '/bucket',
    summary: 'Empties the bucket',
    input: section({ handled: yesOrNo.describe('Only the requests that a pair would answer by now') }),
    returns: 'Ok',
    async handle(call) {
      await (isYes(call.input.handled) ? removeHandled(call) : call.store.remove(call.sandbox, 'bucket'))
      return ok()
    },
  }),
]
