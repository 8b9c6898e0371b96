// What the library takes. The build writes these out in full for the package's declarations.
import type * as z from 'zod'
import type { pairSchema } from './pair.js'
import type { requestSchema } from './request.js'

export type PairDefinition = z.input<typeof pairSchema>
export type RequestPattern = z.input<typeof requestSchema>
