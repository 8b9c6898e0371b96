import { isMap, mapValues, type Value } from '../data/value.js'
import { hasOperator } from '../match/value-matcher.js'

/** A request pattern for plain data, even where that has keys such as `$regex`. */
export function literalPattern(data: Value): Value {
  if (Array.isArray(data)) return data.map(literalPattern)
  if (!isMap(data)) return data
  return hasOperator(data) ? { $exact: data } : mapValues(data, literalPattern)
}
