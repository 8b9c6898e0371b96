import * as z from 'zod'
import { FRAMING, HEADER_NAME } from '../value/header-names.js'
import { anyValue, count, duration, section, strict, text } from '../value/schema.js'
import { FAULTS } from './names.js'
import { type Operations, wholeNumber, yesOrNo } from './operation.js'

const headers = z
  .record(z.string(), z.string().regex(/^[\t\x20-\x7e\x80-\xff]*$/, 'should be fit for a header'))
  .refine(
    (given) => Object.keys(given).every((name) => HEADER_NAME.test(name) && !FRAMING.test(name)),
    'should have valid names, and none that frames the body',
  )

const pair = z.string().min(1).describe("A pair's id, in which * stands for any text.")

const effects = {
  response: z.string().describe('Gives the response of this name, whatever the state.'),
  status: count.min(200).max(599),
  headers: headers.describe('Added to the answer.'),
  json: anyValue,
  body: z.string(),
  delay: z.number().min(0).describe("Milliseconds, added to the response's own delay."),
  fault: z.enum(FAULTS),
  off: z.boolean().describe('As if the pair were not there.'),
  chance: z.number().min(0).max(1).describe('The share of calls that it applies to, from 0 to 1.'),
  times: count.min(1).describe('How many more calls it applies to.'),
}

export const Force = strict({ pair, ...section(effects).shape }).describe(
  "What to do instead of a pair's usual answer.",
)
export type Force = z.infer<typeof Force>

export const Forces = z.array(Force)

/** A force as a form or a command line spells it. */
export const forceInput = section({
  pair,
  ...effects,
  status: wholeNumber,
  headers: z.record(z.string(), text),
  delay: duration.describe('Milliseconds, or text such as "2s"'),
  off: yesOrNo.describe('As if the pair were not there'),
  chance: z.union([z.number(), z.string()]).describe('The share of calls, from 0 to 1'),
  times: wholeNumber.describe('Ends after so many calls'),
})

export const forceOperations = {
  'GET /force': { summary: 'The forced answers, oldest first', answer: Forces },
  'POST /force': {
    summary: 'Forces an answer, replacing an earlier force for the same id or pattern',
    input: forceInput,
    body: 'fields',
    answer: Forces,
  },
  'DELETE /force': {
    summary: 'Ends forced answers',
    input: section({ pair: z.string().describe('Only the force that was given for this id or pattern') }),
    answer: Forces,
  },
} satisfies Operations
