import * as z from 'zod'
import { anyMap, anyValue, count, section, strict } from '../value/schema.js'
import { AnyDocument, Ok, type Operations, Stored, textOrNull, texts } from './operation.js'

export const Pairs = z.record(z.string(), anyMap)
export const Fixtures = z.record(z.string(), anyValue)

export const PairSummary = strict({
  id: z.string(),
  description: textOrNull,
  method: anyValue.describe('Null for any.'),
  path: anyValue,
  priority: z.number(),
  file: textOrNull.describe('Null for a runtime pair.'),
  calls: count,
  responses: z.array(strict({ name: z.string(), condition: textOrNull, calls: count })),
  selected: texts.nullable().describe('The responses that the state selects; null if the request has a say too.'),
})
export type PairSummary = z.infer<typeof PairSummary>

export const Catalog = z.array(PairSummary)

export const ResourceSummary = strict({
  id: z.string().describe('Its key in the store.'),
  name: z.string().describe("The seed's fixture or the mount's path, and then what sets it apart."),
  key: z.string().describe('The field that identifies an item.'),
  pairs: texts,
  count,
  created: texts.describe('The ids of the items that the seed lacks.'),
  updated: texts,
  deleted: texts,
  items: z.array(anyMap).optional(),
})
export type ResourceSummary = z.infer<typeof ResourceSummary>

export const Resources = z.array(ResourceSummary)

const put = { body: 'document', answer: Stored } as const
const post = { ...put, input: section({ id: z.string().min(1) }) }

export const pairOperations = {
  'GET /pairs': { summary: 'All pairs by id, as written and with imports resolved', answer: Pairs },
  'GET /pairs/*id': { summary: 'One pair; .json or .yaml may follow the id', answer: AnyDocument },
  'POST /pairs': { summary: 'Adds runtime pairs, under their names or the name of the uploaded file', ...post },
  'PUT /pairs/*id': { summary: 'Adds or replaces a runtime pair', ...put },
  'DELETE /pairs': { summary: 'Removes runtime pairs, and hides those of files until a reset', answer: Ok },
  'DELETE /pairs/*id': { summary: 'Removes or hides one pair', answer: Ok },
  'GET /catalog': {
    summary: 'Each pair in brief: its source, its call counts, and the responses that the state selects',
    answer: Catalog,
  },
  'GET /resources': {
    summary: 'The collections of the resource mounts, and how this sandbox has changed them',
    input: section({ id: z.string().describe('Only the collection with this id or name, with its items') }),
    answer: Resources,
  },
  'GET /fixtures': { summary: 'All fixtures by dotted path', answer: Fixtures },
  'GET /fixtures/*id': { summary: 'One fixture; .json or .yaml may follow the id', answer: AnyDocument },
  'POST /fixtures': { summary: 'Adds runtime fixtures: an uploaded file, or a map by id', ...post },
  'PUT /fixtures/*id': { summary: 'Adds or replaces a runtime fixture', ...put },
  'DELETE /fixtures': { summary: 'Removes runtime fixtures, and hides those of files until a reset', answer: Ok },
  'DELETE /fixtures/*id': { summary: 'Removes or hides one fixture', answer: Ok },
} satisfies Operations
