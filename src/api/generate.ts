import * as z from 'zod'
import { count, section, strict } from '../value/schema.js'
import { type Operations, ok, texts, wholeNumber, yesOrNo } from './operation.js'

const endpoint = { method: z.string(), path: z.string(), requests: count.describe("How many of the bucket's.") }

export const GeneratedPair = strict({
  id: z.string(),
  file: z.string().describe("From the project's folder."),
  ...endpoint,
  host: z.string().optional().describe('Where the pair asks for one.'),
  warnings: texts.describe("Such as that its path is a likely typo of another pair's."),
  yaml: z.string(),
})
export type GeneratedPair = z.infer<typeof GeneratedPair>

export const SkippedRequest = strict({ ...endpoint, reason: z.string() }).describe('Requests that got no pair.')
export type SkippedRequest = z.infer<typeof SkippedRequest>

export const Generated = strict({
  ok,
  written: z.boolean(),
  pairs: z.array(GeneratedPair),
  skipped: z.array(SkippedRequest),
})
export type Generated = z.infer<typeof Generated>

export const generateInput = section({
  write: yesOrNo.describe('Also writes them into the pair folder'),
  seq: wholeNumber.describe('Only the pair that covers this entry'),
  path: z.string().describe('Only requests for this path, which may have parameters or end in *'),
  ids: z.string().describe('Only the drafts with these ids, with commas between them'),
  exact: yesOrNo.describe('Asks for all that the requests share, and leaves the answer empty'),
  all: yesOrNo.describe('Skips no request'),
})

export const generateOperations = {
  'POST /bucket/generate': { summary: 'Drafts pairs for the bucket', input: generateInput, answer: Generated },
} satisfies Operations
