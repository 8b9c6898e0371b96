import * as z from 'zod'
import { section } from '../../../value/schema.js'
import { namedValues } from './parts.js'
import { requestSchema } from './request.js'
import { responseSchema } from './response.js'

export const pairSchema = section({
  $schema: z.string().describe('For editors; mockctl ignores it.'),
  name: z
    .union([z.string().min(1), z.number()])
    .describe("The pair's id. Without it, the id comes from the file's name."),
  description: z.string().describe('What the pair is for.'),
  priority: z.number().describe('Among matching pairs the higher one wins; 0 unless given.'),
  scope: z.string().describe('A template that gives each resource its own state, as in cart.{{request.params.id}}.'),
  let: namedValues,
  request: requestSchema,
  requests: z.record(z.string(), requestSchema.nullable()).describe('default must match; the others name the request.'),
  response: responseSchema.nullable(),
  responses: z
    .record(z.string(), responseSchema.nullable())
    .describe('The first whose condition holds is merged over default.'),
})
