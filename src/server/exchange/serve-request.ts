import type { NearMiss } from '../../api/index.js'
import type { Outcome } from '../../engine/answer.js'
import { answer } from '../../engine/answer.js'
import { matchInput } from '../../engine/choose.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import { askForBody } from '../../request/expect-continue.js'
import { acceptBody } from '../../request/read-body.js'
import type { Awaitable } from '../../system/awaitable.js'
import { andThen } from '../../system/awaitable.js'
import { messageOf } from '../../system/errors.js'
import { clip } from '../../value/printable.js'
import { isPreflight, preflightReply } from '../routing/cors.js'
import { type BegunCall, beginCall } from './call-entry.js'
import { serveCarried } from './carried-requests.js'
import type { MockExchange } from './mock-exchange.js'
import { errorReply, missReply, otherRemedy } from './own-replies.js'
import { sendSlowly } from './send-slowly.js'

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

/** Matching, choosing, the transitions and the history entry are one atomic step. */
function decide(exchange: MockExchange): Awaitable<void> {
  const { request, snapshot, corsOrigin, incoming, fallback, isPlainGet } = exchange
  const { settings, recorder } = exchange.server
  const contract = exchange.outlet ? undefined : exchange.server.contract
  const options = {
    isPreflight: corsOrigin !== undefined && isPreflight(incoming),
    isPlainGet,
    fallback,
    contract,
    recorder,
  }
  let begun: BegunCall | undefined
  const outcome = exchange.transact(
    (data) => answer(matchInput(request, viewOf(snapshot, data), data, settings), options),
    (known) => {
      begun = beginCall(exchange, known)
      return begun
    },
  )
  return andThen(outcome, (known) => (begun ? respond(exchange, known, begun) : goOn(exchange, known)))
}

function respond(exchange: MockExchange, outcome: Outcome, { call, reply }: BegunCall): Awaitable<void> {
  exchange.call = call
  if (outcome.kind !== 'answered') return exchange.finish(reply)
  const { choice, followUps } = outcome
  if (exchange.hasBody && !choice.response.ignoresBody) askForBody(exchange.incoming)
  exchange.context = choice.context
  exchange.pair = choice.pair
  exchange.response = choice.response
  exchange.followUps = followUps
  const sent = reply ? exchange.finish(reply) : sendSlowly(exchange, outcome)
  if (choice.response.followUps.length === 0 && !choice.response.runsCode) return sent
  return andThen(sent, () => {
    for (const followUp of exchange.followUps) followUp(exchange)
  })
}

/** For an outcome that is no call. */
function goOn(exchange: MockExchange, outcome: Outcome): Awaitable<void> {
  switch (outcome.kind) {
    case 'needs-body':
      return andThen(bufferBody(exchange), () => decide(exchange))
    case 'missed':
      return miss(exchange, outcome.nearMisses)
    case 'carried':
      exchange.shareRun()
      return serveCarried(exchange, outcome.carrier, serveRequest)
    case 'preflight':
      return unlessForHost(exchange, () => exchange.send(preflightReply(exchange.incoming.headers)))
  }
}

function bufferBody({ body, request, services: { maxBody } }: MockExchange): Awaitable<void> {
  return andThen(body.read(maxBody), (bytes) => acceptBody(request, bytes, maxBody))
}

function miss(exchange: MockExchange, nearMisses: NearMiss[]): Awaitable<void> {
  const { request, sandbox, passOn, server } = exchange
  if (!passOn && exchange.outlet?.answerItself?.()) return
  const entry = { seq: 0, time: Date.now(), request: request.raw, nearMisses }
  return andThen(exchange.isOutdated ? undefined : server.store.append(sandbox, 'bucket', entry), () => {
    const remedy = otherRemedy(request, exchange.snapshot.problems)
    if (passOn) passOn()
    else if (exchange.outlet) exchange.outlet.miss(missReply(request, nearMisses, remedy))
    else exchange.send(missReply(request, nearMisses, remedy))
    server.tally.miss(nearMisses[0]?.id)
    server.log.miss(entry, sandbox, remedy)
  })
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
