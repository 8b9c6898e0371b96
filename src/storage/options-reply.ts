import { fixedReply } from '../engine/respond/fixed-reply.js'
import type { Reply } from '../engine/respond/responder.js'
import type { MockRequest } from '../request/mock-request.js'
import type { Headers } from '../store/entries.js'

/** A mount's answer to OPTIONS. That includes CORS preflights, if the pair lists OPTIONS among its methods. */
export function optionsReply(request: MockRequest, own: Headers): Reply {
  const { 'access-control-request-method': method, 'access-control-request-headers': names } = request.headers
  const headers = { ...own }
  if (method) headers['Access-Control-Allow-Methods'] = method
  if (names) headers['Access-Control-Allow-Headers'] = names
  return fixedReply({ status: 204, headers })
}
