import { basename } from 'node:path'
import type { NearMiss, Problem, Violation } from '../../api/index.js'
import type { Refusal } from '../../engine/contract.js'
import { jsonReply, textReply } from '../../engine/respond/fixed-reply.js'
import type { Reply } from '../../engine/respond/responder.js'
import { formatNearMisses } from '../../language/match/mismatch.js'
import type { MockRequest } from '../../request/mock-request.js'
import { isError } from '../../source/problem.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { clip, printable } from '../../value/printable.js'

// What mockctl itself says on a mock route.

const GENERATE = '"mockctl generate" writes a pair for it.'
const NO_HEADERS: Record<string, string> = {}

export function errorReply(error: unknown): Reply {
  return textReply(error instanceof HttpError ? error.status : 500, `${printable(messageOf(error))}\n`)
}

/** The likeliest remedy for a miss, where that is not a new pair. */
export function otherRemedy(request: MockRequest, problems: readonly Problem[]): string | undefined {
  const { origin, 'access-control-request-method': asked } = request.method === 'OPTIONS' ? request.headers : NO_HEADERS
  if (origin && asked)
    return `This is a CORS preflight from an origin that is not allowed; see --cors ${printable(clip(origin, 200))}`
  const [first, ...others] = new Set(problems.filter(isError).map(({ file }) => file))
  if (first === undefined) return undefined
  const names = clip(others.map((file) => basename(file)).join(', '), 300)
  const also = names && ` There are also errors in ${printable(names)}.`
  return `${printable(basename(first))} has an error, so its latest version is not served; "mockctl check" shows it.${also}`
}

export function missReply({ method, url }: MockRequest, nearMisses: NearMiss[], remedy = GENERATE): Reply {
  const request = `${method} ${printable(clip(url, 400))}`
  const reasons =
    nearMisses.length > 0 ? `Nearest pairs:\n${formatNearMisses(nearMisses, '  ')}` : 'No pair has a similar path.\n'
  return textReply(404, `no response found for this request\n\n${request}\n\n${reasons}\n${remedy}\n`)
}

export function violationReply(violations: Violation[], refusal: Partial<Refusal> = {}): Reply {
  const { status = 400, headers, causeKey = 'message', body } = refusal
  const causes = violations.map(({ field, message }) => `${field} ${message}`).join('; ')
  const notes = { error: `the request breaks the contract: ${causes}`, violations }
  const json = body?.(notes.error) ?? { ...notes, message: notes.error, [causeKey]: notes.error }
  return { ...jsonReply(status, json, headers), notes }
}
