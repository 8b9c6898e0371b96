import { STATUS_CODES } from 'node:http'
import type { Force } from '../../api/index.js'
import { DEFAULT } from '../../api/names.js'
import { fixedReply, jsonReply, TEXT_TYPE } from '../respond/fixed-reply.js'
import { mergeHeaders } from '../respond/headers.js'
import { mapReply } from '../respond/map-reply.js'
import type { Reply } from '../respond/responder.js'
import type { MergedResponse, Pair } from '../snapshot/pair.js'

/** Counts the calls that got none of a pair's own responses. */
const FORCED = '(forced)'

export function responseNamed({ responses }: Pair, name: string): MergedResponse | undefined {
  return name === DEFAULT
    ? responses.fallback
    : responses.merged(responses.conditionals.filter((one) => one.name === name))
}

/** `usual` is the response that the state or the force has chosen. */
export function forcedResponse(
  usual: MergedResponse,
  answer: Force | undefined,
  wait: Force | undefined,
): MergedResponse {
  const response = answer ? withAnswer(usual, answer) : usual
  const extra = wait?.delay
  return extra ? { ...response, delay: (context) => extra + (response.delay?.(context) ?? 0) } : response
}

function withAnswer(usual: MergedResponse, force: Force): MergedResponse {
  const { response, status, headers, json, body, fault = usual.fault } = force
  const hasBody = json !== undefined || body !== undefined
  // A cut body is half of the real one. Any other failure comes before the pair has done anything.
  const fails = status !== undefined || (force.fault !== undefined && force.fault !== 'truncate')
  if (hasBody || (fails && response === undefined)) return inPlace(ownReply(force), force.fault)
  const responder = mapReply(usual.responder, (reply) => ({
    ...reply,
    status: status ?? reply.status,
    reason: status === undefined ? reply.reason : undefined,
    headers: mergeHeaders(reply.headers, headers ?? {}),
  }))
  return { ...usual, responder, fault }
}

function ownReply({ status = 200, headers = {}, json, body }: Force): Reply {
  const reply =
    body === undefined
      ? jsonReply(status, json === undefined ? { message: STATUS_CODES[status] ?? 'forced' } : json)
      : fixedReply({ status, headers: { 'Content-Type': TEXT_TYPE } }, body)
  return { ...reply, headers: mergeHeaders(reply.headers, headers) }
}

function inPlace(reply: Reply, fault: Force['fault']): MergedResponse {
  return {
    responder: { build: () => reply },
    refuse: undefined,
    transitions: undefined,
    followUps: [],
    streamsBody: false,
    ignoresBody: false,
    forwards: false,
    runsCode: false,
    effects: [],
    delay: undefined,
    throttle: undefined,
    fault,
    variants: [],
    conditionals: [FORCED],
  }
}
