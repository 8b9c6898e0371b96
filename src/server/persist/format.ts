import * as z from 'zod'
import { anyMap, oneOrMany, strict } from '../../value/schema.js'

// The file of --persist, which docs/reference/persist.md promises to users. A change that an older mockctl would
// misread needs a new version.

export const FORMAT = 'mockctl-data'
export const FORMAT_VERSION = 1

const change = strict({
  id: z.union([z.string(), z.number()]),
  item: anyMap.optional(),
  deleted: z.literal(true).optional(),
}).refine(({ item, deleted }) => !item !== !deleted, 'should have either "item" or "deleted": true in each entry')

const collection = strict({
  name: z.array(oneOrMany(z.string()).nullable()),
  highestId: z.number().min(0).refine(Number.isInteger, 'should be a whole number').optional(),
  changes: z.array(change),
})

export const dataFile = strict({
  format: z.literal(FORMAT),
  version: z.literal(FORMAT_VERSION),
  state: anyMap.optional(),
  collections: z.array(collection).optional(),
})

export type DataFile = z.output<typeof dataFile>
