import type { Mismatch, NearMiss } from '../match/mismatch.js'
import type { Pair } from '../snapshot/pair.js'
import type { StateChanges } from '../store/change-state.js'
import { type Choice, choiceOf, choose, PairError, type Situation } from './choose.js'
import { nearMisses, whyNoResponse } from './near-misses.js'

export interface Loser {
  id: string
  reason: string
  mismatches: Mismatch[]
}

export interface Explanation {
  matched: boolean
  id: string | null
  request_variant: string | null
  response_variant: string | null
  response_variants: readonly string[]
  params: Record<string, string>
  transitions: StateChanges
  /** Other pairs on the request's path. */
  losers: Loser[]
  /** Given when nothing matched. */
  near_misses: NearMiss[]
}

const MOST_LOSERS = 20

/** A dry run. It changes nothing. */
export function explain(situation: Situation, fallback: Pair | undefined): Explanation {
  const { request, view } = situation
  const chosen = choose(situation)
  const choice = chosen ?? (fallback && choiceOf(fallback, {}, situation))
  const onThePath = view.indexes.flatMap((index) =>
    index.groups(request.segments).flatMap((group) => group.all.slice(0, MOST_LOSERS)),
  )
  const rivals = [...new Set([...view.candidates(request), ...onThePath])]
    .filter((pair) => pair !== choice?.pair && view.shows(pair) && pair.pattern.path.match(request))
    .slice(0, MOST_LOSERS)
  return {
    matched: !!choice,
    id: choice?.pair.id ?? null,
    request_variant: choice?.scene.requestVariant ?? null,
    response_variant: choice?.response.variants.at(-1) ?? null,
    response_variants: choice?.response.variants ?? [],
    params: choice?.scene.params ?? {},
    transitions: choice ? transitionsOf(choice) : {},
    losers: choice ? rivals.map((pair) => loser(pair, choice.pair, situation)) : [],
    near_misses: chosen ? [] : nearMisses(situation),
  }
}

function transitionsOf({ pair, scene, response }: Choice): StateChanges {
  try {
    return response.transitions?.(scene) ?? {}
  } catch (error) {
    throw new PairError(pair, error)
  }
}

function loser(pair: Pair, winner: Pair, situation: Situation): Loser {
  const { id, pattern } = pair
  const params = pattern.match(situation.request)
  if (!params) return { id, reason: 'the request does not match', mismatches: pattern.explain(situation.request) }
  if (!choiceOf(pair, params, situation))
    return { id, reason: 'no response applies', mismatches: whyNoResponse(pair, situation) }
  const losesToHead =
    situation.request.method === 'HEAD' && winner.pattern.methods.includes('HEAD') && !pattern.methods.includes('HEAD')
  return {
    id,
    reason: `it matches, but "${winner.id}" ${losesToHead ? 'names HEAD' : advantage(winner, pair)}`,
    mismatches: [],
  }
}

/** Why one pair ranks before another. */
export function advantage(winner: Pair, other: Pair): string {
  if (winner.priority !== other.priority) return 'has a higher priority'
  if (winner.runtime !== other.runtime) return 'is a runtime pair'
  if (winner.pattern.path.rank !== other.pattern.path.rank) return 'has a more specific path'
  return winner.pattern.constraints === other.pattern.constraints ? 'comes first' : 'has more constraints'
}
