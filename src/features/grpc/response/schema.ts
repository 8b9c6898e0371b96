import * as z from 'zod'
import { delay } from '../../../language/pair/schema/parts.js'
import { anyValue, count, section, text } from '../../../value/schema.js'

export const grpcSchema = section({
  message: anyValue.describe("The answer, in protobuf's JSON form."),
  messages: z.union([z.array(anyValue), z.string()]).describe('The messages of a stream.'),
  interval: delay.describe('The wait between two messages.'),
  repeat: z.union([count, z.boolean()]).describe('How often the messages play; true is until the client leaves.'),
  status: z.union([z.string(), z.number()]).describe('A name such as NOT_FOUND, or its code. OK unless given.'),
  details: text.describe('The text of an error.'),
  error_details: z.array(anyValue).describe('Messages that go with an error, each with its "@type".'),
}).describe('A gRPC answer. The headers and trailers of the response are its metadata.')

export type GrpcDefinition = z.output<typeof grpcSchema>
