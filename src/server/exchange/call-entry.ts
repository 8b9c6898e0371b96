import { DEFAULT } from '../../api/names.js'
import { namesGiven, type Outcome } from '../../engine/answer.js'
import type { Choice } from '../../engine/choose.js'
import type { Reply } from '../../engine/respond/responder.js'
import { isStreamed } from '../../engine/respond/send.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { Call } from '../../store/entries.js'
import type { Trace } from '../../store/store.js'
import type { MockExchange } from './mock-exchange.js'
import { errorReply, violationReply } from './own-replies.js'

export const LONGEST_KEPT_BODY = 64 * 1024

/** A call as it enters the history, together with its step. It has its reply if that can go out whole and at once. */
export interface BegunCall extends Trace {
  reply: Reply | undefined
}

/** Undefined for an outcome that is no call, such as a miss. */
export function beginCall(exchange: MockExchange, outcome: Outcome): BegunCall | undefined {
  const begun = callOf(exchange, outcome)
  if (begun?.reply) {
    keepReply(begun.call, begun.reply)
    begun.call.duration = performance.now() - exchange.started
  }
  return begun
}

function callOf({ request, server }: MockExchange, outcome: Outcome): BegunCall | undefined {
  if (outcome.kind === 'answered') {
    const { choice, transitions, forced, reply, isRefusal } = outcome
    const { pair, response } = choice
    const call = newCall(request, pair.id, choice)
    call.transitions = transitions
    call.notes = forced ? { ...choice.context.notes, forced } : choice.context.notes
    if (response.fault) call.notes = { ...call.notes, fault: response.fault }
    const isSlow = response.delay || response.throttle || response.fault || isStreamed(reply?.body)
    // A runtime pair's coverage is counted in its sandbox.
    return { call, served: isRefusal || pair.runtime ? [] : namesGiven(response), reply: isSlow ? undefined : reply }
  }
  if (outcome.kind === 'violated') {
    const { choice, violations } = outcome
    const call = { ...newCall(request, choice?.pair.id ?? '(contract)', choice), responseVariants: [] }
    return { call, served: [], reply: violationReply(violations, server.contract?.refusalOf(request, violations)) }
  }
  if (outcome.kind !== 'failed') return undefined
  const { error, choice } = outcome
  const call = { ...newCall(request, error.pair.id, choice), notes: { error: error.message } }
  return { call, served: [], reply: errorReply(error) }
}

function newCall(request: MockRequest, pair: string, choice: Choice | undefined): Call {
  return {
    seq: 0,
    time: Date.now(),
    request: request.raw,
    pair,
    params: choice?.context.params ?? {},
    requestVariant: choice?.context.requestVariant ?? DEFAULT,
    responseVariants: choice?.response.variants ?? [],
    transitions: undefined,
    status: null,
    duration: null,
    responseHeaders: undefined,
    responseBody: undefined,
    notes: undefined,
  }
}

export function keepReply(call: Call, reply: Reply): Reply {
  const body = reply.plainBody ?? reply.body
  if (reply.notes) call.notes = { ...call.notes, ...reply.notes }
  call.status = reply.status
  call.responseHeaders = reply.headers
  call.responseBody = isStreamed(body) || (body?.length ?? 0) > LONGEST_KEPT_BODY ? undefined : (body ?? '')
  return reply
}
