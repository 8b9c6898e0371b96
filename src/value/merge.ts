import { ITEM, isRepeat, REPEAT } from './repeat.js'
import { child, entriesOf, isMap, mapOf, setKey, type Value, type ValueMap } from './value.js'

export type ListRule = 'replace' | 'append' | 'by-item'

/** Lays one value over another: maps merge deeply, lists follow the rule. Neither input changes. */
export function merge(base: Value | undefined, over: Value, lists: ListRule): Value {
  if (isMap(base) && isMap(over)) {
    // A repeat stands for a list, so only its own keys merge with it.
    const isListAndMap = isRepeat(base) ? !(REPEAT in over || ITEM in over) : isRepeat(over)
    return isListAndMap ? over : mergeMaps(base, over, lists)
  }
  if (lists === 'replace' || !Array.isArray(base) || !Array.isArray(over)) return over
  if (lists === 'append') return [...base, ...over]
  return [...over.map((item, index) => merge(base[index], item, lists)), ...base.slice(over.length)]
}

export function mergeMaps(base: ValueMap, over: ValueMap, lists: ListRule): ValueMap {
  const merged = mapOf(entriesOf(base))
  for (const [key, value] of entriesOf(over)) setKey(merged, key, merge(child(base, key), value, lists))
  return merged
}
