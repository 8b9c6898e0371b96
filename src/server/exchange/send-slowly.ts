import type { Answered } from '../../engine/answer.js'
import type { Choice } from '../../engine/choose.js'
import { PairError } from '../../engine/choose.js'
import { sleep } from '../../engine/respond/delay.js'
import { deliver } from '../../engine/respond/deliver.js'
import { cutShort, failOnWire } from '../../engine/respond/faults.js'
import type { Reply } from '../../engine/respond/responder.js'
import { isStreamed } from '../../engine/respond/send.js'
import { Tap } from '../../engine/respond/tap.js'
import { HttpError } from '../../system/errors.js'
import { keepReply, LONGEST_KEPT_BODY } from './call-entry.js'
import type { MockExchange } from './mock-exchange.js'
import { errorReply } from './own-replies.js'

/** For a response that waits, streams or fails on the wire. Its entry is in the history meanwhile. */
export async function sendSlowly(exchange: MockExchange, { choice, reply }: Answered): Promise<void> {
  const { call, signal, outgoing } = exchange
  try {
    await sendResponse(exchange, choice, reply)
  } catch (cause) {
    const error = cause instanceof HttpError ? cause : new PairError(choice.pair, cause)
    const reason = signal.aborted ? 'the connection closed before the response was complete' : error.message
    call.notes = { ...call.notes, error: reason }
    if (signal.aborted) outgoing.destroy()
    else if (outgoing.headersSent && !exchange.outlet) await cutShort(outgoing, signal)
    else exchange.send(keepReply(call, errorReply(error)))
  } finally {
    exchange.finish()
  }
}

async function sendResponse(
  exchange: MockExchange,
  { response, context }: Choice,
  built: Reply | undefined,
): Promise<void> {
  const { call } = exchange
  const { responder, delay, fault } = response
  if (delay) await sleep(delay(context), exchange.signal)
  if (fault && fault !== 'truncate') return failOnWire(fault, exchange.outgoing, exchange.signal)
  let result = !built && 'serve' in responder ? await responder.serve(exchange) : (built as Reply)
  const { contract } = exchange.server
  if (contract && response.forwards && !('sent' in result)) result = await contract.checkUpstream(exchange, result)
  keepReply(call, 'sent' in result ? result.sent : result)
  exchange.server.store.amend(exchange.sandbox, call)
  if ('sent' in result) return
  if (!isStreamed(result.body) && !fault && !response.throttle) return exchange.send(result)
  const tap = new Tap(LONGEST_KEPT_BODY)
  if (exchange.outlet) await exchange.outlet.deliver(result, response, tap)
  else await deliver(exchange.forClient(result), response, exchange, tap)
  if (result.plainBody === undefined) call.responseBody = tap.bytes
}
