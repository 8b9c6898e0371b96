import { distance } from 'fastest-levenshtein'
import type { Mismatch, NearMiss } from '../../api/index.js'
import { DEFAULT } from '../../api/names.js'
import type { Name } from '../../language/condition/names.js'
import type { Context } from '../../language/context.js'
import { mismatch } from '../../language/match/mismatch.js'
import { nearbyPaths } from '../../language/match/nearby-paths.js'
import { byPrecedence } from '../../language/match/precedence.js'
import { HttpError } from '../../system/errors.js'
import { clip, quoted } from '../../value/printable.js'
import { toText } from '../../value/stringify-json.js'
import { plural } from '../../value/units.js'
import { mapOf } from '../../value/value.js'
import { contextOf, type MatchInput } from '../choose.js'
import { describeForce } from '../force/force-text.js'
import type { Pair } from '../snapshot/pair.js'
import { isUsedUp } from '../times.js'

const SHOWN = 3
const MOST_ON_THE_PATH = 24
const MOST_ELSEWHERE = 4
const MOST_MISMATCHES = 10

interface Scored extends NearMiss {
  pair: Pair
  /** Lower is nearer. */
  score: number
}

/** The nearest pairs, and why each did not answer. The work is bounded, however many pairs there are. */
export function nearMisses(input: MatchInput): NearMiss[] {
  const { request, view } = input
  const scored = new Map<Pair, Scored>()
  const weigh = (pairs: readonly Pair[], most: number, pathCost: number): void => {
    for (let index = 0; index < pairs.length && index < most; index++) {
      const pair = view.shown(pairs[index] as Pair)
      try {
        if (pair && !scored.has(pair)) scored.set(pair, score(pair, input, pathCost))
      } catch (error) {
        // A pair that would refuse this request, had it been meant for it, is no near miss.
        if (!(error instanceof HttpError)) throw error
      }
    }
  }
  weigh(view.candidates(request), MOST_ON_THE_PATH, 1)
  for (const index of view.indexes) {
    for (const group of index.groups(request.segments)) weigh(group.all, MOST_ON_THE_PATH, 1)
  }
  if ([...scored.values()].filter(({ score }) => score < PATH_DIFFERS).length < SHOWN) {
    for (const index of view.indexes) {
      for (const { group, cost } of nearbyPaths(index.root, request.segments).slice(0, SHOWN))
        weigh(group.all, MOST_ELSEWHERE, cost)
    }
  }
  return [...scored.values()]
    .sort((a, b) => a.score - b.score || byPrecedence(a.pair, b.pair))
    .slice(0, SHOWN)
    .map(({ id, mismatches }) => ({ id, mismatches: mismatches.slice(0, MOST_MISMATCHES) }))
}

/** Any pair whose path matches ranks before those whose path does not. */
const PATH_DIFFERS = 1e6

/** A guard for many paths matches by design, so it ranks after a path that is off by a letter or two. */
const CATCH_ALL = PATH_DIFFERS + 50

function isCatchAll({ pattern, responses }: Pair): boolean {
  return !responses.fallback && ['any', 'wildcard'].includes(pattern.path.kind)
}

function score(pair: Pair, input: MatchInput, pathCost: number): Scored {
  const mismatches = pair.pattern.explain(input.request)
  let total = isCatchAll(pair) ? CATCH_ALL : 0
  if (mismatches.length === 0) return { id: pair.id, pair, score: total, mismatches: whyNoResponse(pair, input) }
  for (const item of mismatches) {
    if (item.field === 'path') total += PATH_DIFFERS + pathCost * 20
    else total += item.field === 'method' ? 3 : 1 + dissimilarity(item)
  }
  return { id: pair.id, pair, score: total, mismatches }
}

/** From 0 for nearly the same text to 1 for nothing alike. */
function dissimilarity({ expected, actual }: Mismatch): number {
  if (typeof expected === 'object' || typeof actual === 'object') return 1
  const [a, b] = [clip(toText(expected), 32).toLowerCase(), clip(toText(actual), 32).toLowerCase()]
  return distance(a, b) / Math.max(a.length, b.length, 1)
}

/** For a pair whose request matches: each condition that fails, and the values that it saw. */
export function whyNoResponse(pair: Pair, input: MatchInput): Mismatch[] {
  const context = contextOf(pair, pair.pattern.match(input.request) ?? {}, input)
  const force = input.forcing?.answerOf(pair)
  if (force?.off) return [mismatch('force', null, describeForce(force))]
  const usedUp = (name: string): Mismatch => {
    const times = pair.responses.times?.get(name) ?? 0
    return mismatch(`responses.${name}`, `to be among the first ${plural(times, 'call')}`, {}, 'those have been made')
  }
  const reasons = pair.responses.conditionals.map(({ name, condition }) => {
    if (isUsedUp(pair, name, input.data)) return usedUp(name)
    const seen = mapOf(condition.names.map((item) => [shownName(item, context), item.read(context) ?? null]))
    const values = Object.entries(seen).map(([key, value]) => `${key} is ${value === null ? 'unset' : quoted(value)}`)
    return mismatch(`responses.${name}`, condition.source, seen, values.join(' and ') || 'it does not hold')
  })
  return isUsedUp(pair, DEFAULT, input.data) ? [usedUp(DEFAULT), ...reasons] : reasons
}

function shownName({ text, state }: Name, context: Context): string {
  if (!state) return text
  return state.scoped ? context.keyPrefix + state.key : state.key
}
