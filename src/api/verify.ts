import * as z from 'zod'
import { anyValue, count, duration, scalar, section, strict } from '../value/schema.js'
import { Ok, type Operations, ok, textOrNull, wholeNumber, yesOrNo } from './operation.js'
import { Mismatch } from './problem.js'

export const Received = strict({
  seq: count,
  method: z.string(),
  url: z.string(),
  id: textOrNull.describe('Null for a request that no pair answered.'),
  response_variant: textOrNull,
  status: count.nullable(),
})
export type Received = z.infer<typeof Received>

export const Verification = strict({
  ok,
  count,
  message: z.string(),
  received: z.array(Received).describe('On failure: the latest requests.'),
  near_misses: z.array(Received.extend({ mismatches: z.array(Mismatch) })).describe('Those nearest to counting.'),
  in_default_sandbox: z.array(Received).optional().describe('In a sandbox: fitting requests that named none.'),
})
export type Verification = z.infer<typeof Verification>

/** Features add keys to request patterns, so the server passes in their whole schema. */
export function verifyInput(pattern: z.ZodType) {
  const countedCalls = {
    pair: z.string().describe('Counts calls of this pair'),
    response: z.string().describe('Only those that got this response'),
    request: pattern.describe('Only requests that match this pattern; without a pair, unhandled ones count too'),
  }
  return section({
    ...countedCalls,
    times: wholeNumber,
    at_least: wholeNumber.describe('1 unless another bound is given'),
    at_most: wholeNumber,
    within: duration.describe('How long to wait for calls that are still to come'),
    bucket_empty: yesOrNo.describe('Checks that no request went unhandled'),
    in_order: z
      .array(z.union([z.string(), section(countedCalls)]))
      .describe('Checks that these calls came in this order; text is the id of a pair'),
  })
}

const unserved = { pair: z.string(), response: z.string() }
const details = {
  file: textOrNull.describe('Null for a runtime pair.'),
  condition: textOrNull.describe('Null for the default response.'),
  state: z
    .record(z.string(), scalar)
    .nullable()
    .describe(
      "What selects the response, with `*` for what a scope's template fills in. Null if state alone does not.",
    ),
}

export const Unserved = strict({ ...unserved, ...details })
export type Unserved = z.infer<typeof Unserved>

export const Coverage = strict({ total: count, served: count, unserved: z.array(Unserved) })
export type Coverage = z.infer<typeof Coverage>

export const AnyCoverage = Coverage.extend({ unserved: z.array(strict({ ...unserved, ...section(details).shape })) })

export const verifyOperations = {
  'POST /verify': {
    summary: 'Checks the calls so far. A failed check is a 200 whose ok is false',
    input: verifyInput(anyValue),
    body: 'fields',
    answer: Verification,
  },
  'GET /coverage': {
    summary: 'The responses that no sandbox has been given',
    input: section({ details: yesOrNo.describe('Adds the file, the condition and the state that would select each') }),
    answer: AnyCoverage,
    usualAnswer: Coverage,
  },
  'DELETE /coverage': { summary: 'Starts coverage afresh, for all sandboxes', answer: Ok },
} satisfies Operations
