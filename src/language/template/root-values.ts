import type { Value, ValueMap } from '../../value/value.js'
import { type Context, givenValue, LOCAL_NAMES, REQUEST_VALUES, ROOT_VALUES } from '../context.js'
import { stateAt } from '../state-path.js'

const OWN_NAMES = ['request', 'state', 'fixtures', 'pair', 'request_variant']

/** The names at the root of a template. */
export function rootNames(): string[] {
  return [...OWN_NAMES, ...ROOT_VALUES.keys(), ...LOCAL_NAMES]
}

export function rootValue(context: Context, name: string): Value | undefined {
  if (name === 'request')
    return lazyMap(
      () => REQUEST_VALUES.keys(),
      (field) => REQUEST_VALUES.get(field)?.read(context),
    )
  if (name === 'state')
    return lazyMap(
      () => context.state.keys(),
      (key) => stateValue(context, key),
    )
  if (name === 'fixtures') return context.fixtures
  if (name === 'pair') return { calls: context.calls }
  if (name === 'request_variant') return context.requestVariant
  return ROOT_VALUES.get(name)?.read(context) ?? givenValue(context, name)
}

export function rootContext(context: Context): ValueMap {
  return lazyMap(rootNames, (name) => rootValue(context, name))
}

/** Under a `scope`, the scoped key comes before the plain one. */
export function stateValue({ state, keyPrefix }: Context, name: string): Value | undefined {
  return (keyPrefix ? stateAt(state, keyPrefix, name) : undefined) ?? stateAt(state, '', name)
}

/** A map whose values are worked out only when a template looks at them. `has` spares a listing of its keys that work. */
export function lazyMap(
  keys: () => Iterable<string>,
  read: (key: string) => Value | undefined,
  has?: (key: string) => boolean,
): ValueMap {
  const own = (key: string | symbol): Value | undefined => (typeof key === 'string' ? read(key) : undefined)
  return new Proxy<ValueMap>(
    {},
    {
      // Handlebars compares contexts with ==, which needs the inherited toString.
      get: (target, key) => (key in target ? (own(key) ?? Reflect.get(target, key)) : own(key)),
      ownKeys: () => [...keys()],
      getOwnPropertyDescriptor(_, key) {
        if (typeof key === 'string' && has?.(key)) return { get: () => read(key), enumerable: true, configurable: true }
        const value = own(key)
        return value === undefined ? undefined : { value, enumerable: true, configurable: true }
      },
    },
  )
}
