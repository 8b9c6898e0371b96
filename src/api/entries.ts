import * as z from 'zod'
import { anyMap, anyValue, count, oneOrMany, section, strict } from '../value/schema.js'
import { textMap, textOrNull, texts } from './operation.js'
import { NearMiss, Violation } from './problem.js'

// The entries of the history and the bucket.

export const ShownRequest = strict({
  method: z.string(),
  host: z.string().describe('In lower case, without a port.'),
  path: z.string(),
  url: z.string(),
  http_version: z.string(),
  headers: textMap,
  query: anyMap,
  parameters: anyMap,
  cookies: anyMap,
  body: z.string(),
  body_base64: z.string().optional().describe('The exact bytes, given when `body` is not those bytes read as UTF-8.'),
  json: anyValue.optional(),
  files: anyMap.optional(),
  client_cert: anyMap.optional().describe('Under --tls-ca, if the client showed one.'),
})
export type ShownRequest = z.infer<typeof ShownRequest>

const WebhookAttempt = section({ status: count, duration_ms: count, error: z.string() })

export const WebhookOutcome = strict({
  method: z.string(),
  url: z.string(),
  pending: z.boolean().optional(),
  ...WebhookAttempt.shape,
  attempts: z.array(WebhookAttempt).optional().describe('Each attempt so far, for a webhook with `retry`.'),
})
export type WebhookOutcome = z.infer<typeof WebhookOutcome>

export const SocketMessage = strict({
  direction: z.enum(['in', 'out']),
  time: z.string(),
  size: count,
  ...section({ data: z.string(), data_base64: z.string(), transitions: anyMap }).shape,
  rule: count.nullable().optional().describe('The index of the rule that it matched.'),
})
export type SocketMessage = z.infer<typeof SocketMessage>

export const Write = strict({
  action: z.enum(['add', 'update', 'remove']),
  collection: z.string(),
  id: anyValue,
  item: anyMap.optional().describe('As it is stored now.'),
})
export type Write = z.infer<typeof Write>

/** What a kind of response may add to its call's entry. */
export const CallNotes = section({
  writes: z.array(Write).describe('The first 100 changes that the call made to collections.'),
  webhooks: z.array(WebhookOutcome),
  proxy: z.string().describe('The upstream URL of a proxied request.'),
  messages: z.array(SocketMessage).describe('The newest messages of a WebSocket.'),
  messages_dropped: count.describe('How many earlier ones are not kept.'),
  close: strict({ by: z.enum(['client', 'server']), code: count, reason: z.string() }).describe('Of a WebSocket.'),
  upload: anyMap.describe('The file that the call stored or served.'),
  derivation: strict({ name: z.string(), args: texts, cached: z.boolean() }).describe('What was made of that file.'),
  hooks: z.array(strict({ event: z.string(), transitions: anyMap })).describe('The hooks that a tus upload ran.'),
  fault: z.string(),
  error: z.string(),
  warning: z.string().describe('What was answered as asked, but is most likely not meant.'),
  forced: z.string().describe('The forces that changed the answer.'),
  violations: z.array(Violation).describe('Why the contract refused the request.'),
  response_violations: z.array(Violation).describe("How an upstream's answer departed from the contract."),
})
export type CallNotes = z.infer<typeof CallNotes>

const entry = {
  seq: count.describe('Rises through history and bucket together.'),
  time: z.string(),
  operation: z.string().optional().describe('Its name, in a protocol that sends all requests to one path.'),
}

export const HistoryEntry = strict({
  id: z.string().describe('The pair that answered.'),
  request_variant: z.string(),
  response_variant: textOrNull,
  response_variants: texts.readonly(),
  ...entry,
  status: count.nullable().describe('Null until a status has been sent.'),
  duration_ms: z.number().nullable().describe('Null while the response is under way.'),
  transitions: anyMap,
  request: ShownRequest.extend({ params: textMap }),
  response: strict({
    headers: z.record(z.string(), oneOrMany(z.string())),
    ...section({ body: z.string(), body_base64: z.string() }).shape,
  }).describe('The body is left out if it is incomplete or over 64 KB.'),
  ...CallNotes.shape,
})
export type HistoryEntry = z.infer<typeof HistoryEntry>

export const BucketEntry = strict({
  ...ShownRequest.pick({ method: true, path: true, parameters: true, json: true, body: true }).shape,
  headers: textMap.describe('In CGI spelling.'),
  oauth: anyMap,
  ...entry,
  request: ShownRequest,
  near_misses: z.array(NearMiss),
})
export type BucketEntry = z.infer<typeof BucketEntry>
