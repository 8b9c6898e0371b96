import * as z from 'zod'
import { headers } from '../../language/pair/schema/parts.js'
import { anyValue, duration, section } from '../../value/schema.js'

const settings = section({
  url: z.string().describe("The request's path and query are appended to it."),
  strip_prefix: z.string().describe('What to take off the start of the path first, as in /billing.'),
  headers: headers.describe('Headers to add to the request. null removes one.'),
  timeout: duration.describe('How long to wait for the answer to begin; 30s unless given.'),
  rewrite: z.boolean().describe("Points the upstream's cookies, redirects and links at the mock."),
  patch: anyValue.describe(
    "A JSON Merge Patch for successful JSON answers. null removes a field, and $each patches a list's items.",
  ),
  http2: z.boolean().describe('true speaks only HTTP/2 to the upstream, false only HTTP/1.1. Found out unless given.'),
  cert: z.string().describe('A PEM certificate under fixtures/certs/ to show the upstream.'),
  key: z.string().describe("Its private key, unless that is in the certificate's file."),
  ca: z.string().describe('The authorities to trust for this upstream, in a PEM file under fixtures/certs/.'),
})

export const proxySchema = z.union([z.string(), settings]).describe('An upstream URL to pass the request on to.')

export type ProxySettings = z.output<typeof settings>
