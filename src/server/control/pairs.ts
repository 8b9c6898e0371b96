import type { Stored } from '../../api/index.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import { pairEntries } from '../../language/pair/pair-entries.js'
import { withoutEnding } from '../../source/data-file-name.js'
import { mapOf } from '../../value/value.js'
import { findById } from './find-by-id.js'
import type { ControlCall, Handlers } from './handler.js'
import { inFormat, OK } from './replies.js'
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

async function upload(call: ControlCall, givenId: string | undefined): Promise<Stored> {
  const { source, id: fileId } = await uploadOf(call.request)
  return call.transact((data, view) => {
    const id = givenId ?? fileId ?? `runtime-${(data.counters.get('runtime pairs') ?? 0) + 1}`
    const entries = pairEntries(id, source.documents)
    const [only] = entries
    if (givenId !== undefined && entries.length === 1 && only?.at.length === 1) only.id = givenId
    const warnings = checkPairs(entries, source, view.parts)
    putPairs(data, `upload ${id}`, entries)
    return { ok: true, ids: entries.map((entry) => entry.id), warnings }
  })
}

export const pairHandlers = {
  'GET /pairs': (call) => call.transact((_, view) => mapOf([...view.pairs].map(([id, pair]) => [id, pair.definition]))),
  async 'GET /pairs/*id'(call) {
    const { found, format } = await call.transact((_, view) => findPairs(view, call.input.id))
    return inFormat(format, Array.isArray(found) ? found.map((pair) => pair.definition) : found.definition)
  },
  'POST /pairs': (call) => upload(call, call.input.id),
  'PUT /pairs/*id': (call) => upload(call, withoutEnding(call.input.id)),
  'DELETE /pairs': (call) => call.transact((data) => hideAllPairs(data, call.project.snapshot)).then(() => OK),
  'DELETE /pairs/*id': (call) =>
    call.transact((data, view) => {
      const { found } = findPairs(view, call.input.id)
      hidePairs(
        data,
        call.project.snapshot,
        [found].flat().map(({ id }) => id),
      )
      return OK
    }),
} satisfies Partial<Handlers>
