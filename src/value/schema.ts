import * as z from 'zod'
import { DURATION_FORMS, parseDuration, parseSize, SIZE_FORMS } from './units.js'
import type { Scalar, Value } from './value.js'

// The pieces that the schemas of pairs, options and control operations are made of.

type Shape = Record<string, z.ZodType>
type Section<Keys extends Shape> = z.ZodObject<{ [Key in keyof Keys]: z.ZodOptional<Keys[Key]> }, z.core.$strict>

export const NO_KEYS = '-'

/** A map with these keys and no others. Its unknown-key message lists the valid ones, for a suggestion. */
export function strict<Keys extends Shape>(shape: Keys): z.ZodObject<Keys, z.core.$strict> {
  const error = (issue: { code: string }): string | undefined =>
    issue.code === 'unrecognized_keys' ? Object.keys(shape).join(' ') || NO_KEYS : undefined
  return z.strictObject(shape, { error })
}

/** Like `strict`, with every key optional. */
export function section<Keys extends Shape>(shape: Keys): Section<Keys> {
  const optional = Object.entries(shape).map(([key, type]) => [key, type.optional()])
  return strict(Object.fromEntries(optional)) as Section<Keys>
}

export function oneOrMany<Item extends z.ZodType>(item: Item): z.ZodUnion<[Item, z.ZodArray<Item>]> {
  return z.union([item, z.array(item)])
}

function amount(
  parse: (value: unknown) => number | undefined,
  forms: string,
): z.ZodType<number | string, number | string> {
  return z.union([z.number(), z.string()]).refine((value) => (parse(value) ?? -1) >= 0, `should be ${forms}`)
}

export const anyValue = z.unknown() as z.ZodType<Value, unknown>
export const anyMap = z.record(z.string(), anyValue)
export const text = z.union([z.string(), z.number(), z.boolean()])
export const scalar = z.union([z.string(), z.number(), z.boolean(), z.null()]) as z.ZodType<
  Scalar,
  string | number | boolean | null
>
export const duration = amount(parseDuration, DURATION_FORMS)
export const size = amount(parseSize, SIZE_FORMS)
export const count = z.number().int().min(0)
