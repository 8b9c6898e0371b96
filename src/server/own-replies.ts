import { HttpError, messageOf } from '../data/errors.js'
import { clip, printable } from '../data/printable.js'
import type { Violation } from '../engine/contract.js'
import { formatNearMisses, type NearMiss } from '../match/mismatch.js'
import type { MockRequest } from '../request/mock-request.js'
import { textReply } from '../respond/fixed-reply.js'
import type { Reply } from '../respond/responder.js'

// What mockctl itself says on a mock route.

export function errorReply(error: unknown): Reply {
  return textReply(error instanceof HttpError ? error.status : 500, `${printable(messageOf(error))}\n`)
}

export function missReply({ method, url }: MockRequest, nearMisses: NearMiss[]): Reply {
  const request = `${method} ${printable(clip(url, 400))}`
  const reasons =
    nearMisses.length > 0 ? `Nearest pairs:\n${formatNearMisses(nearMisses, '  ')}` : 'No pair has a similar path.\n'
  return textReply(
    404,
    `no response found for this request\n\n${request}\n\n${reasons}\n"mockctl generate" writes a pair for it.\n`,
  )
}

/** Both the body of the 400 and the note in history. */
export function violationReport(violations: Violation[]): { error: string; violations: Violation[] } {
  const causes = violations.map(({ field, message }) => `${field} ${message}`).join('; ')
  return { error: `the request breaks the contract: ${causes}`, violations }
}
