import * as z from 'zod'
import { delay, transitions } from '../../language/pair/schema/parts.js'
import { anyValue, count, duration, section, strict, text } from '../../value/schema.js'

const chunk = strict({
  data: anyValue.describe('Text to send as it is, or a map or list to send as a line of JSON.'),
  delay: delay.optional(),
})

const event = section({
  event: text.describe("The event's name; clients call it message unless given."),
  id: text.describe('What a client that reconnects sends as Last-Event-ID.'),
  data: anyValue.describe('Text, or a map or list to send as JSON.'),
  retry: duration.describe('How long the client should wait before it reconnects.'),
  comment: text.describe('A line that clients ignore, such as a heartbeat.'),
  delay,
})

const closeCode = z
  .number()
  .int()
  .refine(
    (code) => (code >= 1000 && code <= 1003) || (code >= 1007 && code <= 1014) || (code >= 3000 && code <= 4999),
    'should be a close code from 1000 to 1003, 1007 to 1014 or 3000 to 4999',
  )

const rule = section({
  match: anyValue.describe('Text, operators, or a subset of a JSON message. Without it, every message matches.'),
  send: anyValue.describe('A message or a list of messages. A map is sent as JSON.'),
  transitions,
  delay,
  close: z
    .union([
      z.boolean(),
      closeCode,
      section({ code: closeCode.describe('1000 unless given.'), reason: text.describe('At most 123 bytes.') }),
    ])
    .describe('Closes the socket after sending: true, a close code, or {code, reason}.'),
})

export const streamSchema = z.array(chunk).describe('Chunks of a body, each sent after its delay.')
export const eventsSchema = z.array(event).describe('Server-sent events, each sent after its delay.')
export const repeatSchema = z
  .union([count, z.boolean()])
  .describe('How often stream or events play; true is until the client leaves.')
export const websocketSchema = section({
  open: z.array(anyValue).describe('Messages to send once the socket is open. A map or list is sent as JSON.'),
  on: z.array(rule).describe('Rules for incoming messages. The first that matches answers.'),
}).describe('Accepts a WebSocket.')

export type Repeat = z.output<typeof repeatSchema> | undefined
export type EventDefinition = z.output<typeof event>
export type RuleDefinition = z.output<typeof rule>
