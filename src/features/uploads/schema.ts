import { z } from 'zod'
import { directory, largest, lifetime, redirectDownload, storage } from '../../storage/schema.js'
import { section, size, strict } from '../../value/schema.js'

const pixels = z.number().int().min(1)
const dimensions = z.tuple([pixels, pixels])
const names = z.array(z.string())

export const validateSchema = section({
  max_size: largest.describe('The largest file.'),
  min_size: size.describe('The smallest file.'),
  mime_types: names.describe('The allowed types, as read from the bytes: image/png, or image/*.'),
  exclude_mime_types: names.describe('The types that are refused.'),
  extensions: names.describe('The allowed endings of the file name, such as png.'),
  exclude_extensions: names.describe('The endings that are refused.'),
  max_dimensions: dimensions.describe('The largest [width, height] of an image.'),
  min_dimensions: dimensions.describe('The smallest [width, height] of an image.'),
})

const derivations = strict({
  secret: z.string().min(1).describe('The key that URLs are signed with.'),
  names: z.record(z.string(), z.enum(['fit', 'crop'])).describe('How each derivation resizes: fit or crop.'),
  max_dimensions: dimensions.optional().describe('The largest [width, height] to ask for; 4096 each unless given.'),
})

export const uploadsSchema = section({
  directory,
  storage,
  redirect_download: redirectDownload,
  validate: validateSchema.describe('What a file must satisfy.'),
  derivatives: z
    .record(z.string(), dimensions)
    .describe('Smaller images to make on promotion: a [width, height] to fit within, by name. Needs sharp.'),
  derivations: derivations.describe('Images that are resized on request, at signed URLs. Needs sharp.'),
  presign_expires: lifetime.describe('How long a presigned upload is valid; 1h unless given.'),
  multipart_expires: lifetime.describe('How long an upload in parts may take from its start; 7d unless given.'),
  url: z.boolean().describe("Answers an upload with {data, url}, and not with the file's JSON alone."),
  errors: z.enum(['json', 'text']).describe("The form of refusals; text gives Shrine's words."),
}).describe('Mounts Shrine-style uploads.')
