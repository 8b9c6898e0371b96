import type { Explanation, Loser } from '../../api/index.js'
import { outranksFiles } from '../../language/match/precedence.js'
import type { StateChanges } from '../../store/change-state.js'
import { changesOf } from '../answer.js'
import { type Choice, choiceOf, choose, type MatchInput, PairError } from '../choose.js'
import type { Contract } from '../contract.js'
import { Refused } from '../respond/response-kind.js'
import type { Pair } from '../snapshot/pair.js'
import { nearMisses, whyNoResponse } from './near-misses.js'

const MOST_LOSERS = 20

/** A dry run. It changes nothing. */
export function explain(input: MatchInput, fallback: Pair | undefined, contract?: Contract): Explanation {
  const { request, view } = input
  const chosen = choose(input)
  const choice = chosen ?? (fallback && choiceOf(fallback, {}, input))
  const forced = input.forcing?.description
  const onThePath = view.indexes.flatMap((index) =>
    index
      .groups(request.segments)
      .flatMap((group) => group.all.slice(0, MOST_LOSERS).flatMap((pair) => view.shown(pair) ?? [])),
  )
  const rivals = [...new Set([...view.candidates(request), ...onThePath])]
    .filter((pair) => pair !== choice?.pair && pair.pattern.path.match(request))
    .slice(0, MOST_LOSERS)
  const violations = contract?.violationsOf(request, choice?.pair.id) ?? []
  return {
    matched: !!choice,
    id: choice?.pair.id ?? null,
    request_variant: choice?.context.requestVariant ?? null,
    response_variant: choice?.response.variants.at(-1) ?? null,
    response_variants: choice?.response.variants ?? [],
    params: choice?.context.params ?? {},
    transitions: choice && violations.length === 0 ? transitionsOf(choice) : {},
    losers: choice ? rivals.map((pair) => loser(pair, choice.pair, input)) : [],
    near_misses: chosen ? [] : nearMisses(input),
    ...(violations.length > 0 && { violations, status: contract?.refusalOf(request, violations).status }),
    forced,
  }
}

function transitionsOf(choice: Choice): StateChanges {
  try {
    return choice.context.data.undoable(() => changesOf(choice), { isTrial: true }) ?? {}
  } catch (error) {
    if (error instanceof Refused) return {}
    throw new PairError(choice.pair, error)
  }
}

function loser(pair: Pair, winner: Pair, input: MatchInput): Loser {
  const { id, pattern } = pair
  const params = pattern.match(input.request)
  if (!params) return { id, reason: 'the request does not match', mismatches: pattern.explain(input.request) }
  if (!choiceOf(pair, params, input))
    return { id, reason: 'no response applies', mismatches: whyNoResponse(pair, input) }
  const losesToHead =
    input.request.method === 'HEAD' && winner.pattern.methods.includes('HEAD') && !pattern.methods.includes('HEAD')
  return {
    id,
    reason: `it matches, but "${winner.id}" ${losesToHead ? 'names HEAD' : advantage(winner, pair)}`,
    mismatches: [],
  }
}

/** Why one pair ranks before another. */
export function advantage(winner: Pair, other: Pair): string {
  if (winner.priority !== other.priority) return 'has a higher priority'
  if (outranksFiles(winner) !== outranksFiles(other)) return 'is a runtime pair'
  if (winner.pattern.path.rank !== other.pattern.path.rank) return 'has a more specific path'
  return winner.pattern.constraints === other.pattern.constraints ? 'comes first' : 'has more constraints'
}
