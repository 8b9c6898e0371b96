import { z } from 'zod'
import { delay, headers } from '../../language/pair/schema/parts.js'
import { anyValue, count, duration, strict, text } from '../../value/schema.js'

const times = count.max(100).describe('How many more attempts to make after the first.')
const backoff = duration.describe('The wait before the first retry, which doubles each time; 1s unless given.')

export const webhooksSchema = z
  .array(
    strict({
      url: z.string().describe('Where to send it.'),
      condition: z
        .union([z.string(), z.boolean()])
        .optional()
        .describe('Sends it only if this holds. It also sees response.status.'),
      each: anyValue.optional().describe('A list. One is sent for each {{entry}} of it.'),
      method: z.string().optional().describe('POST unless given.'),
      headers: headers.optional(),
      json: anyValue.optional().describe('A JSON body.'),
      body: text.optional().describe('A text body.'),
      delay: delay.optional(),
      timeout: duration.optional().describe('How long to wait for the answer; 5s unless given.'),
      retry: z
        .union([times, strict({ times, backoff: backoff.optional() })])
        .optional()
        .describe('Sends it again after a failure, or an answer that is not 2xx.'),
    }),
  )
  .describe('Requests to send after the response.')

export type WebhookDefinition = z.output<typeof webhooksSchema>[number]
