import { z } from 'zod'
import { anyMap, anyValue, count, duration, oneOrMany, section, strict } from '../../value/schema.js'

const names = oneOrMany(z.string())

const attachment = strict({
  uploads: z
    .string()
    .startsWith('/', 'should be a path that starts with /')
    .describe('The path of the uploads mount that keeps the files.'),
  many: z.boolean().optional().describe('Takes a list of files.'),
  background: duration.optional().describe('Promotes a file this long after it was saved.'),
  remote_hosts: names.optional().describe('The hosts from which a file may be downloaded.'),
})

export const resourceSchema = section({
  collection: z.string().describe('The name of a collection that the config file describes.'),
  from: z.string().describe('The dotted path of the list that seeds it.'),
  key: names.describe('The field that identifies an item; id unless given. A path may have any of several.'),
  depth: count.describe('How many segments below its path it takes: 0 is the list alone, and 1 its items too.'),
  where: anyMap.describe('Values that the items here have. They filter, and are set on new items.'),
  per: z.string().describe('A template. Each of its values has a collection of its own.'),
  search: names.describe('The fields that ?q= looks in; all text unless given.'),
  parameters: z.record(z.string(), z.string()).describe("The API's own names for parameters, as in limit: pageSize."),
  ignore: names.describe('Query parameters that filter nothing. "*" is each one that names no field.'),
  defaults: anyMap.describe('Fields for a new item that lacks them.'),
  query: z
    .object({ sort: z.string().optional(), limit: count.min(1).optional() })
    .catchall(anyValue)
    .describe('What a list request gets unless it says otherwise.'),
  input: z.string().describe("The dotted path of an item's fields in a request's body."),
  list: anyValue.describe('The JSON around a list, with {{items}}, {{total}}, {{next}} and more.'),
  item: anyValue.describe('The JSON around one {{item}}.'),
  attachments: z.record(z.string(), attachment).describe('The fields that hold files.'),
  deleted: anyValue.describe('A JSON body for DELETE, which then answers 200 and not 204. It can have the {{item}}.'),
  missing: anyValue.describe('The JSON body of the 404 for an item that is not there.'),
}).describe('Mounts a collection with list, get, create, replace, patch and delete.')

export type ResourceDefinition = z.output<typeof resourceSchema>
