import * as z from 'zod'
import { anyMap, anyValue, imports, oneOrMany, section, text } from './parts.js'

const operators = section({
  $regex: text.describe('Searches the value; anchor it with ^ and $ to match all of it.'),
  $contains: anyValue.describe('A substring, or some item of a list.'),
  $oneOf: z.array(anyValue).describe('Any of these.'),
  $not: anyValue.describe('Anything but this.'),
  $present: z.boolean().describe('Whether the field is there at all.'),
  $gt: text.describe('Greater than.'),
  $gte: text.describe('At least.'),
  $lt: text.describe('Less than.'),
  $lte: text.describe('At most.'),
  $exact: anyValue.describe('Deep equality, with no operators inside.'),
})

const method = z.string().regex(/^[A-Za-z][A-Za-z-]*$/, 'should be one HTTP method, or a list such as [GET, POST]')

export const requestSchema = section({
  method: z.union([oneOrMany(method), operators]).describe('One method or a list, in any case. Absent means any.'),
  path: z.union([z.string(), operators]).describe('A path with :name or {name} parameters and a final *, or {$regex}.'),
  params: anyMap.describe('Path parameters.'),
  query: anyMap.describe('The query string.'),
  parameters: anyMap.describe("The query, form fields and a JSON body's top level together."),
  headers: anyMap.describe('Headers, in any case or in CGI spelling.'),
  cookies: anyMap.describe('Cookies.'),
  json: anyValue.describe('A deep subset of the JSON body.'),
  body: z.union([text, operators]).describe('The body as text.'),
  body_sha256: z.string().describe("The SHA-256 of the body's bytes, in lower-case hex."),
  files: anyMap.describe('Multipart files by field: filename, size, mime_type.'),
  oauth: anyMap.describe('The fields of an "Authorization: OAuth" header.'),
  imports,
}).describe('The least that a request must have.')
