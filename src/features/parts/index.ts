import { defineFeature } from '../../engine/feature.js'
import type { RequestField } from '../../language/match/field.js'
import { anyValue } from '../../value/schema.js'
import { partsOf } from './read-parts.js'

const partsField: RequestField = {
  schema: anyValue.describe('The parts of any multipart body, as a list: name, filename, headers, body, body_sha256.'),
  needsBody: true,
  compile: (expected) => [
    {
      name: 'parts',
      source: 'parts',
      mode: 'text',
      expected,
      read: partsOf,
      whyUnreadable: (request) => (partsOf(request) ? undefined : 'the body is not multipart'),
    },
  ],
}

export const parts = defineFeature({ fields: { parts: partsField } })
