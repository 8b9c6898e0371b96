import { z } from 'zod'
import { delay, headers } from '../../language/pair/schema/parts.js'
import { anyValue, duration, strict, text } from '../../value/schema.js'

export const webhooksSchema = z
  .array(
    strict({
      url: z.string().describe('Where to send it.'),
      method: z.string().optional().describe('POST unless given.'),
      headers: headers.optional(),
      json: anyValue.optional().describe('A JSON body.'),
      body: text.optional().describe('A text body.'),
      delay: delay.optional(),
      timeout: duration.optional().describe('How long to wait for the answer; 5s unless given.'),
    }),
  )
  .describe('Requests to send after the response.')

export type WebhookDefinition = z.output<typeof webhooksSchema>[number]
