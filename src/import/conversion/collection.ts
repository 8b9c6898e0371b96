import { isId } from '../../features/resource/seed.js'
import { child, isMap, type Value, type ValueMap } from '../../value/value.js'

/** Whether a `resource` can serve the value: a list of maps that each have their own id. */
export function isCollection(value: Value, key: string): value is ValueMap[] {
  if (!Array.isArray(value) || !value.every(isMap)) return false
  return (
    new Set(
      value
        .map((item) => child(item, key))
        .filter(isId)
        .map(String),
    ).size === value.length
  )
}
