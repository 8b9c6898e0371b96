import * as z from 'zod'
import { count, section, strict } from '../value/schema.js'
import { BucketEntry, HistoryEntry } from './entries.js'
import { Ok, type Operations, ok, textOrNull, wholeNumber, yesOrNo } from './operation.js'

const range = {
  since: wholeNumber.describe('Only entries with a higher seq'),
  limit: wholeNumber.describe('Only the newest so many'),
  brief: yesOrNo.describe('Leaves out all bodies'),
  lines: yesOrNo.describe('One entry on each line, instead of a list'),
}

export const History = z.array(z.union([HistoryEntry, z.string()]))
export const Bucket = z.array(BucketEntry)
export const Resent = strict({ ok, entry: z.union([HistoryEntry, BucketEntry]).nullable() })

export const HttpArchive = strict({
  log: z.looseObject({ version: z.string(), entries: z.array(z.looseObject({ _seq: count, _pair: textOrNull })) }),
}).describe('HAR 1.2. Each entry also has its `seq` and its pair.')
export type HttpArchive = z.infer<typeof HttpArchive>

export const LiveEvent = z.union([
  strict({ name: z.enum(['history', 'amended']), data: HistoryEntry }),
  strict({ name: z.literal('bucket'), data: BucketEntry }),
  strict({ name: z.literal('hello'), data: strict({ seq: count, snapshot: count }) }),
  strict({ name: z.literal('skipped'), data: strict({ after: count }) }),
  strict({ name: z.enum(['data', 'removed', 'reload', 'sandboxes']), data: strict({ snapshot: count }) }),
])
export type LiveEvent = z.infer<typeof LiveEvent>

export const historyOperations = {
  'GET /history': {
    summary: 'Answered requests, oldest first',
    input: section({
      ...range,
      pair: z.string().describe('Only calls of this pair'),
      format: z.enum(['names']).describe('Pair ids alone'),
    }),
    answer: History,
    usualAnswer: z.array(HistoryEntry),
  },
  'DELETE /history': { summary: 'Empties the history; verification counts from here', answer: Ok },
  'GET /bucket': {
    summary: 'Unhandled requests with their near misses, oldest first',
    input: section(range),
    answer: Bucket,
  },
  'DELETE /bucket': {
    summary: 'Empties the bucket',
    input: section({ handled: yesOrNo.describe('Only the requests that a pair would answer by now') }),
    answer: Ok,
  },
  'POST /resend': {
    summary: 'Has the pairs answer a request of the history or the bucket again, and gives its new entry',
    input: strict({ seq: wholeNumber }),
    body: 'fields',
    answer: Resent,
  },
  'GET /har': {
    summary: 'The history and the bucket as an HTTP Archive, with credentials masked',
    input: section({ keep_secrets: yesOrNo.describe('Masks nothing') }),
    answer: HttpArchive,
  },
  'GET /events': {
    summary: 'What happens from now on, as server-sent events; see LiveEvent',
    input: section({
      since: wholeNumber.describe('Begins with the entries after this seq; Last-Event-ID does the same'),
      limit: wholeNumber.describe('At most so many entries in each tenth of a second, the newest'),
    }),
    answer: 'text/event-stream',
  },
} satisfies Operations
