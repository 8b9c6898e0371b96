import { stringifyJson } from '../../value/stringify-json.js'
import { ExactNumber, isMap, MAX_NESTING, mapValues } from '../../value/value.js'

/** A copy for a project's code. */
export function toPlain(value: unknown): unknown {
  if (value instanceof ExactNumber) {
    const number = Number(value.text)
    return /^-?\d+$/.test(value.text) && !Number.isSafeInteger(number) ? BigInt(value.text) : number
  }
  if (Array.isArray(value)) return value.map(toPlain)
  return isMap(value) ? mapValues(value, toPlain) : value
}

/** As JSON.stringify, but a bigint keeps its digits, and a Set or a Map its content. */
export function jsonOf(value: unknown): string | undefined {
  const converted = convert(value, 0)
  return converted === undefined ? undefined : stringifyJson(converted)
}

/** JSON would drop a field of a `where` that has no value, and the write would take more items. This one takes none. */
export function withWholeWheres(result: unknown): unknown {
  if (!isMap(result) || !Array.isArray(result.writes)) return result
  const whole = (value: unknown): unknown => {
    if (value === undefined || typeof value === 'function' || Number.isNaN(value)) return []
    if (!isMap(value) || Object.getPrototypeOf(value) !== Object.prototype) return value
    return Object.keys(value).length > 0 ? mapValues(value, whole) : []
  }
  const writes = result.writes.map((write) =>
    isMap(write) && isMap(write.where) ? { ...write, where: mapValues(write.where, whole) } : write,
  )
  return { ...result, writes }
}

function convert(given: unknown, depth: number): unknown {
  if (depth > MAX_NESTING) throw new Error(`the result contains itself, or is more than ${MAX_NESTING} levels deep`)
  const value = hasToJson(given) ? given.toJSON() : given
  if (typeof value === 'bigint') return new ExactNumber(String(value))
  if (typeof value === 'function' || typeof value === 'symbol') return undefined
  if (value instanceof Promise) throw new Error('the result contains a promise; an "await" is missing')
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, (item) => convert(item, depth + 1))
  if (!isMap(value)) return value
  return mapValues(value instanceof Map ? Object.fromEntries(value) : value, (item) => convert(item, depth + 1))
}

function hasToJson(value: unknown): value is { toJSON(): unknown } {
  return typeof value === 'object' && value !== null && 'toJSON' in value && typeof value.toJSON === 'function'
}
