import { textReply } from '../../engine/respond/fixed-reply.js'
import { pairEntries } from '../../language/pair/pair-entries.js'
import { HttpError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { toText } from '../../value/stringify-json.js'
import { entriesOf } from '../../value/value.js'
import { listBucket } from './bucket.js'
import type { ControlCall, Handlers } from './handler.js'
import { checkLayouts, currentLayoutIn, layoutsIn, storeLayouts } from './layouts.js'
import { inFormat, OK } from './replies.js'
import { checkPairs, hideAllPairs, putPairs } from './runtime-pairs.js'
import { setState } from './state.js'
import { uploadOf } from './upload.js'

// The routes of Holoserve's earlier versions.

function formatOf({ input: { format } }: ControlCall<{ format: string }>): string {
  if (!/^(json|ya?ml)$/.test(format)) throw new HttpError(400, `the format should be json or yaml, not "${format}"`)
  return format
}

export const holoserveHandlers = {
  'GET /situation': (call) => call.transact(({ state }) => textReply(200, toText(state.get('situation')))),
  'PUT /situation': (call) => setState(call, { situation: call.input.name }),
  'PUT /situation/:name': (call) => setState(call, { situation: call.input.name }),
  'GET /bucket/requests': (call) => listBucket(call),
  'GET /layout.:format': (call) =>
    call.transact((_, { pairs }) =>
      inFormat(
        formatOf(call),
        [...pairs.values()].map((pair) => pair.definition),
      ),
    ),
  async 'POST /layout.:format'(call) {
    formatOf(call)
    const { source, id = 'layout' } = await uploadOf(call.request)
    const entries = pairEntries(id, source.documents)
    return call.transact((data, view) => {
      const warnings = checkPairs(entries, source, view.parts)
      hideAllPairs(data, call.project.snapshot)
      putPairs(data, 'layout', entries)
      return { ok: true, ids: entries.map((entry) => entry.id), warnings }
    })
  },
  'DELETE /layout': (call) => call.transact((data) => hideAllPairs(data, call.project.snapshot)).then(() => OK),
  async 'POST /layouts'(call) {
    const { source } = await uploadOf(call.request)
    return call.transact((data, view) => {
      const layouts = checkLayouts(source, view.parts)
      storeLayouts(data, layouts)
      return { ok: true, ids: entriesOf(layouts).map(([id]) => id), warnings: [] }
    })
  },
  'DELETE /layouts': (call) => call.transact((data) => storeLayouts(data, {})).then(() => OK),
  'GET /layouts/ids': (call) => call.transact((data) => entriesOf(layoutsIn(data)).map(([id]) => id)),
  'GET /layouts/current': (call) => call.transact((data) => textReply(200, currentLayoutIn(data) ?? '')),
  'PUT /layouts/:id/current': (call) =>
    call.transact((data) => {
      const { id } = call.input
      const layouts = layoutsIn(data)
      if (!Object.hasOwn(layouts, id))
        throw new HttpError(404, `there is no layout "${id}"${didYouMean(id, Object.keys(layouts))}`)
      storeLayouts(data, layouts, id)
      return OK
    }),
} satisfies Partial<Handlers>
