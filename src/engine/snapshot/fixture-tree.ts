import { isTable } from '../../source/csv-format.js'
import { compareText } from '../../value/compare.js'
import { followDottedPath } from '../../value/dotted-path.js'
import { child, entriesOf, isMap, mapOf, setKey, type Value, type ValueMap, valueAt } from '../../value/value.js'

/** `crm/users` and `crm.users` are one fixture. */
export function fixturePath(id: string): string {
  return id.replaceAll('/', '.')
}

/** Throws if the path leads nowhere, with the cause if a broken fixture is why. */
export function fixtureAt(tree: ValueMap, broken: ReadonlyMap<string, string>, path: string): Value {
  const cause = valueAt(tree, path.split('.')) === undefined && whyBroken(broken, path)
  if (cause) throw new Error(cause)
  return followDottedPath(tree, path)
}

export function whyBroken(broken: ReadonlyMap<string, string>, path: string): string | undefined {
  for (const [own, cause] of broken)
    if (`${path}.`.startsWith(`${own}.`) || own.startsWith(`${path}.`))
      return `the fixture "${own}" did not load: ${cause}`
  return undefined
}

/**
 * Nests fixtures by their dotted paths. One that lands where another already has data takes its place,
 * and is listed in `clashes`. A table never does: it gives way.
 */
export function fixtureTree(fixtures: ReadonlyMap<string, Value>): { tree: ValueMap; clashes: string[] } {
  const tree: ValueMap = {}
  const ownMaps = new Set<Value | undefined>([tree])
  const clashes: string[] = []
  const tableFolders = new Set<Value>([tree])
  const inOrder = [...fixtures].sort(([a, x], [b, y]) => Number(isTable(x)) - Number(isTable(y)) || compareText(a, b))
  for (const [path, data] of inOrder) {
    if (isTable(data) && isTaken(tree, path)) {
      clashes.push(path)
      continue
    }
    const put = (parent: ValueMap, key: string, value: Value): void => {
      // A table is found by its name, but is no part of a folder of other fixtures that a pair serves whole.
      if (isTable(data) && !tableFolders.has(parent) && !Object.hasOwn(parent, key))
        Object.defineProperty(parent, key, { value, writable: true })
      else if (child(parent, key) !== value) setKey(parent, key, value)
    }
    const steps = path.split('.')
    const last = steps.pop() ?? ''
    let parent = tree
    for (const step of steps) {
      const existing = child(parent, step)
      if (existing !== undefined && !isMap(existing)) clashes.push(path)
      // A file's own data is copied before another file's is put into it.
      const next = ownMaps.has(existing) ? (existing as ValueMap) : mapOf(entriesOf(isMap(existing) ? existing : {}))
      ownMaps.add(next)
      if (existing === undefined && isTable(data)) tableFolders.add(next)
      put(parent, step, next)
      parent = next
    }
    if (Object.hasOwn(parent, last)) clashes.push(path)
    put(parent, last, data)
  }
  return { tree, clashes }
}

function isTaken(tree: ValueMap, path: string): boolean {
  let value: Value | undefined = tree
  for (const step of path.split('.')) value = isMap(value) ? child(value, step) : value
  return value !== undefined
}

/** A copy that lists the tables too, for code that gets the fixtures as a whole. */
export function withTablesListed(value: Value): Value {
  if (!isMap(value)) return value
  return mapOf(Object.getOwnPropertyNames(value).map((key) => [key, withTablesListed(value[key] as Value)]))
}
