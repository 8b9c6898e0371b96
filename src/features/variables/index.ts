import { defineFeature } from '../../engine/feature.js'
import { namedValues } from '../../language/pair/schema/parts.js'

/** The config file's `variables` and `let`, for templates and conditions. */
export const variables = defineFeature({
  settings: { let: namedValues },
  rootValues: { variables: { read: ({ view }) => view.parts.settings.variables ?? {} } },
})
