import * as z from 'zod'
import {
  anyValue,
  delay,
  duration,
  headers,
  imports,
  section,
  size,
  strict,
  text,
  transitions,
  webhooks,
} from './parts.js'
import { streamKeys } from './streams.js'
import { uploadKeys } from './uploads.js'

export const responseSchema = section({
  condition: z.union([z.string(), z.boolean()]).describe('When this response applies, as in user_one == :missing.'),
  continue: z.boolean().describe('Also merges later responses whose conditions hold.'),
  inherit: z.boolean().describe('false takes nothing from the default response.'),
  render: z.boolean().describe('false: nothing in this response is a template.'),
  imports,
  status: z.union([z.number().int().min(200).max(599), z.string()]).describe('200 unless given.'),
  headers,
  json: anyValue.describe('A JSON body.'),
  body: text.nullable().describe('A text body.'),
  base64: z.string().describe('A binary body.'),
  template: z.string().describe('A Handlebars file under templates/.'),
  file: z.string().describe('A file under fixtures/files/.'),
  transitions,
  delay,
  throttle: size.describe('Bytes a second, as in "64kb".'),
  fault: z.enum(['reset', 'empty', 'hang', 'truncate', 'garbage']).describe('A way to fail on the wire.'),
  webhooks,
  proxy: z
    .union([
      z.string(),
      strict({
        url: z.string().describe("The request's path and query are appended to it."),
        headers: headers.optional().describe('Headers to add to the request. null removes one.'),
        timeout: duration.optional().describe('How long to wait for the answer to begin; 30s unless given.'),
      }),
    ])
    .describe('An upstream URL to pass the request on to.'),
  resource: section({
    from: z.string().describe('The dotted path of the list that seeds it.'),
    key: z.string().describe('The field that identifies an item; id unless given.'),
    deleted: anyValue.describe('A JSON body for DELETE, which then answers 200 and not 204.'),
    missing: anyValue.describe('The JSON body of the 404 for an item that is not there.'),
  }).describe('Mounts a collection with list, get, create, replace, patch and delete.'),
  ...streamKeys,
  ...uploadKeys,
}).describe('What to answer.')

/** A response after validation. A number in it may be an ExactNumber, so read numbers with Number(). */
export type ResponseDefinition = z.output<typeof responseSchema>
