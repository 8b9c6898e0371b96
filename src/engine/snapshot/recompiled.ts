import type { Problem } from '../../api/index.js'
import { isError, problemAt } from '../../source/problem.js'
import type { Value } from '../../value/value.js'
import { ProjectAccess, type ProjectParts } from '../respond/project-access.js'
import { locateInPair } from './compile-file.js'
import { compilePair, type PairIdentity } from './compile-pair.js'
import type { Pair } from './pair.js'

export interface Compiled {
  access: ProjectAccess
  /** No earlier version is kept, because another replica might never have seen it. */
  pair: Pair | undefined
  problems: Problem[]
}

export function compileAgainst(
  parts: ProjectParts,
  written: Value,
  { id, file, position, origin }: PairIdentity,
): Compiled {
  const access = new ProjectAccess(parts, !origin)
  const { pair, findings } = compilePair(written, { id, file, position, origin }, access)
  const problems = findings
    .filter(isError)
    .flatMap((finding) =>
      origin ? locateInPair({ origin }, finding) : problemAt(`runtime pair ${id}`, '', 0, finding.message),
    )
  return { access, pair, problems }
}

const MOST_KEPT = 2000
/** For all sandboxes together, least recently used first, each with the map that holds it. */
const kept = new Map<Compiled, { holder: Map<Pair, Compiled>; original: Pair }>()

/** The pairs of files, compiled against one sandbox's fixtures when they are needed, and dropped when room is. */
export class Recompiled {
  readonly #byOriginal = new Map<Pair, Compiled>()

  constructor(private readonly parts: ProjectParts) {}

  of(original: Pair): Compiled {
    const compiled = this.#byOriginal.get(original) ?? compileAgainst(this.parts, original.written, original)
    this.#byOriginal.set(original, compiled)
    kept.delete(compiled)
    kept.set(compiled, { holder: this.#byOriginal, original })
    for (const [oldest, place] of kept) {
      if (kept.size <= MOST_KEPT) break
      kept.delete(oldest)
      place.holder.delete(place.original)
    }
    return compiled
  }
}
