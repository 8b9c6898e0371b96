import type { MockRequest } from '../../request/mock-request.js'
import { byPrecedence, mergeRanked, type Ranked } from './precedence.js'
import { type Probe, probesOf } from './probe.js'

const NONE: readonly never[] = []
const MOST_TO_SCAN = 8

/** The pairs of one path. Many are split by the field whose values tell them apart best, at first use. */
export class PairGroup<Pair extends Ranked> {
  #sorted = false
  #split?: { probe: Probe; byValue: Map<string, PairGroup<Pair>>; others: PairGroup<Pair> }

  constructor(private pairs: Pair[] = []) {}

  add(pair: Pair): void {
    // Most paths have one pair, and a first push would make room for seventeen.
    if (this.pairs.length === 0) this.pairs = [pair]
    else this.pairs.push(pair)
  }

  get all(): readonly Pair[] {
    if (!this.#sorted) {
      this.#sorted = true
      this.pairs.sort(byPrecedence)
      if (this.pairs.length > MOST_TO_SCAN) this.#splitByBestProbe()
    }
    return this.pairs
  }

  /** Whether its candidates depend on more than the path. */
  get isSplit(): boolean {
    return this.all.length > 0 && this.#split !== undefined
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
