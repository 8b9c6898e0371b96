import * as z from 'zod'
import { anyValue, strict } from '../value/schema.js'

/** One control operation. Its name is its method and its path below /_control, in Express's syntax. */
export interface Operation {
  summary: string
  /** Its parameters, besides those in the path. They may come as a query, a form or JSON. */
  input?: z.ZodType
  /** Where the description puts them. With `document`, the body is a YAML or JSON file, and `input` the query. */
  body?: 'fields' | 'document'
  /** The schema of its JSON, or a media type. */
  answer: z.ZodType | `${string}/${string}`
  /** What mockctl's own callers get, where other parameters give the answer another form. */
  usualAnswer?: z.ZodType
  /** Served without a token. */
  public?: boolean
}

export type Operations = Record<`${'GET' | 'POST' | 'PUT' | 'DELETE'} /${string}`, Operation>

/** In a query everything is text, so these take both spellings. Read them with Number() and isYes(). */
export const wholeNumber = z.union([z.number().int().min(0), z.string().regex(/^\d+$/, 'should be a whole number')])
export const yesOrNo = z.union([z.boolean(), z.string().regex(/^(true|false|1|0|)$/, 'should be true or false')])

export const ok = z.boolean()
export const texts = z.array(z.string())
export const textMap = z.record(z.string(), z.string())
export const textOrNull = z.string().nullable()

export const Ok = strict({ ok })
export const Names = z.array(z.string())
export const AnyDocument = anyValue.describe('As it was written or uploaded.')
export const Stored = strict({ ok, ids: texts, warnings: texts })
export type Stored = z.infer<typeof Stored>
