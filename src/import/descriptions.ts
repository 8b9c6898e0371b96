import { child } from '../value/value.js'
import type { Importer } from './importer.js'

function descriptionImporter(format: string, versionKey: string): Importer {
  return {
    format,
    recognises: ({ data }) => child(data, versionKey) !== undefined,
    takesStateful: true,
    async convert(input, output) {
      const { importDescription } = await import('./openapi/import-description.js')
      importDescription(input, output)
    },
  }
}

/** Formats that describe an API. */
export const DESCRIPTION_IMPORTERS = [
  descriptionImporter('OpenAPI', 'openapi'),
  descriptionImporter('Swagger', 'swagger'),
]
