import { parseOwnJson } from './parse-json.js'
import { stringifyJson } from './stringify-json.js'
import type { Value } from './value.js'
import { ExactNumber, isMap, mapValues } from './value.js'

/** JSON for the server. A bigint keeps its digits, and a RegExp becomes a `$regex` operator. */
export function toJson(value: unknown): string {
  return stringifyJson(convert(value))
}

/** The same conversion, for the library's options. */
export function toValue(value: unknown): Value {
  return parseOwnJson(toJson(value))
}

function convert(value: unknown): unknown {
  if (typeof value === 'bigint') return new ExactNumber(String(value))
  if (Array.isArray(value)) return value.map(convert)
  if (!isMap(value)) return value
  // Test runners such as Jest have globals of their own, so instanceof would miss these.
  if (Object.prototype.toString.call(value) === '[object RegExp]') {
    const { source, flags } = value as unknown as RegExp
    const inline = flags.replace(/[^ims]/g, '')
    return { $regex: inline ? `(?${inline})${source}` : source }
  }
  const { toJSON } = value as { toJSON?: unknown }
  return typeof toJSON === 'function' ? toJSON.call(value) : mapValues(value, convert)
}
