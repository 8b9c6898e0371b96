import { DEFAULT } from '../../api/names.js'
import type { Choice } from '../../engine/choose.js'
import type { Reply } from '../../engine/respond/responder.js'
import { isStreamed } from '../../engine/respond/send.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { Call } from '../../store/entries.js'

export const LONGEST_KEPT_BODY = 64 * 1024

/** A history entry whose response is still to come. */
export function newCall(request: MockRequest, pair: string, choice: Choice | undefined): Call {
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

export function completeCall(call: Call, reply: Reply, started: number): Call {
  keepReply(call, reply)
  call.duration = performance.now() - started
  return call
}
