import type { z } from 'zod'
import { defineKind } from '../../engine/respond/response-kind.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import { compileHome } from '../../storage/compile-home.js'
import { mountResponder } from '../../storage/mount-responder.js'
import { parseDuration, parseSize } from '../../value/units.js'
import { entriesOf } from '../../value/value.js'
import { uploadsSchema, type validateSchema } from './schema.js'
import { type Dimensions, UPLOADS_MOUNTS, type UploadsSettings, type Validation } from './uploads-settings.js'

const HOUR = 60 * 60 * 1000
const LARGEST_DERIVATION: Dimensions = [4096, 4096]

export const uploadsKind = defineKind({
  schema: uploadsSchema,
  isMount: true,
  compile(written, tools) {
    const { validate = {}, derivatives = {}, derivations } = written
    if (tools.hasTemplate(derivations?.secret))
      tools.report({ at: ['uploads', 'derivations', 'secret'], message: 'the secret should be plain text' })
    const settings: UploadsSettings = {
      segments: tools.segments,
      home: compileHome(written, 'uploads', tools),
      redirects: written.redirect_download ?? false,
      validation: compileValidation(validate, tools),
      derivatives: entriesOf(derivatives).map(([name, limit]) => [name, plain(limit)]),
      derivations: derivations && {
        secret: derivations.secret,
        names: new Map(entriesOf(derivations.names)),
        maxDimensions: plain(derivations.max_dimensions ?? LARGEST_DERIVATION),
      },
      presignExpires: parseDuration(written.presign_expires) ?? HOUR,
      multipartExpires: parseDuration(written.multipart_expires) ?? 7 * 24 * HOUR,
      answersWithUrl: written.url ?? false,
      errors: written.errors ?? 'json',
    }
    const responder = mountResponder(tools, settings.home, async () => {
      const { serveUploads } = await import('./serve-uploads.js')
      return (exchange) => serveUploads(exchange, settings)
    })
    UPLOADS_MOUNTS.set(responder, settings)
    return responder
  },
})

function compileValidation(written: z.output<typeof validateSchema>, tools: ResponseTools): Validation {
  const lower = (type: string): string => type.toLowerCase()
  const bare = (extension: string): string => lower(extension).replace(/^\./, '')
  const rules: Validation = {
    maxSize: parseSize(written.max_size) ?? Number.POSITIVE_INFINITY,
    minSize: parseSize(written.min_size) ?? 0,
    mimeTypes: written.mime_types?.map(lower),
    excludedMimeTypes: written.exclude_mime_types?.map(lower) ?? [],
    extensions: written.extensions?.map(bare),
    excludedExtensions: written.exclude_extensions?.map(bare) ?? [],
    maxDimensions: written.max_dimensions && plain(written.max_dimensions),
    minDimensions: written.min_dimensions && plain(written.min_dimensions),
  }
  const reportCrossed = (what: string): void =>
    tools.report({ at: ['uploads', 'validate', `min_${what}`], message: `min_${what} is greater than max_${what}` })
  if (rules.minSize > rules.maxSize) reportCrossed('size')
  if (rules.minDimensions?.some((least, side) => least > (rules.maxDimensions?.[side] ?? least)))
    reportCrossed('dimensions')
  return rules
}

function plain([width, height]: Dimensions): Dimensions {
  return [Number(width), Number(height)]
}
