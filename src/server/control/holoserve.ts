import * as z from 'zod'
import { textReply } from '../../engine/respond/fixed-reply.js'
import { pairEntries } from '../../language/pair/pair-entries.js'
import { HttpError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { strict } from '../../value/schema.js'
import { toText } from '../../value/stringify-json.js'
import { entriesOf } from '../../value/value.js'
import { listBucket } from './bucket.js'
import { checkLayouts, currentLayoutIn, layoutsIn, storeLayouts } from './layouts.js'
import { inFormat, json, ok } from './replies.js'
import { type ControlCall, route } from './route.js'
import { checkPairs, hideAllPairs, putPairs } from './runtime-pairs.js'
import { setState } from './state.js'
import { uploadOf } from './upload.js'

// The routes of Holoserve's earlier versions.

function formatOf({ params: { format = '' } }: ControlCall): string {
  if (!/^(json|ya?ml)$/.test(format)) throw new HttpError(400, `the format should be json or yaml, not "${format}"`)
  return format
}

export const holoserveRoutes = [
  route({
    method: 'get',
    path: '/situation',
    summary: 'The state key "situation", as text',
    returns: 'text/plain',
    handle: (call) => call.transact(({ state }) => textReply(200, toText(state.get('situation')))),
  }),
  route({
    method: 'put',
    path: '/situation',
    summary: 'Sets the situation',
    input: strict({ name: z.string() }),
    body: 'fields',
    returns: 'StateChange',
    handle: (call) => setState(call, { situation: call.input.name }),
  }),
  route({
    method: 'put',
    path: '/situation/:name',
    summary: 'Sets the situation',
    returns: 'StateChange',
    handle: (call) => setState(call, { situation: call.params.name ?? '' }),
  }),
  route({
    method: 'get',
    path: '/bucket/requests',
    summary: 'The bucket',
    returns: 'Bucket',
    handle: (call) => listBucket(call),
  }),
  route({
    method: 'get',
    path: '/layout.:format',
    summary: 'All pairs as one list',
    returns: 'Document',
    handle: (call) =>
      call.transact((_, { pairs }) =>
        inFormat(
          formatOf(call),
          [...pairs.values()].map((pair) => pair.definition),
        ),
      ),
  }),
  route({
    method: 'post',
    path: '/layout.:format',
    summary: 'Puts a list of pairs in the place of all pairs',
    body: 'document',
    returns: 'Stored',
    async handle(call) {
      formatOf(call)
      const { source, id = 'layout' } = await uploadOf(call.request)
      const entries = pairEntries(id, source.documents)
      return call.transact((data, view) => {
        const warnings = checkPairs(entries, source, view.parts)
        hideAllPairs(data, call.project.snapshot)
        putPairs(data, 'layout', entries)
        return ok({ ids: entries.map((entry) => entry.id), warnings })
      })
    },
  }),
  route({
    method: 'delete',
    path: '/layout',
    summary: 'Removes or hides all pairs',
    returns: 'Ok',
    handle: (call) => call.transact((data) => hideAllPairs(data, call.project.snapshot)).then(() => ok()),
  }),
  route({
    method: 'post',
    path: '/layouts',
    summary: 'Replaces the named layouts',
    body: 'document',
    returns: 'Stored',
    async handle(call) {
      const { source } = await uploadOf(call.request)
      return call.transact((data, view) => {
        const layouts = checkLayouts(source, view.parts)
        storeLayouts(data, layouts)
        return ok({ ids: entriesOf(layouts).map(([id]) => id), warnings: [] })
      })
    },
  }),
  route({
    method: 'delete',
    path: '/layouts',
    summary: 'Removes the named layouts',
    returns: 'Ok',
    handle: (call) => call.transact((data) => storeLayouts(data, {})).then(() => ok()),
  }),
  route({
    method: 'get',
    path: '/layouts/ids',
    summary: 'The names of the layouts',
    returns: 'Names',
    handle: (call) => call.transact((data) => json(entriesOf(layoutsIn(data)).map(([id]) => id))),
  }),
  route({
    method: 'get',
    path: '/layouts/current',
    summary: 'The name of the current layout, as text',
    returns: 'text/plain',
    handle: (call) => call.transact((data) => textReply(200, currentLayoutIn(data) ?? '')),
  }),
  route({
    method: 'put',
    path: '/layouts/:id/current',
    summary: 'Makes a layout the current one',
    returns: 'Ok',
    handle: (call) =>
      call.transact((data) => {
        const { id = '' } = call.params
        const layouts = layoutsIn(data)
        if (!Object.hasOwn(layouts, id))
          throw new HttpError(404, `there is no layout "${id}"${didYouMean(id, Object.keys(layouts))}`)
        storeLayouts(data, layouts, id)
        return ok()
      }),
  }),
]
