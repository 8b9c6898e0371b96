import { child, entriesOf, isMap, mapOf, setKey, type Value } from '../../value/value.js'

export const EACH = '$each'

/**
 * RFC 7396, except that a map leaves a list a list, and that `$each` patches every item of one. Neither input changes.
 * What does not fit is left as it is, and `misfit` is told why.
 */
export function mergePatch(
  target: Value | undefined,
  patch: Value,
  misfit: (why: string) => void,
  path: string[] = [],
): Value | undefined {
  if (!isMap(patch)) return patch
  const place = path.length > 0 ? `"${path.join('.')}"` : 'the answer'
  const each = child(patch, EACH)
  const fields = entriesOf(patch).filter(([key]) => key !== EACH)
  if (Array.isArray(target)) {
    if (each === null) return []
    if (each !== undefined) return target.map((item) => patchItem(item, each, misfit, [...path, EACH]))
    if (fields.length > 0) misfit(`${place} is a list; to patch its items, write {${EACH}: {${fields[0]?.[0]}: …}}`)
    return target
  }
  if (each !== undefined && fields.length === 0) {
    if (target !== null) misfit(`${place} is ${target === undefined ? 'missing' : 'not a list'}, and ${EACH} needs one`)
    return target
  }
  const result = mapOf(isMap(target) ? entriesOf(target) : [])
  for (const [key, value] of fields) {
    const patched = value === null ? undefined : mergePatch(child(result, key), value, misfit, [...path, key])
    if (patched === undefined) delete result[key]
    else setKey(result, key, patched)
  }
  // No map is made only to hold a list that is not there.
  const isInVain = !isMap(target) && entriesOf(result).length === 0 && fields.some(([, value]) => value !== null)
  return isInVain ? target : result
}

function patchItem(item: Value, patch: Value, misfit: (why: string) => void, path: string[]): Value {
  if (!isMap(patch) || isMap(item) || Array.isArray(item)) return mergePatch(item, patch, misfit, path) ?? item
  if (item !== null) misfit(`an item at "${path.join('.')}" is not a map`)
  return item
}
