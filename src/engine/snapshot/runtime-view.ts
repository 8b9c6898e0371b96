import type { Problem } from '../../api/index.js'
import { PairIndex } from '../../language/match/pair-index.js'
import { mergeRanked } from '../../language/match/precedence.js'
import type { MockRequest } from '../../request/mock-request.js'
import { problemAt } from '../../source/problem.js'
import { draftedFileOf } from '../../store/draft-group.js'
import type { RuntimePair, SandboxData } from '../../store/sandbox-data.js'
import type { Value } from '../../value/value.js'
import type { ProjectParts } from '../respond/project-access.js'
import type { PairIdentity } from './compile-pair.js'
import { harmlessChanges, mayChangeChoosing } from './fixture-effects.js'
import type { Pair } from './pair.js'
import type { PairMap } from './pair-map.js'
import { LayeredPairs } from './pair-map.js'
import type { Compiled } from './recompiled.js'
import { compileAgainst, Recompiled } from './recompiled.js'
import { withFixtures } from './runtime-fixtures.js'
import type { Snapshot, View } from './snapshot.js'

/** A sandbox's runtime pairs and fixtures, laid over a snapshot without copying it. */
class RuntimeView implements View {
  readonly parts: ProjectParts
  readonly fixtures: ReadonlyMap<string, Value>
  readonly pairs: PairMap
  readonly outline: PairMap
  readonly streamsBodies: boolean
  readonly indexes: readonly PairIndex<Pair>[]
  readonly revisions: { pairs: number; fixtures: number }
  readonly #index: PairIndex<Pair>
  /** What takes the place of an id: another pair, or nothing. */
  readonly #overlay = new Map<string, Pair | undefined>()
  /** The pairs that the index depends on. All others wait in `#recompiled` until they are needed. */
  readonly #compiled = new Map<RuntimePair | Pair, Compiled>()
  readonly #recompiled: Recompiled | undefined
  #problems?: Problem[]

  constructor(
    readonly snapshot: Snapshot,
    data: SandboxData,
    previous: RuntimeView | undefined,
  ) {
    this.revisions = { pairs: data.pairs.revision, fixtures: data.fixtures.revision }
    const sameData = previous?.snapshot === snapshot && previous.revisions.fixtures === data.fixtures.revision
    const base =
      data.fixtures.size === 0
        ? snapshot
        : sameData
          ? previous
          : withFixtures(snapshot, data.fixtures, previous?.parts.expansions)
    this.fixtures = base.fixtures
    this.parts = base.parts
    if (data.fixtures.size > 0) this.#recompiled = sameData ? previous.#recompiled : new Recompiled(this.parts)

    const inOrder = [...data.pairs].sort(([, a], [, b]) => (a?.position ?? 0) - (b?.position ?? 0))
    for (const [id, stored] of inOrder) {
      const identity = { id, file: draftedFileOf(stored), position: stored?.position ?? 0, origin: undefined }
      this.#overlay.set(id, stored ? this.#compile(stored, stored.definition, identity, previous) : undefined)
    }
    for (const pair of this.#outdated()) {
      if (mayChangeChoosing(pair)) this.#overlay.set(pair.id, this.#compile(pair, pair.written, pair, previous) ?? pair)
    }
    const own = [...this.#overlay.values()].filter((pair) => pair !== undefined)
    this.#index = new PairIndex(own.filter((pair) => pair !== snapshot.pairs.get(pair.id)))
    this.indexes = [this.#index, snapshot.index]
    this.streamsBodies = snapshot.streamsBodies || own.some((pair) => pair.responses.streamsBody)
    this.pairs = new LayeredPairs(snapshot.pairs, this.#overlay, (pair) => this.#current(pair))
    this.outline = new LayeredPairs(snapshot.pairs, this.#overlay, (pair) => pair)
  }

  get problems(): readonly Problem[] {
    if (!this.#problems) {
      const isHarmless = harmlessChanges(this.snapshot.parts.fixtures, this.parts.fixtures)
      const suspects = [...this.#outdated()].filter((pair) => !isHarmless(pair))
      this.#problems = [...this.#compiled.values()].flatMap(({ problems }) => problems)
      for (const [path, { findings }] of this.parts.expansions) {
        const known = new Set(this.snapshot.parts.expansions.get(path)?.findings.map(({ message }) => message))
        for (const { message, severity } of findings)
          if (!known.has(message)) this.#problems.push(problemAt(`fixture ${path}`, '', 0, message, severity))
      }
      for (const pair of suspects) this.#problems.push(...(this.#recompiled?.of(pair).problems ?? []))
    }
    return [...this.snapshot.problems, ...this.#problems]
  }

  shows(pair: Pair): boolean {
    return !this.#overlay.has(pair.id) || this.#overlay.get(pair.id) === pair
  }

  shown(pair: Pair): Pair | undefined {
    if (!this.shows(pair)) return undefined
    return this.#overlay.has(pair.id) ? pair : this.#current(pair)
  }

  candidates(request: MockRequest): readonly Pair[] {
    const fromFiles = this.snapshot.candidates(request).flatMap((pair) => this.shown(pair) ?? [])
    return mergeRanked(this.#index.candidates(request), fromFiles)
  }

  /** A pair that this sandbox's fixtures break stays as the files have it. */
  #current(pair: Pair): Pair {
    return (this.#recompiled && pair.access.isOutdatedBy(this.parts) && this.#recompiled.of(pair).pair) || pair
  }

  *#outdated(): Generator<Pair> {
    for (const pair of this.#recompiled ? this.snapshot.pairs.values() : [])
      if (!this.#overlay.has(pair.id) && pair.access.isOutdatedBy(this.parts)) yield pair
  }

  #compile(
    key: RuntimePair | Pair,
    written: Value,
    identity: PairIdentity,
    previous: RuntimeView | undefined,
  ): Pair | undefined {
    const earlier = previous ? previous.#compiled.get(key) : undefined
    const compiled =
      earlier && !earlier.access.isOutdatedBy(this.parts) ? earlier : compileAgainst(this.parts, written, identity)
    this.#compiled.set(key, compiled)
    return compiled.pair
  }
}

const views = new WeakMap<SandboxData, RuntimeView>()

export function viewOf(snapshot: Snapshot, data: SandboxData): View {
  if (data.pairs.size === 0 && data.fixtures.size === 0) return snapshot
  const cached = views.get(data)
  const { pairs, fixtures } = cached?.revisions ?? {}
  if (cached?.snapshot === snapshot && pairs === data.pairs.revision && fixtures === data.fixtures.revision)
    return cached
  const view = new RuntimeView(snapshot, data, cached)
  views.set(data, view)
  return view
}
