import type { Stored } from '../../api/index.js'
import { fixturePath } from '../../engine/snapshot/fixture-tree.js'
import { withFixtures } from '../../engine/snapshot/runtime-fixtures.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import { withoutEnding } from '../../source/data-file-name.js'
import { formatProblem, isError, ProblemsError } from '../../source/problem.js'
import { dataOf, locateInData } from '../../source/source-file.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { HttpError } from '../../system/errors.js'
import { repeatKeysIn } from '../../value/repeat.js'
import { withStorageUrlsMasked } from '../../value/storage-url.js'
import { entriesOf, isMap, mapOf, type Value, type ValueMap } from '../../value/value.js'
import { findById } from './find-by-id.js'
import type { ControlCall, Handlers } from './handler.js'
import { inFormat, OK } from './replies.js'
import { uploadOf } from './upload.js'

async function upload(call: ControlCall, givenId: string | undefined): Promise<Stored> {
  const { source, id: fileId } = await uploadOf(call.request)
  const id = givenId ?? fileId
  const document = dataOf(source)
  if (id === undefined && !isMap(document))
    throw new HttpError(400, 'send a map of fixtures by id, or PUT one to /fixtures/:id')
  const fixtures: [string, Value][] = id === undefined && isMap(document) ? entriesOf(document) : [[id ?? '', document]]
  const stored = fixtures.map(([name, value]) => [fixturePath(name), { data: value }] as const)
  const warnings = await call.transact((data, before) => {
    if (repeatKeysIn(document).length > 0) {
      const { expansions } = withFixtures(
        call.project.snapshot,
        new Map([...data.fixtures, ...stored]),
        before.parts.expansions,
      ).parts
      const errors = fixtures.flatMap(([name]) =>
        (expansions.get(fixturePath(name))?.findings ?? [])
          .filter(isError)
          .map((finding) => (id === undefined ? { ...finding, at: [name, ...finding.at] } : finding)),
      )
      if (errors.length > 0) throw new ProblemsError(locateInData(source, errors))
    }
    for (const [path, fixture] of stored) data.fixtures.set(path, fixture)
    const known = new Set(before.problems.map(formatProblem))
    return viewOf(call.project.snapshot, data)
      .problems.filter((problem) => !known.has(formatProblem(problem)))
      .map(({ file, message }) => `${file}: ${message}`)
  })
  return { ok: true, ids: fixtures.map(([name]) => fixturePath(name)), warnings }
}

function hide(call: ControlCall, data: SandboxData, paths: string[]): typeof OK {
  for (const path of paths) {
    if (call.project.snapshot.fixtures.has(path)) data.fixtures.set(path, null)
    else data.fixtures.delete(path)
  }
  return OK
}

function findPath(fixtures: ReadonlyMap<string, Value>, written: string): { found: string; format?: string } {
  return findById('fixture', fixturePath(written), (path) => (fixtures.has(path) ? path : undefined), fixtures.keys())
}

export const fixtureHandlers = {
  'GET /fixtures': (call) => call.transact((_, view) => withStorageUrlsMasked(mapOf(view.fixtures)) as ValueMap),
  'GET /fixtures/*id': (call) =>
    call.transact((_, { fixtures }) => {
      const { found, format } = findPath(fixtures, call.input.id)
      return inFormat(format, withStorageUrlsMasked(fixtures.get(found) ?? null))
    }),
  'POST /fixtures': (call) => upload(call, call.input.id),
  'PUT /fixtures/*id': (call) => upload(call, withoutEnding(call.input.id)),
  'DELETE /fixtures': (call) => call.transact((data, view) => hide(call, data, [...view.fixtures.keys()])),
  'DELETE /fixtures/*id': (call) =>
    call.transact((data, view) => hide(call, data, [findPath(view.fixtures, call.input.id).found])),
} satisfies Partial<Handlers>
