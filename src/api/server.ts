import * as z from 'zod'
import { count, strict } from '../value/schema.js'
import { AnyDocument, type Operations, ok } from './operation.js'
import { problems } from './problem.js'

export const Health = strict({
  ok: ok.describe('False while a file has an error or the store is out of service.'),
  snapshot: count.describe('Rises with each reload.'),
  pairs: count,
  problems,
  warnings: problems.describe('What loads, but is most likely not meant.'),
  dropped: count.describe('History and bucket entries that the limits have pushed out.'),
  store_problem: z.string().optional().describe('Why the store is out of service.'),
})
export type Health = z.infer<typeof Health>

export const serverOperations = {
  'GET /health': { summary: 'Whether all files load, and their problems', answer: Health },
  'POST /reload': { summary: 'Answers once the files on disk are served', answer: Health },
  'GET /metrics': { summary: "Calls, misses and durations by pair, in Prometheus's format", answer: 'text/plain' },
  'GET /openapi.json': { summary: 'This description', answer: AnyDocument },
  // These hold nothing of the project, and a browser cannot send a token for them.
  'GET /': { summary: 'The dashboard', answer: 'text/html', public: true },
  'GET /dashboard/main.js': { summary: "The dashboard's script", answer: 'text/javascript', public: true },
  'GET /dashboard/editor.js': { summary: "The dashboard's editor", answer: 'text/javascript', public: true },
  'GET /dashboard/main.css': { summary: "The dashboard's styles", answer: 'text/css', public: true },
  'GET /dashboard/icon.svg': { summary: "The dashboard's icon", answer: 'image/svg+xml', public: true },
} satisfies Operations
