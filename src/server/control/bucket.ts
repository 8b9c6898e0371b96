import type { BucketEntry } from '../../api/index.js'
import type { CheckedInput } from '../../api/operations.js'
import { choose, PairError } from '../../engine/choose.js'
import { showBriefly, showMiss } from '../../engine/inspect/shown-entries.js'
import { MockRequest } from '../../request/mock-request.js'
import type { Miss } from '../../store/entries.js'
import { mapPaced } from '../../system/pacer.js'
import type { ControlCall, Handlers } from './handler.js'
import { isYes, optionalNumber } from './input.js'
import { jsonList, OK, type Written } from './replies.js'

export async function listBucket(
  { store, sandbox }: ControlCall,
  { since, limit, brief, lines }: CheckedInput<'GET /bucket'> = {},
): Promise<Written<BucketEntry[]>> {
  const { entries } = await store.read(sandbox, 'bucket', {
    since: optionalNumber(since),
    limit: optionalNumber(limit),
  })
  const show = (miss: Miss) => (isYes(brief) ? showBriefly(miss, showMiss) : showMiss(miss))
  return jsonList(entries, show, { lines: isYes(lines) })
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

export const bucketHandlers = {
  'GET /bucket': (call) => listBucket(call, call.input),
  async 'DELETE /bucket'(call) {
    await (isYes(call.input.handled) ? removeHandled(call) : call.store.remove(call.sandbox, 'bucket'))
    return OK
  },
} satisfies Partial<Handlers>
