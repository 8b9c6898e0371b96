import type { NearMiss } from '../match/mismatch.js'
import { BODY_NEEDED } from '../request/mock-request.js'
import type { Reply } from '../respond/responder.js'
import type { Webhook } from '../respond/webhooks.js'
import type { Pair } from '../snapshot/pair.js'
import { countCall } from '../store/call-counts.js'
import { type StateChanges, withStateChanged } from '../store/change-state.js'
import { increment } from '../store/table.js'
import { type Choice, choiceOf, choose, PairError, REQUEST_COUNTER, type Situation } from './choose.js'
import type { Contract, Violation } from './contract.js'
import { nearMisses } from './near-misses.js'

export interface Answered {
  kind: 'answered'
  choice: Choice
  transitions: StateChanges | undefined
  /** Set where the response could be built within the step. */
  reply: Reply | undefined
  webhooks: Webhook[] | undefined
}

export type Outcome =
  | Answered
  | { kind: 'failed'; error: PairError; choice: Choice | undefined }
  | { kind: 'missed'; nearMisses: NearMiss[] }
  /** The request breaks the contract, and nothing has changed. `choice` is what would have answered. */
  | { kind: 'violated'; violations: Violation[]; choice: Choice | undefined }
  /** A CORS preflight that no pair claims. */
  | { kind: 'preflight' }
  /** Nothing has changed; read the body and ask again. */
  | { kind: 'needs-body' }

export interface AnswerOptions {
  isPreflight: boolean
  /** Takes what no pair handles. */
  fallback: Pair | undefined
  contract?: Contract
}

const NEEDS_BODY: Outcome = { kind: 'needs-body' }

/** The atomic step of a request: choose a response, apply its transitions, count the call. */
export function answer(situation: Situation, { isPreflight, fallback, contract }: AnswerOptions): Outcome {
  const { request, view, data, settings } = situation
  if (request.bodyPending && !view.streamsBodies && !fallback) return NEEDS_BODY
  let choice: Choice | undefined
  let outcome: Outcome
  try {
    choice = choose(situation, isPreflight)
    if (!choice && isPreflight) return { kind: 'preflight' }
    choice ??= fallback && choiceOf(fallback, {}, situation)
    if (request.bodyPending && !choice?.response.streamsBody) return NEEDS_BODY
    const violations = contract?.violationsOf(request)
    if (violations?.length) return { kind: 'violated', violations, choice }
    outcome = choice ? apply(choice, situation) : { kind: 'missed', nearMisses: nearMisses(situation) }
  } catch (error) {
    if (error === BODY_NEEDED) return NEEDS_BODY
    if (error instanceof PairError) outcome = { kind: 'failed', error, choice }
    else if (choice) outcome = { kind: 'failed', error: new PairError(choice.pair, error), choice }
    else throw error
  }
  if (choice) countCall(data.calls, choice.pair.id, choice.scene.calls, choice.response.conditionals)
  if (settings.seed !== undefined) increment(data.counters, REQUEST_COUNTER)
  return outcome
}

/** Templates of the response see the new state. If one fails, the state is put back. */
function apply(choice: Choice, { data }: Situation): Answered {
  const { scene, response } = choice
  const transitions = response.transitions?.(scene)
  return withStateChanged(data.state, transitions, () => {
    const webhooks = response.webhooks?.(scene)
    const reply = 'build' in response.responder ? response.responder.build(scene, data) : undefined
    return { kind: 'answered', choice, transitions, reply, webhooks }
  })
}
