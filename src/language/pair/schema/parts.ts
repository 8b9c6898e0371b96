import * as z from 'zod'
import { anyMap, oneOrMany, scalar, section, strict } from '../../../value/schema.js'
import { DURATION_FORMS, parseDuration } from '../../../value/units.js'

const wait = z
  .union([z.number(), z.string()])
  .refine((value) => String(value).includes('{{') || (parseDuration(value) ?? -1) >= 0, `should be ${DURATION_FORMS}`)

export const delay = z
  .union([wait, section({ min: wait, max: wait, median: wait, p99: wait })])
  .describe('A wait: 250 (milliseconds), "1.5s" or a template; {min, max} or {median, p99} for a random one.')

export const headers = z.record(z.string(), oneOrMany(scalar)).describe('Headers to send. A list repeats the header.')

export const namedValues = anyMap.describe('Values with a name, for conditions, templates and writes.')

export const transitions = anyMap.describe('State to set. null unsets a key. Keys under $global are outside the scope.')

const keys = oneOrMany(z.union([z.string(), z.number()]))

export const imports = z
  .array(
    strict({
      path: z.string().describe('A dotted path into the fixtures, such as people.users.0.'),
      as: z.string().optional().describe('The dotted target, such as json.user. A final @ appends to a list.'),
      only: keys.optional().describe('Keeps just these keys.'),
      except: keys.optional().describe('Leaves these keys out.'),
      render: z.boolean().optional().describe('Treats the imported text as templates.'),
    }),
  )
  .describe('Fixture data to copy in. The keys written beside it merge over it.')

export type DelayDefinition = z.output<typeof delay>
export type HeadersDefinition = z.output<typeof headers>
export type TransitionsDefinition = z.output<typeof transitions>
export type ImportDefinition = z.output<typeof imports>[number]
