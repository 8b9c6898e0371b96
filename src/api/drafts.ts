import * as z from 'zod'
import { count, section, strict } from '../value/schema.js'
import { Ok, type Operations, ok, Stored, textOrNull, texts } from './operation.js'
import { problems } from './problem.js'

export const PairSource = strict({
  file: textOrNull.describe("From the project's folder. Null if there is none; then `pair` names the draft."),
  pair: z.string().optional(),
  text: z.string().describe('With comments. The credentials of storage URLs are masked.'),
  version: textOrNull.describe('Null while the file does not exist.'),
  line: count.describe('Where the pair begins.'),
  read_only: z.string().optional().describe('Why it can be tried but not saved.'),
  tried: strict({ text: z.string(), version: textOrNull }).optional().describe('The draft that is being tried.'),
}).describe('The text in which a pair is edited.')
export type PairSource = z.infer<typeof PairSource>

export const DraftInput = section({
  file: z.string().min(1).describe("A pair file, from the project's folder. It may be a new one"),
  pair: z.string().min(1).describe('Instead of file, the id of a pair that has none'),
  text: z.string().describe('The whole text'),
  version: textOrNull.describe('Of the file that the text began as; none for a new file'),
})
export type DraftInput = z.infer<typeof DraftInput>

export const DraftCheck = strict({
  ok: ok.describe('Whether it may be saved.'),
  ids: texts,
  problems,
  obstacles: problems.describe('Why it may be saved but not tried.'),
})
export type DraftCheck = z.infer<typeof DraftCheck>

export const DraftSaved = strict({ ok, file: z.string(), version: textOrNull, ids: texts })
export type DraftSaved = z.infer<typeof DraftSaved>

export const Drafts = z.array(strict({ source: z.string(), ids: texts }))
export type Drafts = z.infer<typeof Drafts>

const takesDraft = { input: DraftInput, body: 'fields' } as const

export const draftOperations = {
  'GET /sources/*id': {
    summary: 'The text of the file that has this pair, or of the pair file with this name',
    answer: PairSource,
  },
  'POST /drafts/check': { summary: 'What the loader would say of a new text', ...takesDraft, answer: DraftCheck },
  'POST /drafts/try': { summary: 'Has this sandbox answer from a new text', ...takesDraft, answer: Stored },
  'POST /drafts/save': {
    summary: 'Writes a new text to its pair file, unless that has changed since `version`',
    ...takesDraft,
    answer: DraftSaved,
  },
  'GET /drafts': { summary: 'The drafts that this sandbox is trying', answer: Drafts },
  'DELETE /drafts': {
    summary: 'Stops trying drafts',
    input: section({ source: z.string().describe('Only the draft of this file or pair') }),
    answer: Ok,
  },
} satisfies Operations
