import * as z from 'zod'
import { count, duration, section, size, transitions, webhooks } from './parts.js'

const directory = z.string().describe('Where uploads are kept. Without it, a temporary folder that is removed at exit.')
const hook = section({ transitions, webhooks })
const dimensions = z.tuple([count, count])

export const uploadKeys = {
  tus: section({
    max_size: size.describe('The largest upload.'),
    expires: duration.describe('How long an unfinished upload is kept; 7d unless given.'),
    directory,
    interrupt_after: size.describe('Drops the connection once per upload, after this many bytes.'),
    disposition: z.enum(['inline', 'attachment']).describe('The Content-Disposition of downloads.'),
    on: section({ created: hook, finished: hook, terminated: hook }).describe('What to do as an upload moves on.'),
  }).describe('Mounts a tus 1.0 server.'),
  uploads: section({
    directory,
    validate: section({
      max_size: size,
      mime_types: z.array(z.string()),
      extensions: z.array(z.string()),
      max_dimensions: dimensions,
    }).describe('What a file must satisfy.'),
    derivatives: z.record(z.string(), dimensions).describe('Image sizes to make on promotion, by name.'),
  }).describe('Mounts Shrine-style uploads.'),
}
