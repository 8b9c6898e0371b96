import { literalWarning } from '../language/match/pattern-warnings.js'
import { hasOperator } from '../language/match/value-matcher.js'
import { isMap, mapValues, type Value } from '../value/value.js'

/** A request pattern for plain data, even where that has keys such as `$regex`, or text that looks like a wildcard. */
export function literalPattern(data: Value, key = ''): Value {
  if (Array.isArray(data)) return data.map((item) => literalPattern(item))
  if (!isMap(data)) return typeof data === 'string' && literalWarning(data, key) ? { $exact: data } : data
  return hasOperator(data) ? { $exact: data } : mapValues(data, literalPattern)
}
