import { z } from 'zod'
import { oneOrMany, section } from '../../../value/schema.js'
import { mapOf } from '../../../value/value.js'
import { operatorsSchema } from '../../match/operators.js'
import { REQUEST_FIELDS } from '../../match/request-fields.js'
import { imports } from './parts.js'

const method = z.string().regex(/^[A-Za-z][A-Za-z-]*$/, 'should be one HTTP method, or a list such as [GET, POST]')

/** Lazy, because features add their keys after this module has loaded. */
export const requestSchema = z
  .lazy(() =>
    section({
      method: z
        .union([oneOrMany(method), operatorsSchema])
        .describe('One method or a list, in any case. Absent means any.'),
      path: z
        .union([z.string(), operatorsSchema])
        .describe('A path with :name or {name} parameters and a final *, or {$regex}.'),
      ...mapOf([...REQUEST_FIELDS].map(([key, { schema }]) => [key, schema])),
      imports,
    }),
  )
  .describe('The least that a request must have.')
