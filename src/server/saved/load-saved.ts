import type { Loaded } from '../../api/index.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import { MockRequest } from '../../request/mock-request.js'
import { dataOf, type SourceFile } from '../../source/source-file.js'
import type { Call, Miss } from '../../store/entries.js'
import { SandboxData } from '../../store/sandbox-data.js'
import { markStart } from '../../store/sandbox-start.js'
import type { Table } from '../../store/table.js'
import { messageOf } from '../../system/errors.js'
import { quoted } from '../../value/printable.js'
import { plural } from '../../value/units.js'
import { entriesOf, isMap, mapValues, withPlainNumbers } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'
import type { ControlCall } from '../control/handler.js'
import { checkPairs } from '../control/runtime-pairs.js'
import { checkFormat, refuse } from './check-format.js'
import { loadedEntry } from './entries.js'
import { FORMAT, FORMAT_VERSION, type SavedSandbox, savedSandbox, TABLE_NAMES } from './format.js'

const MOST_NAMED = 5
const USERS_VALUES = /^(state|settings|definition|data|item|json|transitions|notes|nearMisses)$/

/** Puts a saved sandbox in the place of this one. All is checked before anything changes. Throws ProblemsError. */
export async function loadSaved(source: SourceFile, call: ControlCall): Promise<Loaded> {
  const saved = checked(source)
  const entries = entriesIn(saved, source)
  const trial = new SandboxData()
  fill(trial, saved)
  const view = viewOf(call.project.snapshot, trial)
  const pairs = [...trial.pairs].flatMap(([id, pair]) =>
    pair ? [{ id, definition: pair.definition, at: [0, 'pairs', id, 'definition'] }] : [],
  )
  const warnings = [...(pairs.length > 0 ? checkPairs(pairs, source, view.parts) : []), ...gaps(saved, view, call)]

  await call.store.replace(call.sandbox, (data) => fill(data, saved), entries)
  const { state, fixtures, resources, forces } = trial
  return {
    ok: true,
    state: state.size,
    pairs: pairs.length,
    fixtures: [...fixtures.values()].filter(Boolean).length,
    resources: resources.size,
    forces: forces.size,
    history: saved.history.length,
    bucket: saved.bucket.length,
    warnings,
  }
}

function checked(source: SourceFile): SavedSandbox {
  const stranger = 'this is not a file that "mockctl save" wrote'
  checkFormat(source, { name: FORMAT, version: FORMAT_VERSION, schema: savedSandbox, stranger })
  const saved = dataOf(source) as unknown as SavedSandbox
  const misfiled = Object.keys(saved.forces).filter((key) => saved.forces[key]?.pair !== key)
  refuse(
    source,
    misfiled.map((key) => ({ at: ['forces', key, 'pair'], message: `"pair" should be ${quoted(key)}` })),
  )
  return withOwnNumbersPlain(saved) as SavedSandbox
}

/** A tool may have respelled 2 as 2.0. Users' values keep their digits, but mockctl counts with its own numbers. */
function withOwnNumbersPlain(value: unknown, depth = 0): unknown {
  if (Array.isArray(value)) return value.map((item) => withOwnNumbersPlain(item, depth + 1))
  if (!isMap(value)) return withPlainNumbers(value)
  // The keys of a table, one level down, are users' names.
  return mapValues(value, (item, key) =>
    depth !== 1 && USERS_VALUES.test(key) ? item : withOwnNumbersPlain(item, depth + 1),
  )
}

function entriesIn(saved: SavedSandbox, source: SourceFile): (Call | Miss)[] {
  const all = (['history', 'bucket'] as const).flatMap((log) =>
    saved[log].map((item, index) => {
      const entry = loadedEntry(item)
      try {
        new MockRequest(entry.request).checkLimits()
      } catch (error) {
        refuse(source, [{ at: [log, index, 'request'], message: messageOf(error) }])
      }
      return { seq: item.seq, entry }
    }),
  )
  return all.sort((a, b) => a.seq - b.seq).map(({ entry }) => entry)
}

function fill(data: SandboxData, saved: SavedSandbox): void {
  for (const name of TABLE_NAMES)
    for (const [key, value] of entriesOf<unknown>(saved[name])) (data[name] as Table<unknown>).set(key, value)
  markStart(data)
}

/** The file has none of the project's own files, and this server may have other ones. */
function gaps({ history, forces, omitted }: SavedSandbox, view: View, { fallback }: ControlCall): string[] {
  const ids = [...view.pairs.keys(), ...(fallback ? [fallback.id] : [])]
  const named = new Set([...Object.keys(forces), ...history.map(({ pair }) => pair)])
  const absent = [...named].filter(
    (name) => name !== '*' && !view.pairs.has(name) && !ids.some((id) => matchesWildcard(name, id)),
  )
  const listed = absent.slice(0, MOST_NAMED).join(', ') + (absent.length > MOST_NAMED ? ', …' : '')
  return [
    ...(absent.length > 0
      ? [`the history or a force names ${plural(absent.length, 'pair')} that this server lacks: ${listed}`]
      : []),
    ...(omitted
      ? [`the file lacks the ${plural(omitted, 'oldest entry', 'oldest entries')} of history and bucket`]
      : []),
  ]
}
