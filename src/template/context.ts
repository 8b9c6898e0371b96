import { child, type Value, type ValueMap } from '../data/value.js'
import { REQUEST_FIELDS, type Scene } from '../request/scene.js'

/** The names at the root of a template. Responses of some kinds add `message` or `upload`. */
export const ROOT_NAMES = ['request', 'state', 'fixtures', 'pair', 'request_variant', 'message', 'upload']

export function rootValue(scene: Scene, name: string): Value | undefined {
  if (name === 'request')
    return lazyMap(
      () => REQUEST_FIELDS.keys(),
      (field) => REQUEST_FIELDS.get(field)?.(scene),
    )
  if (name === 'state')
    return lazyMap(
      () => scene.state.keys(),
      (key) => stateValue(scene, key),
    )
  if (name === 'fixtures') return scene.fixtures
  if (name === 'pair') return { calls: scene.calls }
  return name === 'request_variant' ? scene.requestVariant : child(scene.extra, name)
}

export function rootContext(scene: Scene): ValueMap {
  return lazyMap(
    () => ROOT_NAMES,
    (name) => rootValue(scene, name),
  )
}

/** Under a `scope`, the scoped key comes before the plain one. */
export function stateValue({ state, keyPrefix }: Scene, key: string): Value | undefined {
  return (keyPrefix ? state.get(keyPrefix + key) : undefined) ?? state.get(key)
}

/** A map whose values are worked out only when a template looks at them. */
function lazyMap(keys: () => Iterable<string>, read: (key: string) => Value | undefined): ValueMap {
  const own = (key: string | symbol): Value | undefined => (typeof key === 'string' ? read(key) : undefined)
  return new Proxy<ValueMap>(
    {},
    {
      // Handlebars compares contexts with ==, which needs the inherited toString.
      get: (target, key) => (key in target ? (own(key) ?? Reflect.get(target, key)) : own(key)),
      ownKeys: () => [...keys()],
      getOwnPropertyDescriptor(_, key) {
        const value = own(key)
        return value === undefined ? undefined : { value, enumerable: true, configurable: true }
      },
    },
  )
}
