import * as z from 'zod'
import { anyMap, count, section, strict } from '../value/schema.js'
import { Ok, type Operations, ok, texts, wholeNumber } from './operation.js'

export const SandboxSummary = strict({
  id: z.string(),
  last_used: z.string(),
  port: count.optional().describe('Its own port on this server, if it has one.'),
})
export type SandboxSummary = z.infer<typeof SandboxSummary>

export const Sandboxes = z.array(SandboxSummary)
export const Sandbox = strict({ ok, id: z.string(), port: count })

/** As much of a saved file as callers read. server/saved/format.ts adds the rest. */
export const SavedFile = z.looseObject({
  omitted: count.describe('How many of the oldest entries are not in the file.'),
  holdsCredentials: z.boolean().describe('Whether a credential that is masked in the entries is also in other data.'),
  history: z.array(anyMap),
  bucket: z.array(anyMap),
})

export const Loaded = strict({
  ok,
  state: count,
  pairs: count,
  fixtures: count,
  resources: count.describe("Items that differ from their resource's seed."),
  forces: count,
  history: count,
  bucket: count,
  warnings: texts.describe('Such as that the history names a pair which this server lacks.'),
}).describe('How much of each kind a saved file has brought.')
export type Loaded = z.infer<typeof Loaded>

export const sandboxOperations = {
  'GET /sandboxes': { summary: 'The sandboxes in use', answer: Sandboxes },
  'POST /port': {
    summary: 'Gives this sandbox a port of its own, until it ends',
    input: section({ port: wholeNumber.describe('Any free one unless given') }),
    body: 'fields',
    answer: Sandbox,
  },
  'DELETE /sandboxes/:id': { summary: 'Ends a sandbox', answer: Ok },
  'POST /reset': { summary: 'Puts this sandbox back to how the server started', answer: Ok },
  'GET /save': { summary: 'This sandbox as a file, with the credentials in its history masked', answer: SavedFile },
  'POST /load': { summary: 'Replaces all that this sandbox holds with a saved file', body: 'document', answer: Loaded },
} satisfies Operations
