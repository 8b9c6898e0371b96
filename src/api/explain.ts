import * as z from 'zod'
import { anyMap, anyValue, count, oneOrMany, strict, text } from '../value/schema.js'
import { type Operations, textMap, textOrNull, texts } from './operation.js'
import { NearMiss, Violation } from './problem.js'

export const ExplainInput = strict({
  method: z.string().optional().describe('GET unless given'),
  url: z.string().describe('A path with its query, or a whole URL'),
  headers: z.record(z.string(), oneOrMany(text)).optional(),
  body: z.string().optional(),
  json: anyValue.optional().describe('A JSON body, instead of body'),
})
export type ExplainInput = z.input<typeof ExplainInput>

export const Loser = NearMiss.extend({ reason: z.string() })
export type Loser = z.infer<typeof Loser>

const OfOneRequest = strict({
  matched: z.boolean(),
  id: textOrNull,
  request_variant: textOrNull,
  response_variant: textOrNull,
  response_variants: texts.readonly(),
  params: textMap,
  transitions: anyMap,
  losers: z.array(Loser).describe("Other pairs on the request's path."),
  near_misses: z.array(NearMiss).describe('Given when nothing matched.'),
  forced: z.string().optional().describe('The forces that would have an effect.'),
  remedy: z.string().optional().describe('For a miss whose likeliest cause is no missing pair, such as a broken file.'),
  violations: z.array(Violation).optional().describe('Given where the contract would refuse the request.'),
  status: count.optional().describe('The status of that refusal.'),
  note: z.string().optional().describe('Given where the request itself is not put to the pairs.'),
})

export const Explanation = OfOneRequest.extend({
  carried: z
    .array(OfOneRequest)
    .optional()
    .describe(
      'For a batch, each of its requests in turn. The other fields are those of the first, or of the first miss.',
    ),
})
export type Explanation = z.infer<typeof Explanation>

export const explainOperations = {
  'POST /explain': {
    summary: 'Which pair and responses would answer a request, and why others would not. It changes nothing',
    input: ExplainInput,
    body: 'fields',
    answer: Explanation,
  },
} satisfies Operations
