import * as z from 'zod'
import type { Reply } from '../../engine/respond/responder.js'
import { fixturePath } from '../../engine/snapshot/fixture-tree.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import { withoutEnding } from '../../source/data-file-name.js'
import { formatProblem } from '../../source/problem.js'
import { dataOf } from '../../source/source-file.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { HttpError } from '../../system/errors.js'
import { section } from '../../value/schema.js'
import { withStorageUrlsMasked } from '../../value/storage-url.js'
import { entriesOf, isMap, mapOf, type Value } from '../../value/value.js'
import { findById } from './find-by-id.js'
import { inFormat, json, ok } from './replies.js'
import { type ControlCall, route } from './route.js'
import { uploadOf } from './upload.js'

async function upload(call: ControlCall, givenId: string | undefined): Promise<Reply> {
  const { source, id: fileId } = await uploadOf(call.request)
  const id = givenId ?? fileId
  const document = dataOf(source)
  if (id === undefined && !isMap(document))
    throw new HttpError(400, 'send a map of fixtures by id, or PUT one to /fixtures/:id')
  const fixtures: [string, Value][] = id === undefined && isMap(document) ? entriesOf(document) : [[id ?? '', document]]
  const warnings = await call.transact((data, before) => {
    for (const [name, value] of fixtures) data.fixtures.set(fixturePath(name), { data: value })
    const known = new Set(before.problems.map(formatProblem))
    return viewOf(call.project.snapshot, data)
      .problems.filter((problem) => !known.has(formatProblem(problem)))
      .map(({ file, message }) => `${file}: ${message}`)
  })
  return ok({ ids: fixtures.map(([name]) => fixturePath(name)), warnings })
}

function hide(call: ControlCall, data: SandboxData, paths: string[]): Reply {
  for (const path of paths) {
    if (call.project.snapshot.fixtures.has(path)) data.fixtures.set(path, null)
    else data.fixtures.delete(path)
  }
  return ok()
}

function findPath(fixtures: ReadonlyMap<string, Value>, written = ''): { found: string; format?: string } {
  return findById('fixture', fixturePath(written), (path) => (fixtures.has(path) ? path : undefined), fixtures.keys())
}

export const fixtureRoutes = [
  route({
    method: 'get',
    path: '/fixtures',
    summary: 'All fixtures by dotted path',
    returns: 'Fixtures',
    handle: (call) => call.transact((_, view) => json(withStorageUrlsMasked(mapOf(view.fixtures)))),
  }),
  route({
    method: 'get',
    path: '/fixtures/*id',
    summary: 'One fixture; .json or .yaml may follow the id',
    returns: 'Document',
    handle: (call) =>
      call.transact((_, { fixtures }) => {
        const { found, format } = findPath(fixtures, call.params.id)
        return inFormat(format, withStorageUrlsMasked(fixtures.get(found) ?? null))
      }),
  }),
  route({
    method: 'post',
    path: '/fixtures',
    summary: 'Adds runtime fixtures: an uploaded file, or a map by id',
    input: section({ id: z.string().min(1) }),
    body: 'document',
    returns: 'Stored',
    handle: (call) => upload(call, call.input.id),
  }),
  route({
    method: 'put',
    path: '/fixtures/*id',
    summary: 'Adds or replaces a runtime fixture',
    body: 'document',
    returns: 'Stored',
    handle: (call) => upload(call, withoutEnding(call.params.id ?? '')),
  }),
  route({
    method: 'delete',
    path: '/fixtures',
    summary: 'Removes runtime fixtures, and hides those of files until a reset',
    returns: 'Ok',
    handle: (call) => call.transact((data, view) => hide(call, data, [...view.fixtures.keys()])),
  }),
  route({
    method: 'delete',
    path: '/fixtures/*id',
    summary: 'Removes or hides one fixture',
    returns: 'Ok',
    handle: (call) => call.transact((data, view) => hide(call, data, [findPath(view.fixtures, call.params.id).found])),
  }),
]
