import * as z from 'zod'
import { anyMap, anyValue, count, oneOrMany, section, strict } from '../../../value/schema.js'

const names = oneOrMany(z.string())

const relation = section({
  one: z.string().describe('The collection of the item whose id this item holds.'),
  many: z.string().describe('The collection of the items that hold the id of this one, or whose ids it lists.'),
  by: z.string().describe("The field that holds the id; the relation's own name unless given."),
  cascade: z.boolean().describe('Removes the related items with this one.'),
  embed: z.boolean().describe('With false, answers have it only where ?_embed= or ?_expand= asks for it.'),
})

const refusal = section({
  status: count.min(200).max(599),
  type: z
    .string()
    .regex(/^[\w.+-]+\/[\w.+-]+[ -~]*$/, 'should be a media type')
    .describe('Its Content-Type.'),
  json: anyValue.describe('The body, with {{field}}, {{message}} and {{errors}}.'),
})

export const collectionSchema = section({
  from: z.string().describe('The dotted path of the list that seeds it; the list of its own name unless given.'),
  key: z.string().describe('The field that identifies an item; id unless given. It may be dotted.'),
  per: z.string().describe('A template. Each of its values has items of its own.'),
  fields: anyMap.describe('The fields that a client can set, each with its type. Any others are ignored.'),
  required: names.describe('Fields that may not be missing, null or empty.'),
  unique: oneOrMany(names).describe('Fields that no two items share. A list within the list counts as one.'),
  allowed: z.record(z.string(), z.array(anyValue)).describe('The values that a field may have.'),
  readonly: names.describe('Fields that a client cannot set.'),
  defaults: anyMap.describe('Fields for a new item that lacks them. Their templates see {{item}}.'),
  always: anyMap.describe('Fields that are set whenever an item is saved.'),
  relations: z.record(z.string(), relation).describe('Fields that lead to the items of other collections.'),
  computed: anyMap.describe('Fields that are worked out from {{item}} for each request, and not stored.'),
  hide: names.describe('Fields that answers leave out. Templates still read them by name.'),
  errors: section({
    required: refusal,
    allowed: refusal,
    unique: refusal,
    missing: refusal,
    invalid: refusal,
  }).describe("The API's own refusals."),
})

export type CollectionDefinition = z.output<typeof collectionSchema>

export const writeSchema = strict({
  add: z.string().optional().describe('The collection that gets the item.'),
  update: z.string().optional().describe('The collection in which items change.'),
  remove: z.string().optional().describe('The collection from which items go.'),
  item: anyValue.optional().describe('What is added: a map, or a list of them.'),
  id: anyValue.optional().describe('The item to update or remove. The call is refused if there is none.'),
  where: anyMap.optional().describe('Values that the items to update or remove have.'),
  set: anyValue.optional().describe('The new fields. In an update, their templates see the item as {{current}}.'),
  each: anyValue.optional().describe('A list. The write is made for each {{entry}} of it.'),
  condition: z.string().optional().describe('The write is left out unless this holds.'),
  as: z.string().optional().describe('A name for the result, in the rest of the response.'),
})

export type WriteDefinition = z.output<typeof writeSchema>
