import * as z from 'zod'
import { section, strict } from '../value/schema.js'
import type { Operations } from './operation.js'

export const Clock = strict({
  now: z.string(),
  running: z.boolean().describe('False once it has been set, and under --now.'),
  offset_ms: z.number().describe('How far it is ahead of the real time.'),
})
export type Clock = z.infer<typeof Clock>

export const clockOperations = {
  'GET /clock': { summary: "The sandbox's time", answer: Clock },
  'PUT /clock': {
    summary: "Moves the sandbox's clock",
    input: section({
      set: z.union([z.string(), z.number()]).describe('Stops it at this time'),
      advance: z.union([z.string(), z.number()]).describe('Moves it on by this duration, or back by a negative one'),
    }),
    body: 'fields',
    answer: Clock,
  },
  'DELETE /clock': { summary: "Gives the sandbox the server's time again", answer: Clock },
} satisfies Operations
