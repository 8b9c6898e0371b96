import { z } from 'zod'
import { FAULTS } from '../../../api/names.js'
import { section, size } from '../../../value/schema.js'
import { mapOf } from '../../../value/value.js'
import { delay, headers, imports, transitions } from './parts.js'

/** The keys that go with every kind of response. */
const commonKeys = {
  condition: z.union([z.string(), z.boolean()]).describe('When this response applies, as in user_one == :missing.'),
  times: z.number().int().min(1).describe('Applies only to the first so many calls that it suits.'),
  continue: z.boolean().describe('Also merges later responses whose conditions hold.'),
  inherit: z.boolean().describe('false takes nothing from the default response.'),
  render: z.boolean().describe('false: nothing in this response is a template.'),
  imports,
  status: z.union([z.number().int().min(200).max(599), z.string()]).describe('200 unless given.'),
  headers,
  transitions,
  delay,
  throttle: size.describe('Bytes a second, as in "64kb".'),
  fault: z.enum(FAULTS).describe('A way to fail on the wire.'),
  ignore_body: z.boolean().describe('Answers without reading the body, and so refuses an "Expect: 100-continue".'),
}

/** What the pair language must know of a key that a kind of response or an option brings. */
export interface ResponseKey {
  schema: z.ZodType
  /** A response has at most one key that gives its body. */
  isBody: boolean
  /** The pair claims every path below its own. */
  isMount?: boolean
  /** The kind chooses the status, so a response with a `status` or a `fault` takes its place. */
  ownsStatus?: boolean
  /** Only the project's own pairs may have the key, and no import may bring it. */
  runsCode?: boolean
  /** The kinds without which the key does nothing. */
  goesWith?: readonly string[]
}

/** Filled as kinds and options are installed. */
export const RESPONSE_KEYS = new Map<string, ResponseKey>()

export function responseKeysThat(holds: (key: ResponseKey) => unknown): string[] {
  return [...RESPONSE_KEYS].filter(([, key]) => holds(key)).map(([name]) => name)
}

/** Lazy, because features add their keys after this module has loaded. */
export const responseSchema = z
  .lazy(() => section({ ...commonKeys, ...mapOf([...RESPONSE_KEYS].map(([key, { schema }]) => [key, schema])) }))
  .describe('What to answer.')

/** A response after validation. A number in it may be an ExactNumber, so read numbers with Number(). */
export type ResponseDefinition = { [Key in keyof typeof commonKeys]?: z.output<(typeof commonKeys)[Key]> } & {
  [featureKey: string]: unknown
}
