import type { NearMiss, Violation } from '../api/index.js'
import { countCall } from '../store/call-counts.js'
import { type StateChanges, withStateChanged } from '../store/change-state.js'
import { increment } from '../store/table.js'
import {
  type Choice,
  choiceOf,
  choose,
  chooseUpstream,
  type MatchInput,
  needsBodyToChoose,
  PairError,
  REQUEST_COUNTER,
} from './choose.js'
import type { Contract } from './contract.js'
import { refusalOf } from './feature.js'
import type { Carrier } from './hooks/carrier.js'
import { carrierOf } from './hooks/protocol.js'
import { nearMisses } from './inspect/near-misses.js'
import type { Exchange, Reply } from './respond/responder.js'
import { Refused } from './respond/response-kind.js'
import type { MergedResponse, Pair } from './snapshot/pair.js'
import { countUses } from './times.js'

export interface Answered {
  kind: 'answered'
  choice: Choice
  transitions: StateChanges | undefined
  /** Set where the response could be built within the step. */
  reply: Reply | undefined
  /** The reply turns the request away, in the place of the chosen response. */
  isRefusal?: true
  /** The forces that had an effect. */
  forced: string | undefined
  /** What is to be done once the response has been sent. */
  followUps: readonly ((exchange: Exchange) => void)[]
}

export type Outcome =
  | Answered
  | { kind: 'failed'; error: PairError; choice: Choice | undefined }
  | { kind: 'missed'; nearMisses: NearMiss[] }
  /** The request breaks the contract, and nothing has changed. `choice` is what would have answered. */
  | { kind: 'violated'; violations: Violation[]; choice: Choice | undefined }
  /** The request holds others, and nothing has changed. */
  | { kind: 'carried'; carrier: Carrier }
  /** A CORS preflight that no pair claims. */
  | { kind: 'preflight' }
  /** Nothing has changed; read the body and ask again. */
  | { kind: 'needs-body' }

export interface AnswerOptions {
  isPreflight: boolean
  isPlainGet: boolean
  /** Takes what no pair handles. */
  fallback: Pair | undefined
  contract?: Contract
  /** While recording, a request may go upstream although a pair would answer it. */
  recorder?: { passesOver(id: string, request: MatchInput['request']): boolean }
}

export const NO_FOLLOW_UPS: Answered['followUps'] = []
const NEEDS_BODY: Outcome = { kind: 'needs-body' }

/** The atomic step of a request: choose a response, apply its transitions, count the call. */
export function answer(input: MatchInput, options: AnswerOptions): Outcome {
  const { isPreflight, isPlainGet, fallback, contract, recorder } = options
  const { request, view, data, settings } = input
  if (request.bodyPending) {
    const mayStream = (view.streamsBodies || fallback) && !isPreflight
    if (!mayStream || needsBodyToChoose(input) || contract?.needsBody(request)) return NEEDS_BODY
  }
  const carrier = isPlainGet ? undefined : carrierOf(request, view)
  if (carrier) return { kind: 'carried', carrier }
  let choice: Choice | undefined
  let outcome: Outcome
  try {
    choice = choose(input, isPreflight)
    if (!choice && isPreflight) return { kind: 'preflight' }
    if (recorder && choice && !choice.response.forwards && recorder.passesOver(choice.pair.id, request)) {
      if (request.bodyPending) return NEEDS_BODY
      choice = chooseUpstream(input, fallback) ?? choice
    }
    choice ??= fallback && choiceOf(fallback, {}, input)
    if (request.bodyPending && !choice?.response.streamsBody) return NEEDS_BODY
    const violations = contract?.violationsOf(request, choice?.pair.id)
    if (violations?.length) return { kind: 'violated', violations, choice }
    outcome = choice ? apply(choice, input) : { kind: 'missed', nearMisses: nearMisses(input) }
  } catch (error) {
    if (error instanceof PairError) outcome = { kind: 'failed', error, choice }
    else if (choice) outcome = { kind: 'failed', error: new PairError(choice.pair, error), choice }
    else throw error
  }
  if (choice) count(choice, input)
  input.forcing?.spend()
  if (settings.seed !== undefined) increment(data.counters, REQUEST_COUNTER)
  return outcome
}

function count({ pair, context, response }: Choice, { data, forcing }: MatchInput): void {
  countCall(data.calls, pair.id, context.calls, response.conditionals)
  if (!pair.responses.times || forcing?.answerOf(pair)?.response !== undefined) return
  countUses(pair, namesGiven(response), data)
}

/** A default that only lies under another response has not been given. */
export function namesGiven({ conditionals, variants }: MergedResponse): readonly string[] {
  return conditionals.length > 0 ? conditionals : variants
}

function apply(choice: Choice, { data, forcing }: MatchInput): Answered {
  const { context, response, pair } = choice
  let refusal = refusalOf(context, pair.id) ?? response.refuse?.(context)
  const forced = forcing?.description
  try {
    if (!refusal)
      return response.effects.length === 0 ? give(choice, forced) : data.undoable(() => give(choice, forced))
  } catch (error) {
    if (!(error instanceof Refused)) throw error
    refusal = error.reply
    context.notes = undefined
  }
  return {
    kind: 'answered',
    choice,
    transitions: undefined,
    reply: refusal,
    isRefusal: true,
    followUps: NO_FOLLOW_UPS,
    forced,
  }
}

/** Runs the effects, and works out the transitions, which see their result. */
export function changesOf({ context, response }: Choice): StateChanges | undefined {
  if (response.transitions || response.effects.length > 0) context.named?.settle(context)
  for (const effect of response.effects) effect(context)
  return response.transitions?.(context)
}

/** Templates of the response see the new state. If one fails, the state is put back. */
function give(choice: Choice, forced: string | undefined): Answered {
  const { context, response } = choice
  const transitions = changesOf(choice)
  return withStateChanged(context.data.state, transitions, () => {
    const followUps =
      response.followUps.length === 0 || response.runsCode
        ? NO_FOLLOW_UPS
        : response.followUps.map((plan) => plan(context))
    const reply = 'build' in response.responder ? response.responder.build(context) : undefined
    return { kind: 'answered', choice, transitions, reply, followUps, forced }
  })
}
