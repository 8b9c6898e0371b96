import type { NearMiss, Violation } from '../../api/index.js'
import type { Answered, Outcome } from '../../engine/answer.js'
import { answer } from '../../engine/answer.js'
import type { Choice, PairError } from '../../engine/choose.js'
import { matchInput } from '../../engine/choose.js'
import { jsonReply } from '../../engine/respond/fixed-reply.js'
import type { Reply } from '../../engine/respond/responder.js'
import { isStreamed } from '../../engine/respond/send.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import { askForBody } from '../../request/expect-continue.js'
import { acceptBody } from '../../request/read-body.js'
import type { Call } from '../../store/entries.js'
import type { Trace } from '../../store/store.js'
import type { Awaitable } from '../../system/awaitable.js'
import { andThen } from '../../system/awaitable.js'
import { messageOf } from '../../system/errors.js'
import { clip } from '../../value/printable.js'
import { givenResponses } from '../coverage/given-responses.js'
import { isPreflight, preflightReply } from '../routing/cors.js'
import { completeCall, newCall } from './call-entry.js'
import { serveCarried } from './carried-requests.js'
import { beginCall, finishAtOnce, finishSlowly, sendStored } from './finish-call.js'
import type { MockExchange } from './mock-exchange.js'
import { errorReply, missReply, otherRemedy, violationReport } from './own-replies.js'

/** The way of one request to a mock route, from its headers to its history entry. */
export function serveRequest(exchange: MockExchange): Awaitable<void> {
  try {
    exchange.request.checkLimits()
    const pending = decide(exchange)
    if (pending) return pending.catch((error) => refuse(exchange, error))
  } catch (error) {
    refuse(exchange, error)
  }
}

/** Matching, choosing and the transitions are one atomic step. */
function decide(exchange: MockExchange): Awaitable<void> {
  const { request, snapshot, corsOrigin, incoming, fallback } = exchange
  const { settings, recorder } = exchange.server
  const contract = exchange.outlet ? undefined : exchange.server.contract
  const options = { isPreflight: corsOrigin !== undefined && isPreflight(incoming), fallback, contract, recorder }
  let stored: Trace | undefined
  const outcome = exchange.transact(
    (data) => answer(matchInput(request, viewOf(snapshot, data), data, settings), options),
    (known) => {
      stored = traceOf(exchange, known)
      return stored
    },
  )
  return andThen(outcome, (known) => act(exchange, known, stored?.call))
}

/** Only an answer that goes out whole and at once has its history entry this early. */
function traceOf(exchange: MockExchange, outcome: Outcome): Trace | undefined {
  if (outcome.kind !== 'answered') return undefined
  const reply = immediateReply(outcome)
  if (!reply) return undefined
  return { call: completeCall(callFor(exchange, outcome), reply, exchange.started), served: givenResponses(outcome) }
}

function act(exchange: MockExchange, outcome: Outcome, stored: Call | undefined): Awaitable<void> {
  switch (outcome.kind) {
    case 'answered':
      return respond(exchange, outcome, stored)
    case 'needs-body':
      return andThen(bufferBody(exchange), () => decide(exchange))
    case 'missed':
      return miss(exchange, outcome.nearMisses)
    case 'violated':
      return reject(exchange, outcome.violations, outcome.choice)
    case 'carried':
      return serveCarried(exchange, outcome.carrier, serveRequest)
    case 'preflight':
      return allowPreflight(exchange)
    case 'failed':
      return fail(exchange, outcome.error, outcome.choice)
  }
}

function bufferBody({ body, request, services: { maxBody } }: MockExchange): Awaitable<void> {
  return andThen(body.read(maxBody), (bytes) => acceptBody(request, bytes, maxBody))
}

function immediateReply({ reply, choice: { response } }: Answered): Reply | undefined {
  return response.delay || response.throttle || response.fault || isStreamed(reply?.body) ? undefined : reply
}

function callFor({ request }: MockExchange, { choice, transitions, forced }: Answered): Call {
  const call = newCall(request, choice.pair.id, choice)
  call.transitions = transitions
  if (forced) call.notes = { forced }
  return call
}

function respond(exchange: MockExchange, answered: Answered, stored: Call | undefined): Awaitable<void> {
  const { choice, followUps } = answered
  if (!stored) exchange.server.store.markServed(choice.pair.id, givenResponses(answered))
  const call = stored ?? callFor(exchange, answered)
  if (exchange.hasBody && !choice.response.ignoresBody) askForBody(exchange.incoming)
  exchange.call = call
  exchange.context = choice.context
  exchange.pair = choice.pair
  const reply = immediateReply(answered)
  const finish = stored ? sendStored : finishAtOnce
  const sent = reply ? finish(exchange, call, reply) : finishSlowly(exchange, call, choice, answered.reply)
  if (followUps.length === 0) return sent
  return andThen(sent, () => {
    for (const followUp of followUps) followUp(exchange)
  })
}

function miss(exchange: MockExchange, nearMisses: NearMiss[]): Awaitable<void> {
  const { request, sandbox, passOn, server } = exchange
  const entry = { seq: 0, time: Date.now(), request: request.raw, nearMisses }
  return andThen(server.store.append(sandbox, 'bucket', entry), () => {
    const remedy = otherRemedy(request, exchange.snapshot.problems)
    if (passOn) passOn()
    else if (exchange.outlet) exchange.outlet.miss(missReply(request, nearMisses, remedy))
    else exchange.send(missReply(request, nearMisses, remedy))
    server.tally.miss(nearMisses[0]?.id)
    server.log.miss(entry, sandbox, remedy)
  })
}

function reject(exchange: MockExchange, violations: Violation[], choice: Choice | undefined): Awaitable<void> {
  const call = beginCall(exchange, choice?.pair.id ?? '(contract)', choice)
  call.responseVariants = []
  const report = violationReport(violations)
  call.notes = report
  const {
    status = 400,
    headers,
    causeKey = 'message',
  } = exchange.server.contract?.refusalOf(exchange.request, violations) ?? {}
  const body = { ...report, message: report.error, [causeKey]: report.error }
  return finishAtOnce(exchange, call, jsonReply(status, body, headers))
}

function allowPreflight(exchange: MockExchange): Awaitable<void> {
  return unlessForHost(exchange, () => exchange.send(preflightReply(exchange.incoming.headers)))
}

function fail(exchange: MockExchange, error: PairError, choice: Choice | undefined): Awaitable<void> {
  const call = beginCall(exchange, error.pair.id, choice)
  call.notes = { error: error.message }
  return finishAtOnce(exchange, call, errorReply(error))
}

/** For a request that never reached a pair: too large, malformed, or the store is out of service. */
function refuse(exchange: MockExchange, error: unknown): void {
  const { request, outgoing, server } = exchange
  const reply = errorReply(error)
  const send = (): void => {
    server.log.warn(`${request.method} ${clip(request.url, 160)} refused with ${reply.status}: ${messageOf(error)}`)
    if (reply.status === 408) reply.headers.Connection = 'close'
    if (outgoing.headersSent && !exchange.outlet) outgoing.destroy()
    else exchange.send(reply)
  }
  Promise.resolve(unlessForHost(exchange, send)).catch(send)
}

/** mockctl's limits and CORS rules are not for the paths of a host app. */
function unlessForHost(exchange: MockExchange, otherwise: () => void): Awaitable<void> {
  const { passOn, request, snapshot } = exchange
  if (!passOn) return otherwise()
  const isOnAPath = async (): Promise<boolean> =>
    exchange.transact((data) =>
      viewOf(snapshot, data).indexes.some((index) =>
        index.groups(request.segments).some(({ all }) => all.some(({ pattern }) => pattern.path.match(request))),
      ),
    )
  return isOnAPath().then((isMocked) => (isMocked ? otherwise() : passOn()))
}
