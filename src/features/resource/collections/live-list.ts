import { MEASURED_AS } from '../../../language/template/limits.js'
import { looselyEqual } from '../../../value/compare.js'
import { SEARCH, type Search } from '../../../value/key-index.js'
import { type Value, valueAt } from '../../../value/value.js'
import { isId } from '../seed.js'
import type { Items } from './items.js'

/** A collection as a list for templates. It is filled only if something walks it: `get` and `find` do not. */
export function liveList(items: Items): Value[] {
  const { resources } = items.context.data
  const filled: Value[] = []
  let revision: number | undefined

  function all(): Value[] {
    if (revision === resources.revision) return filled
    revision = resources.revision
    filled.length = 0
    for (const item of items.stored.list()) filled.push(items.show(item))
    return filled
  }

  const search: Search = {
    all,
    byId(id) {
      const item = items.find(id)
      return item && items.show(item)
    },
    where(field, value) {
      const path = field.split('.')
      if (items.description.isPlain || items.isDerived(path)) return undefined
      // A header or token that is absent finds nothing, rather than the items that lack the field.
      if (value === undefined) return []
      if (!isId(value)) return undefined
      const found = items.stored.having(field, value).filter((item) => looselyEqual(valueAt(item, path), value))
      return found.map((item) => items.show(item))
    },
  }
  return new Proxy(filled, {
    get: (_, key) => (key === SEARCH ? search : key === MEASURED_AS ? filled : Reflect.get(all(), key)),
    has: (_, key) => Reflect.has(all(), key),
    ownKeys: () => Reflect.ownKeys(all()),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(all(), key),
  })
}
