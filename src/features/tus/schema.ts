import { z } from 'zod'
import { transitions } from '../../language/pair/schema/parts.js'
import { directory, largest, lifetime, redirectDownload, storage } from '../../storage/schema.js'
import { oneOrMany, section, size, strict } from '../../value/schema.js'
import { webhooksSchema } from '../webhooks/schema.js'

const actions = { transitions, webhooks: webhooksSchema }
const hook = section(actions)
const refusal = strict({
  condition: z.string().describe('When to refuse, as in upload.metadata.filetype != "image/png".'),
  status: z.number().int().min(400).max(599).optional().describe('403 unless given.'),
  message: z.string().optional().describe("The answer's text."),
})
const refuse = oneOrMany(refusal).describe('Refuses an upload before anything is stored.')

export const tusSchema = section({
  max_size: largest.describe('The largest upload.'),
  expires: lifetime.describe('How long an unfinished upload is kept after its last byte; 7d unless given.'),
  directory,
  storage,
  redirect_download: redirectDownload,
  interrupt_after: size.describe('Drops the connection once per upload, after this many bytes.'),
  disposition: z.enum(['inline', 'attachment']).describe('How downloads are offered; inline unless given.'),
  on: section({
    created: section({ ...actions, refuse }).describe('When an upload is created.'),
    finished: hook.describe('When its last byte is stored.'),
    terminated: hook.describe('When it is deleted.'),
  }).describe('What to do as an upload moves on. Templates see upload.'),
}).describe('Mounts a tus 1.0 server for resumable uploads.')
