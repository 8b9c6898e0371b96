import { relative } from 'node:path'
import { endpointOf } from '../authoring/endpoint.js'
import { draftPairs } from '../authoring/generate.js'
import { PairFolder } from '../authoring/pair-folder.js'
import { withSlashes } from '../data/confined-path.js'
import { HttpError } from '../data/errors.js'
import { choose, PairError } from '../engine/choose.js'
import { showMiss } from '../engine/shown-entries.js'
import { section } from '../pair/schema/parts.js'
import { MockRequest } from '../request/mock-request.js'
import type { Reply } from '../respond/responder.js'
import type { Miss } from '../store/entries.js'
import { logQuery } from './history.js'
import { isYes, optionalNumber, wholeNumber, yesOrNo } from './input.js'
import { jsonList, ok } from './replies.js'
import { type ControlCall, route } from './route.js'

export interface GeneratedPair {
  id: string
  /** From the project's folder. */
  file: string
  method: string
  path: string
  /** How many of the bucket's requests it covers. */
  requests: number
  yaml: string
}

export async function listBucket({ store, sandbox }: ControlCall, since?: number, limit?: number): Promise<Reply> {
  const { entries } = await store.read(sandbox, 'bucket', { since, limit })
  return jsonList(entries, showMiss)
}

/** Splits the bucket into requests that a pair would answer by now, and the rest. */
async function sortBucket(call: ControlCall): Promise<{ handled: Miss[]; unhandled: Miss[] }> {
  const { entries } = await call.store.read(call.sandbox, 'bucket')
  return call.transact((data, view) => {
    const isHandled = ({ request }: Miss): boolean => {
      try {
        return !!choose({ request: new MockRequest(request), view, data, settings: call.settings })
      } catch (error) {
        return error instanceof PairError
      }
    }
    const handled = new Set(entries.filter(isHandled))
    return { handled: [...handled], unhandled: entries.filter((miss) => !handled.has(miss)) }
  })
}

async function removeHandled(call: ControlCall): Promise<void> {
  const { handled } = await sortBucket(call)
  await call.store.remove(
    call.sandbox,
    'bucket',
    handled.map(({ seq }) => seq),
  )
}

/** The requests of the same method and endpoint as one entry. */
function siblingsOf(seq: number, misses: Miss[]): Miss[] {
  const keyOf = ({ request }: Miss): string => `${request.method} ${endpointOf(new MockRequest(request).path).path}`
  const chosen = misses.find((miss) => miss.seq === seq)
  if (!chosen) throw new HttpError(404, `the bucket has no unhandled request with the seq ${seq}`)
  return misses.filter((miss) => keyOf(miss) === keyOf(chosen))
}

export const bucketRoutes = [
  route({
    method: 'get',
    path: '/bucket',
    summary: 'Unhandled requests with their near misses, oldest first',
    input: section(logQuery),
    returns: 'Bucket',
    handle: (call) => listBucket(call, optionalNumber(call.input.since), optionalNumber(call.input.limit)),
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
  route({
    method: 'post',
    path: '/bucket/generate',
    summary: 'Drafts pairs for the unhandled requests',
    input: section({
      write: yesOrNo.describe('Also writes them into the pair folder'),
      seq: wholeNumber.describe("Only the pair for this entry's endpoint"),
    }),
    returns: 'Generated',
    async handle(call) {
      const { unhandled } = await sortBucket(call)
      const seq = optionalNumber(call.input.seq)
      const misses = seq === undefined ? unhandled : siblingsOf(seq, unhandled)
      const folder = new PairFolder(call.project)
      const pairs = draftPairs(misses.map(({ request }) => new MockRequest(request))).map(
        ({ name, ...draft }): GeneratedPair => {
          const id = folder.claim(name)
          return { id, file: withSlashes(relative(call.project.layout.root, `${folder.path}/${id}.yaml`)), ...draft }
        },
      )
      const written = isYes(call.input.write)
      if (written) {
        folder.write(pairs)
        await removeHandled(call)
      }
      return ok({ written, pairs })
    },
  }),
]
