import * as z from 'zod'
import { count, section, strict } from '../value/schema.js'
import { type Operations, ok, texts, wholeNumber, yesOrNo } from './operation.js'

const endpoint = { method: z.string(), path: z.string(), requests: count.describe("How many of the bucket's.") }

const file = z.string().describe("From the project's folder.")

const GeneratedFile = strict({ file, yaml: z.string() })
export type GeneratedFile = z.infer<typeof GeneratedFile>

export const GeneratedPair = strict({
  id: z.string(),
  file,
  ...endpoint,
  host: z.string().optional().describe('Where the pair asks for one.'),
  warnings: texts.describe("Such as that its path is a likely typo of another pair's."),
  yaml: z.string(),
  files: z.array(GeneratedFile).optional().describe('The collections and seeds that are written with it.'),
  appends: z.literal(true).optional().describe('The file is a seed that exists, and the YAML goes at its end.'),
})
export type GeneratedPair = z.infer<typeof GeneratedPair>

export const SkippedRequest = strict({ ...endpoint, reason: z.string() }).describe('Requests that got no pair.')
export type SkippedRequest = z.infer<typeof SkippedRequest>

export const Generated = strict({
  ok,
  written: z.boolean(),
  pairs: z.array(GeneratedPair),
  skipped: z.array(SkippedRequest),
  collections: texts.optional().describe('Without `stateful`, the paths at which it would write a collection.'),
})
export type Generated = z.infer<typeof Generated>

export const generateInput = section({
  write: yesOrNo.describe('Also writes them into the pair folder'),
  seq: wholeNumber.describe('Only the pair that covers this entry'),
  path: z.string().describe('Only requests for this path, which may have parameters or end in *'),
  ids: z.string().describe('Only the drafts with these ids, with commas between them'),
  exact: yesOrNo.describe('Asks for all that the requests share, and leaves the answer empty'),
  all: yesOrNo.describe('Skips no request'),
  stateful: yesOrNo.describe(
    'Makes calls on a collection one resource that remembers; as the server does unless given',
  ),
})

export const generateOperations = {
  'POST /bucket/generate': { summary: 'Drafts pairs for the bucket', input: generateInput, answer: Generated },
} satisfies Operations
