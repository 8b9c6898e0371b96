import * as z from 'zod'
import { anyValue, count, delay, section, strict, text, transitions } from './parts.js'

export const streamKeys = {
  stream: z
    .array(strict({ data: anyValue.describe('Text, or a value to send as JSON.'), delay: delay.optional() }))
    .describe('Chunks, each flushed as it is written.'),
  events: z
    .array(section({ event: text, id: text, data: anyValue.describe('Text, or a value to send as JSON.'), delay }))
    .describe('Server-sent events.'),
  repeat: z.union([count, z.boolean()]).describe('How often stream or events play; true for ever.'),
  websocket: section({
    open: z.array(anyValue).describe('Messages to send once the socket is open.'),
    on: z
      .array(section({ match: anyValue, send: anyValue, transitions, close: anyValue }))
      .describe('Replies to messages.'),
  }).describe('A WebSocket.'),
}
