import * as z from 'zod'
import { anyValue, count, strict } from '../value/schema.js'

export const Problem = strict({
  file: z.string(),
  line: count,
  column: count,
  message: z.string(),
  severity: z.enum(['error', 'warning']),
  source: z.string().describe('The text of that line.'),
}).describe('Something wrong in a file, located by line and column.')
export type Problem = z.infer<typeof Problem>

export const problems = z.array(Problem)

export const ErrorAnswer = strict({ error: z.string(), problems: problems.optional() })

const present = anyValue.refine((value) => value !== undefined, 'should be there')

export const Mismatch = strict({
  field: z.string(),
  expected: present,
  actual: present.describe('Null where the request has no such field. Long values are shortened.'),
  hint: z.string().optional().describe('A difference that is easy to overlook.'),
})
export type Mismatch = z.infer<typeof Mismatch>

export const NearMiss = strict({ id: z.string(), mismatches: z.array(Mismatch) })
export type NearMiss = z.infer<typeof NearMiss>

export const Violation = strict({
  field: z.string().describe('As in `query.limit` or `json.tags.0`.'),
  message: z.string().describe('Reads on from the field\'s name, as in "is required".'),
}).describe("One way in which a request or a body departs from an API's description.")
export type Violation = z.infer<typeof Violation>
