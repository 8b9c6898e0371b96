import type { RequestContext } from '../../../engine/respond/responder.js'
import { MEASURED_AS } from '../../../language/template/limits.js'
import { child, entriesOf, isMap, type Value, type ValueMap } from '../../../value/value.js'
import type { Collection } from '../collection.js'
import type { Description, Relation } from './description.js'

const DEEPEST = 30

/** The collection that an item belongs to. */
interface Owner {
  description: Description
  context: RequestContext
  stored: Collection
  idOf(item: ValueMap): string
  other(relation: Relation): Owner
  related(item: ValueMap, relation: Relation): ValueMap[]
}

interface Place {
  /** The collections of the items that this one is embedded in. A relation to one of them is not followed again. */
  above: readonly string[]
  /** How many computed fields have led here. */
  depth: number
  asked?: readonly string[]
}

/**
 * An item with its relations and computed fields, each worked out when it is read. It follows the request's own
 * changes. Hidden fields are not among its keys, so JSON leaves them out while a template can still name them.
 */
export function viewOf(first: ValueMap, items: Owner, { above, depth, asked = [] }: Place): ValueMap {
  const { name: collection, relations, computed, hidden } = items.description
  const { resources, state } = items.context.data
  const known = new Map<string, Value | undefined>()
  let [item, revision] = [first, resources.revision + state.revision]

  function current(): ValueMap {
    if (revision === resources.revision + state.revision) return item
    revision = resources.revision + state.revision
    known.clear()
    item = items.stored.get(items.idOf(item)) ?? item
    return item
  }

  function follow(relation: Relation): Value {
    const place = { above: [...above, collection], depth }
    const views = items.related(item, relation).map((one) => viewOf(one, items.other(relation), place))
    return relation.isList ? views : (views[0] ?? null)
  }

  function workOut(name: string): Value | undefined {
    const [relation, evaluate] = [relations.get(name), computed.get(name)]
    if (evaluate) {
      if (depth > DEEPEST) throw new Error(`the computed field "${name}" of "${collection}" leads back to itself`)
      const whole = viewOf(item, items, { above: [], depth: depth + 1, asked: [...relations.keys()] })
      return evaluate({ ...items.context, extra: { item: whole } })
    }
    if (!relation || above.includes(relation.to)) return child(item, name)
    return isShown(name) || child(item, name) === undefined ? follow(relation) : child(item, name)
  }

  function read(name: string | symbol): Value | undefined {
    if (typeof name !== 'string') return undefined
    current()
    if (known.has(name)) return known.get(name)
    const below = hidden.filter((path) => path.startsWith(`${name}.`))
    const value = below.reduce((whole, path) => concealing(whole, path.split('.').slice(1)), workOut(name))
    known.set(name, value)
    return value
  }

  const isShown = (name: string): boolean => relations.get(name)?.isEmbedded !== false || asked.includes(name)
  const isListed = (name: string): boolean => !hidden.includes(name) && (isShown(name) || Object.hasOwn(item, name))

  return new Proxy<ValueMap>(
    {},
    {
      get(target, name) {
        if (name === MEASURED_AS) return item
        const value = read(name)
        return value === undefined ? Reflect.get(target, name) : value
      },
      has: (_, name) => read(name) !== undefined,
      ownKeys() {
        const names = [...entriesOf(current()).map(([name]) => name), ...relations.keys(), ...computed.keys()]
        return [...new Set(names)].filter(isListed)
      },
      getOwnPropertyDescriptor(_, name) {
        const value = read(name)
        return value === undefined ? undefined : { value, enumerable: isListed(String(name)), configurable: true }
      },
    },
  )
}

function concealing(value: Value | undefined, [name = '', ...rest]: string[]): Value | undefined {
  if (Array.isArray(value)) return value.map((one) => concealing(one, [name, ...rest]) ?? null)
  if (!isMap(value) || child(value, name) === undefined) return value
  const copy: ValueMap = Object.defineProperties({}, Object.getOwnPropertyDescriptors(value))
  const inner = rest.length === 0 ? { enumerable: false } : { value: concealing(value[name], rest) }
  return Object.defineProperty(copy, name, inner)
}
