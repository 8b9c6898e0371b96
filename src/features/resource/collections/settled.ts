import { parseJson } from '../../../value/parse-json.js'
import { stringifyJson } from '../../../value/stringify-json.js'
import { isScalar, type Value } from '../../../value/value.js'

/** What a template gives may follow the request's changes, which a stored value must not. */
export function settled(value: Value): Value {
  return isScalar(value) ? value : parseJson(stringifyJson(value))
}
