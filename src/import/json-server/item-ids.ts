import { isId } from '../../features/resource/seed.js'
import { child, isMap, type Value } from '../../value/value.js'
import { isCollection } from '../conversion/collection.js'

/** Items without ids can still be queried, if some other field tells them apart. */
export function keyOf(value: Value): string {
  if (!Array.isArray(value) || !isMap(value[0]) || value.some((item) => child(item, 'id') !== undefined)) return 'id'
  const fields = Object.keys(value[0]).filter((field) => isCollection(value, field))
  return fields.find((field) => /id$/i.test(field)) ?? fields[0] ?? 'id'
}

/** json-server finds only the first item with an id. The others, and those with none, get the next free numbers. */
export function withOwnIds(value: Value, changed: (index: number, id: Value) => void): Value {
  if (!Array.isArray(value) || !value.every(isMap) || !value.some(({ id }) => isId(id))) return value
  const hasTextIds = value.some(({ id }) => typeof id === 'string')
  const written = new Set(value.map(({ id }) => String(id)))
  const seen = new Set<string>()
  let next = value.length
  return value.map((item, index) => {
    if (isId(item.id) && !seen.has(String(item.id))) {
      seen.add(String(item.id))
      return item
    }
    do next++
    while (written.has(String(next)))
    const id = hasTextIds ? String(next) : next
    changed(index, id)
    return { ...item, id }
  })
}
