import * as z from 'zod'
import type { Reply } from '../../engine/respond/responder.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import { pairEntries } from '../../language/pair/pair-entries.js'
import { withoutEnding } from '../../source/data-file-name.js'
import { section } from '../../value/schema.js'
import { mapOf } from '../../value/value.js'
import { findById } from './find-by-id.js'
import { inFormat, json, ok } from './replies.js'
import { type ControlCall, route } from './route.js'
import { checkPairs, hideAllPairs, hidePairs, putPairs } from './runtime-pairs.js'
import { uploadOf } from './upload.js'

/** The pair with an id, or the pairs of a list that was loaded under that id. */
function findPairs(view: View, written: string): { found: Pair | Pair[]; format?: string } {
  const find = (id: string): Pair | Pair[] | undefined => {
    const isListed = (pair: Pair): boolean => pair.id.startsWith(id) && /^\.\d+$/.test(pair.id.slice(id.length))
    const listed = view.pairs.has(id) ? [] : [...view.pairs.values()].filter(isListed)
    return listed.length > 0 ? listed : view.pairs.get(id)
  }
  return findById('pair', written, find, view.pairs.keys())
}

async function upload(call: ControlCall, givenId: string | undefined): Promise<Reply> {
  const { source, id: fileId } = await uploadOf(call.request)
  return call.transact((data, view) => {
    const id = givenId ?? fileId ?? `runtime-${(data.counters.get('runtime pairs') ?? 0) + 1}`
    const entries = pairEntries(id, source.documents)
    const [only] = entries
    if (givenId !== undefined && entries.length === 1 && only?.at.length === 1) only.id = givenId
    const warnings = checkPairs(entries, source, view.parts)
    putPairs(data, `upload ${id}`, entries)
    return ok({ ids: entries.map((entry) => entry.id), warnings })
  })
}

export const pairRoutes = [
  route({
    method: 'get',
    path: '/pairs',
    summary: 'All pairs by id, as written and with imports resolved',
    returns: 'Pairs',
    handle: (call) =>
      call.transact((_, view) => json(mapOf([...view.pairs].map(([id, pair]) => [id, pair.definition])))),
  }),
  route({
    method: 'get',
    path: '/pairs/*id',
    summary: 'One pair; .json or .yaml may follow the id',
    returns: 'Document',
    async handle(call) {
      const { found, format } = await call.transact((_, view) => findPairs(view, call.params.id ?? ''))
      return inFormat(format, Array.isArray(found) ? found.map((pair) => pair.definition) : found.definition)
    },
  }),
  route({
    method: 'post',
    path: '/pairs',
    summary: 'Adds runtime pairs, under their names or the name of the uploaded file',
    input: section({ id: z.string().min(1) }),
    body: 'document',
    returns: 'Stored',
    handle: (call) => upload(call, call.input.id),
  }),
  route({
    method: 'put',
    path: '/pairs/*id',
    summary: 'Adds or replaces a runtime pair',
    body: 'document',
    returns: 'Stored',
    handle: (call) => upload(call, withoutEnding(call.params.id ?? '')),
  }),
  route({
    method: 'delete',
    path: '/pairs',
    summary: 'Removes runtime pairs, and hides those of files until a reset',
    returns: 'Ok',
    handle: (call) => call.transact((data) => hideAllPairs(data, call.project.snapshot)).then(() => ok()),
  }),
  route({
    method: 'delete',
    path: '/pairs/*id',
    summary: 'Removes or hides one pair',
    returns: 'Ok',
    handle: (call) =>
      call.transact((data, view) => {
        const { found } = findPairs(view, call.params.id ?? '')
        hidePairs(
          data,
          call.project.snapshot,
          [found].flat().map(({ id }) => id),
        )
        return ok()
      }),
  }),
]
