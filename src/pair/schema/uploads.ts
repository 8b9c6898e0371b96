import * as z from 'zod'
import { parseDuration, parseSize } from '../../data/units.js'
import { duration, section, size, transitions, webhooks } from './parts.js'

const directory = z
  .string()
  .min(1)
  .describe('Where uploads are kept, relative to the project. Without it, a temporary folder that is removed at exit.')
const largest = size.refine((value) => parseSize(value) !== 0, 'should be at least one byte')
const lifetime = duration.refine((value) => parseDuration(value) !== 0, 'should be longer than zero')
const hook = section({ transitions, webhooks })
const pixels = z.number().int().min(1)
const dimensions = z.tuple([pixels, pixels])

const validate = section({
  max_size: largest.describe('The largest file.'),
  mime_types: z.array(z.string()).describe('The allowed types, as read from the bytes: image/png, or image/*.'),
  extensions: z.array(z.string()).describe('The allowed endings of the file name, such as png.'),
  max_dimensions: dimensions.describe('The largest [width, height] of an image.'),
})

export const uploadKeys = {
  tus: section({
    max_size: largest.describe('The largest upload.'),
    expires: lifetime.describe('How long an unfinished upload is kept after its last byte; 7d unless given.'),
    directory,
    interrupt_after: size.describe('Drops the connection once per upload, after this many bytes.'),
    disposition: z.enum(['inline', 'attachment']).describe('How downloads are offered; inline unless given.'),
    on: section({
      created: hook.describe('When an upload is created.'),
      finished: hook.describe('When its last byte is stored.'),
      terminated: hook.describe('When it is deleted.'),
    }).describe('What to do as an upload moves on. Templates see upload.'),
  }).describe('Mounts a tus 1.0 server for resumable uploads.'),
  uploads: section({
    directory,
    validate: validate.describe('What a file must satisfy.'),
    derivatives: z
      .record(z.string(), dimensions)
      .describe('Smaller images to make on promotion: a [width, height] to fit within, by name. Needs sharp.'),
    presign_expires: lifetime.describe('How long a presigned upload is valid; 1h unless given.'),
  }).describe('Mounts Shrine-style uploads.'),
}
