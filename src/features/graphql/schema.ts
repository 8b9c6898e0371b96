import * as z from 'zod'
import { delay } from '../../language/pair/schema/parts.js'
import { anyMap, count, oneOrMany, section } from '../../value/schema.js'

const error = z.union([z.string(), z.looseObject({ message: z.string() })])

const result = {
  data: z.union([anyMap, z.string(), z.null()]).describe('Values by field name. With a schema, the rest is made up.'),
  errors: z.array(error).describe('Errors to add: a message, or {message, path, extensions}.'),
  extensions: anyMap.describe('Sent beside data and errors.'),
}

export const graphqlSchema = section({
  schema: oneOrMany(z.string()).describe('SDL files under fixtures/files/, or the JSON of an introspection.'),
  scalars: anyMap.describe('By the name of a scalar type, its value where data gives none. It may be a template.'),
  ...result,
  events: z.array(section({ ...result, delay })).describe("A subscription's results, each sent after its delay."),
  repeat: z.union([count, z.boolean()]).describe('How often the events play; true is until the client leaves.'),
}).describe('Runs the GraphQL query of the request.')

export type ResultDefinition = Pick<z.output<typeof graphqlSchema>, keyof typeof result>
