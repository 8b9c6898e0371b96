import * as z from 'zod'
import { CallNotes, Force, HistoryEntry, NearMiss, SavedFile } from '../../api/index.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import type { Table } from '../../store/table.js'
import { anyMap, anyValue, count, oneOrMany, section, strict } from '../../value/schema.js'
import { mapValues } from '../../value/value.js'

// The file that `mockctl save` writes. A change that an older mockctl would misread needs a new version.

export const FORMAT = 'mockctl-sandbox'
export const FORMAT_VERSION = 1

export type TableName = {
  [Key in keyof SandboxData]: SandboxData[Key] extends Table<infer _> ? Key : never
}[keyof SandboxData]

const LATEST_TIME = 253_402_300_799_999

const mapOf = <Item extends z.ZodType>(item: Item): z.ZodRecord<z.ZodString, Item> => z.record(z.string(), item)
const present = anyValue.refine((value) => value !== undefined, 'should be there')
const texts = z.array(z.string())
const time = z.iso.datetime({ offset: true, error: 'should be a time such as 2030-01-31T12:00:00Z' })
const body = { body: z.string().optional(), body_base64: z.base64({ error: 'should be base64' }).optional() }

/** Each table of a sandbox, as a map. */
const tables = {
  state: mapOf(anyValue.refine((value) => value !== null, 'should have a value, or be left out')),
  pairs: mapOf(strict({ definition: anyMap, position: count, group: z.string().optional() }).nullable()),
  fixtures: mapOf(strict({ data: present }).nullable()),
  resources: mapOf(strict({ item: anyMap.optional(), position: count })),
  forces: mapOf(Force.extend({ position: count })),
  clock: section({
    'stopped at': z.number().min(0).max(LATEST_TIME),
    offset: z.number().min(-LATEST_TIME).max(LATEST_TIME),
  }),
  calls: mapOf(count),
  clearedCalls: mapOf(count),
  counters: mapOf(count),
  uses: mapOf(strict({ version: z.string(), counts: mapOf(count) })),
  settings: z.looseObject({ layouts: mapOf(z.array(anyValue)).optional(), 'current layout': z.string().optional() }),
} satisfies Record<TableName, z.ZodType>

export const TABLE_NAMES = Object.keys(tables) as TableName[]

const request = strict({
  method: z.string().min(1),
  url: z.string().regex(/^\//, 'should begin with a slash'),
  headers: z.array(z.tuple([z.string(), z.string()])),
  httpVersion: z.string(),
  remoteAddress: z.string(),
  isSecure: z.boolean().optional(),
  clientCert: anyMap.optional(),
  time: z.number().optional(),
  decodedTo: z.string().optional(),
  ...body,
  form: strict({
    fields: z.array(z.tuple([z.string(), z.string()])),
    files: z.array(
      strict({
        field: z.string(),
        filename: z.string().optional(),
        text: z.string().optional(),
        mimeType: z.string(),
        size: count,
      }),
    ),
  }).optional(),
})

/** Masking may have put text where a number was, so only the outer form of a note is checked. */
const noteForms = mapValues(CallNotes.shape, (note) => {
  const form = note.unwrap()
  return (form instanceof z.ZodArray ? z.array(anyMap) : form instanceof z.ZodString ? form : anyValue).optional()
})

/** Notes are laid over a history entry when it is shown, so they may not have the names of its own fields. */
const isOwnField = (key: string): boolean => Object.hasOwn(HistoryEntry.shape, key) && !Object.hasOwn(noteForms, key)

const notes = z
  .looseObject(noteForms)
  .refine((given) => !Object.keys(given).some(isOwnField), 'should not have a field of the entry itself')

const call = strict({
  seq: count,
  time,
  pair: z.string(),
  params: mapOf(z.string()),
  requestVariant: z.string(),
  responseVariants: texts,
  transitions: anyMap.optional(),
  request,
  response: strict({
    status: count.nullable(),
    duration: z.number().nullable(),
    headers: mapOf(oneOrMany(z.string())).optional(),
    ...body,
  }),
  notes: notes.optional(),
})

const miss = strict({
  seq: count,
  time,
  request,
  nearMisses: z.array(NearMiss),
})

export const savedSandbox = strict({
  format: z.literal(FORMAT),
  version: z.literal(FORMAT_VERSION),
  savedBy: z.string().optional(),
  savedAt: z.string().optional(),
  ...SavedFile.pick({ omitted: true, holdsCredentials: true }).partial().shape,
  ...tables,
  history: z.array(call),
  bucket: z.array(miss),
})

export type SavedSandbox = z.output<typeof savedSandbox>
export type SavedCall = z.output<typeof call>
export type SavedMiss = z.output<typeof miss>
export type SavedRequest = z.output<typeof request>
