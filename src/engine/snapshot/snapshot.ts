import type { Problem } from '../../api/index.js'
import { PairIndex } from '../../language/match/pair-index.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { Value } from '../../value/value.js'
import type { ProjectParts } from '../respond/project-access.js'
import type { Pair } from './pair.js'
import type { PairMap } from './pair-map.js'

/** The pairs and fixtures that one sandbox sees. */
export interface View {
  readonly parts: ProjectParts
  readonly pairs: PairMap
  /** The same, for a look at ids, patterns and conditions alone. A body may still have the files' fixtures in it. */
  readonly outline: PairMap
  /** By dotted path. */
  readonly fixtures: ReadonlyMap<string, Value>
  readonly problems: readonly Problem[]
  /** Whether any pair takes request bodies as a stream. */
  readonly streamsBodies: boolean
  /** These may hold pairs that are hidden; see `shown`. */
  readonly indexes: readonly PairIndex<Pair>[]
  shows(pair: Pair): boolean
  /** This sandbox's version of a pair from an index. Undefined if it is hidden. */
  shown(pair: Pair): Pair | undefined
  /** Every pair that might match, the winner first. */
  candidates(request: MockRequest): readonly Pair[]
}

/** Warns of what does not fit between the pairs and something else, such as the config file. */
export type SnapshotCheck = (snapshot: Snapshot) => Problem[]

/** The project's files at one moment. It never changes; a reload makes a new one. */
export class Snapshot implements View {
  readonly index: PairIndex<Pair>
  readonly indexes: readonly PairIndex<Pair>[]
  readonly streamsBodies: boolean = false
  /** Pairs removed since the index was last built afresh. Each may have left an empty branch in it. */
  readonly #removals: number

  constructor(
    readonly version: number,
    readonly parts: ProjectParts,
    readonly pairs: ReadonlyMap<string, Pair>,
    readonly fixtures: ReadonlyMap<string, Value>,
    readonly problems: readonly Problem[],
    previous: Snapshot | undefined,
    readonly check?: SnapshotCheck,
  ) {
    const removed = new Set(previous ? missingFrom(pairs, previous.pairs) : [])
    const removals = previous ? previous.#removals + removed.size : 0
    const base = removals < pairs.size ? previous : undefined
    this.index = base
      ? new PairIndex(missingFrom(base.pairs, pairs), base.index, removed)
      : new PairIndex(pairs.values())
    this.#removals = base ? removals : 0
    this.indexes = [this.index]
    for (const pair of pairs.values()) this.streamsBodies ||= pair.responses.streamsBody
  }

  get outline(): PairMap {
    return this.pairs
  }

  shows(): boolean {
    return true
  }

  shown(pair: Pair): Pair {
    return pair
  }

  candidates(request: MockRequest): readonly Pair[] {
    return this.index.candidates(request)
  }
}

function missingFrom(these: ReadonlyMap<string, Pair>, those: ReadonlyMap<string, Pair>): Pair[] {
  const missing: Pair[] = []
  for (const pair of those.values()) if (these.get(pair.id) !== pair) missing.push(pair)
  return missing
}
