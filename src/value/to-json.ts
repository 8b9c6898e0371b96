import { parseOwnJson } from './parse-json.js'
import { stringifyJson } from './stringify-json.js'
import type { Path, Value } from './value.js'
import { ExactNumber, isMap, mapValues } from './value.js'

/** JSON for the server. A bigint keeps its digits, and a RegExp becomes a `$regex` operator. */
export function toJson(value: unknown): string {
  return stringifyJson(convert(value))
}

/** The same conversion, for the library's options. */
export function toValue(value: unknown): Value {
  return parseOwnJson(toJson(value))
}

const MOST_LEVELS = 1000

/** JSON would drop these, or make an empty map of them, without a word. */
const NO_DATA: Record<string, string> = {
  Function: 'a function; to work out a response with code, use "script" and a file under fixtures/scripts',
  Promise: 'a promise; await it first',
  Map: 'a Map; use Object.fromEntries',
  Set: 'a Set; use a list',
  Symbol: 'a symbol',
  Response: 'a Response; write { status, headers, json } instead',
}

function convert(value: unknown, at: Path = []): unknown {
  if (typeof value === 'bigint') return new ExactNumber(String(value))
  if (at.length > MOST_LEVELS) throw new TypeError(`"${at.slice(0, 6).join('.')}…" contains itself, or is too deep`)
  if (Array.isArray(value)) return value.map((item, index) => convert(item, [...at, index]))
  // Test runners such as Jest have globals of their own, so instanceof would miss these.
  const kind = typeof value === 'function' ? 'Function' : Object.prototype.toString.call(value).slice(8, -1)
  if (Object.hasOwn(NO_DATA, kind))
    throw new TypeError(`${at.length > 0 ? `"${at.join('.')}"` : 'this'} should be data, not ${NO_DATA[kind]}`)
  if (!isMap(value)) return value
  if (kind === 'RegExp') {
    const { source, flags } = value as unknown as RegExp
    const inline = flags.replace(/[^ims]/g, '')
    return { $regex: inline ? `(?${inline})${source}` : source }
  }
  const { toJSON } = value as { toJSON?: unknown }
  return typeof toJSON === 'function'
    ? toJSON.call(value)
    : mapValues(value, (item, key) => convert(item, [...at, key]))
}
