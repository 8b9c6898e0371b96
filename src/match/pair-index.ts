import { compareText } from '../data/compare.js'
import type { MockRequest } from '../request/mock-request.js'
import { type Probe, probesOf } from './probe.js'
import type { RequestPattern } from './request-pattern.js'

/** What the index needs to know of a pair. */
export interface Ranked {
  pattern: RequestPattern
  priority: number
  runtime: boolean
  file: string
  position: number
}

/** Sorts the winner first. */
export function byPrecedence(a: Ranked, b: Ranked): number {
  return (
    b.priority - a.priority ||
    Number(b.runtime) - Number(a.runtime) ||
    compareText(a.pattern.path.rank, b.pattern.path.rank) ||
    b.pattern.constraints - a.pattern.constraints ||
    compareText(a.file, b.file) ||
    a.position - b.position
  )
}

/** Joins two lists that are each in order of precedence. */
export function mergeRanked<Pair extends Ranked>(a: readonly Pair[], b: readonly Pair[]): readonly Pair[] {
  if (a.length === 0) return b
  return b.length === 0 ? a : [...a, ...b].sort(byPrecedence)
}

const NONE: readonly never[] = []
const MOST_TO_SCAN = 8

/** The pairs of one path. Many are split by the field whose values tell them apart best, at first use. */
export class PairGroup<Pair extends Ranked> {
  #sorted = false
  #split?: { probe: Probe; byValue: Map<string, PairGroup<Pair>>; others: PairGroup<Pair> }

  constructor(private readonly pairs: Pair[] = []) {}

  add(pair: Pair): void {
    this.pairs.push(pair)
  }

  get all(): readonly Pair[] {
    if (!this.#sorted) {
      this.#sorted = true
      this.pairs.sort(byPrecedence)
      if (this.pairs.length > MOST_TO_SCAN) this.#splitByBestProbe()
    }
    return this.pairs
  }

  candidates(request: MockRequest): readonly Pair[] {
    const { all } = this
    const text = this.#split?.probe.read(request)
    if (!this.#split || text === undefined) return all
    const same = text === null ? undefined : this.#split.byValue.get(text)
    return mergeRanked(same?.candidates(request) ?? NONE, this.#split.others.candidates(request))
  }

  #splitByBestProbe(): void {
    const probed = this.pairs.map((pair) => ({ pair, probes: pair.pattern.fields.flatMap(probesOf) }))
    const places = new Map<string, { probe: Probe; values: Set<string> }>()
    for (const probe of probed.flatMap(({ probes }) => probes)) {
      if (!places.has(probe.place)) places.set(probe.place, { probe, values: new Set() })
      places.get(probe.place)?.values.add(probe.expected)
    }
    const [best] = [...places.values()].sort((a, b) => b.values.size - a.values.size)
    if (!best || best.values.size < 2) return
    const byValue = new Map([...best.values].map((value) => [value, new PairGroup<Pair>()]))
    const others = new PairGroup<Pair>()
    for (const { pair, probes } of probed) {
      const own = probes.find(({ place }) => place === best.probe.place)
      ;((own && byValue.get(own.expected)) || others).add(pair)
    }
    this.#split = { probe: best.probe, byValue, others }
  }
}

export class PathNode<Pair extends Ranked> {
  literals: Map<string, PathNode<Pair>> | undefined
  parameter: PathNode<Pair> | undefined
  /** Pairs whose path ends here. */
  exact: PairGroup<Pair> | undefined
  /** Pairs whose path may go on: wildcards, mounts, regexes, and those with no path. */
  open: PairGroup<Pair> | undefined

  literal(text: string): PathNode<Pair> {
    this.literals ??= new Map()
    let node = this.literals.get(text)
    if (!node) {
      node = new PathNode()
      this.literals.set(text, node)
    }
    return node
  }
}

/** Pairs filed by path segment, so that finding the few that could match costs the same at any size. */
export class PairIndex<Pair extends Ranked> {
  readonly root = new PathNode<Pair>()

  /** The groups of the literal paths that have been asked for, which spares those the walk. */
  readonly #byLiteral = new Map<string, PairGroup<Pair>[]>()

  constructor(pairs: Iterable<Pair>) {
    for (const pair of pairs) {
      let node = this.root
      for (const segment of pair.pattern.path.segments) {
        if (segment.kind !== 'literal') node.parameter ??= new PathNode()
        node = segment.kind === 'literal' ? node.literal(segment.text) : (node.parameter as PathNode<Pair>)
      }
      const end = pair.pattern.path.kind === 'exact' ? 'exact' : 'open'
      node[end] ??= new PairGroup()
      node[end].add(pair)
    }
  }

  /** Every pair that might match, the winner first. */
  candidates(request: MockRequest): readonly Pair[] {
    let found: readonly Pair[] = NONE
    let groups = this.#byLiteral.get(request.path)
    if (!groups) {
      groups = this.groups(request.segments)
      const literal = groups[0]?.all[0]?.pattern.path.literal
      if (literal === request.path) this.#byLiteral.set(literal, groups)
    }
    for (const group of groups) found = mergeRanked(found, group.candidates(request))
    return found
  }

  /** The groups on the way of a path. */
  groups(segments: string[], node = this.root, depth = 0, found: PairGroup<Pair>[] = []): PairGroup<Pair>[] {
    const segment = segments[depth]
    if (segment === undefined) {
      if (node.exact) found.push(node.exact)
    } else {
      const literal = node.literals?.get(segment)
      if (literal) this.groups(segments, literal, depth + 1, found)
      if (node.parameter) this.groups(segments, node.parameter, depth + 1, found)
    }
    if (node.open) found.push(node.open)
    return found
  }
}
