import { inspect } from 'node:util'
import type { Answer, Question } from '../messages.js'

// Maps and lists that get their content from the server when a script first looks at it.

/** A script that has asked for so many keys, one by one, is given all the others. */
const MOST_SINGLE_READS = 1000
/** About so many keys can be copied in the time that it takes to ask for one. */
const KEYS_PER_READ = 50

/** For each stand-in, what fills the ordinary object behind it and gives that. */
const WHOLE = new WeakMap<object, () => object>()

const ORDINARY = { enumerable: true, writable: true, configurable: true }

export class RemoteData {
  constructor(private readonly ask: (question: Question) => Answer) {}

  map(source: number, size = Number.POSITIVE_INFINITY): object {
    const target: Record<string, unknown> = {}
    const asked = new Set<string>()
    const fillAll = (): void => {
      const all = this.#read({ source }) as [string, unknown][]
      // What the script has read, set or deleted stays so, and the keys get their proper order.
      const own = Object.getOwnPropertyDescriptors(target)
      for (const key of asked) Reflect.deleteProperty(target, key)
      for (const [key, value] of all) {
        if (!asked.has(key)) Object.defineProperty(target, key, { ...ORDINARY, value })
        else if (Object.hasOwn(own, key)) Object.defineProperty(target, key, own[key] as PropertyDescriptor)
      }
      Object.defineProperties(target, own)
    }
    return standIn(target, fillAll, (key) => {
      if (typeof key === 'symbol' || asked.has(key)) return true
      if (asked.size >= Math.min(MOST_SINGLE_READS, size / KEYS_PER_READ)) return false
      const value = this.#read({ source, key })
      asked.add(key)
      if (value !== undefined) Object.defineProperty(target, key, { ...ORDINARY, value })
      return true
    })
  }

  #list(source: number): unknown[] {
    const get = (id: unknown): unknown =>
      ['string', 'number', 'bigint'].includes(typeof id) ? this.#read({ source, key: String(id) }) : undefined
    const target = Object.defineProperty<unknown[]>([], 'get', { value: get })
    const fillAll = (): void => {
      for (const item of this.#read({ source }) as unknown[]) target.push(item)
    }
    return standIn(target, fillAll, (key) => key === 'get' || key === 'then')
  }

  #read(question: Question): unknown {
    const { value, links } = this.ask(question)
    const standIns = new Map<unknown, object>()
    for (const link of links) {
      if (link.kind === 'hidden') Object.defineProperty(link.owner, link.name, unlisted(link.value))
      else if (link.kind === 'relation') this.#readLater(link.owner, link.name, link.source)
      else standIns.set(link.owner, link.kind === 'map' ? this.map(link.source) : this.#list(link.source))
    }
    if (standIns.size === 0 || standIns.has(value)) return standIns.get(value) ?? value
    return (value as [string, unknown][]).map(([key, one]) => [key, standIns.get(one) ?? one])
  }

  #readLater(owner: object, name: string, source: number): void {
    Object.defineProperty(owner, name, {
      configurable: true,
      get: () => Reflect.get(Object.defineProperty(owner, name, unlisted(this.#read({ source }))), name),
      set: (value) => Object.defineProperty(owner, name, { ...ORDINARY, value }),
    })
  }
}

function unlisted(value: unknown): PropertyDescriptor {
  return { ...ORDINARY, enumerable: false, value }
}

/** `fillOne` tells whether the target is now right about that key. Where it is not, all is filled in. */
function standIn<Target extends object>(
  target: Target,
  fillAll: () => void,
  fillOne: (key: string | symbol) => boolean,
): Target {
  let isWhole = false
  const whole = (): Target => {
    if (isWhole) return target
    fillAll()
    isWhole = true
    Reflect.deleteProperty(target, inspect.custom)
    // A proxy without traps is much quicker.
    for (const name of Object.keys(traps)) Reflect.deleteProperty(traps, name)
    return target
  }
  const at = (key: string | symbol): Target => (fillOne(key) ? target : whole())
  // console.log looks at the target, and not through the proxy.
  Object.defineProperty(target, inspect.custom, unlisted(whole))
  const traps: ProxyHandler<Target> = {
    get: (_, key) => Reflect.get(at(key), key),
    set: (_, key, value) => Reflect.set(at(key), key, value),
    has: (_, key) => Reflect.has(at(key), key),
    deleteProperty: (_, key) => Reflect.deleteProperty(at(key), key),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(at(key), key, descriptor),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(at(key), key),
    ownKeys: () => Reflect.ownKeys(whole()),
    preventExtensions: () => Reflect.preventExtensions(whole()),
  }
  const proxy = new Proxy(target, traps)
  WHOLE.set(proxy, whole)
  return proxy
}

/** For `structuredClone`, which refuses a proxy: the value with ordinary objects in the place of its stand-ins. */
export function withoutStandIns(value: unknown, seen = new Map<unknown, unknown>()): unknown {
  if (typeof value !== 'object' || value === null || seen.has(value)) return seen.get(value) ?? value
  const source = WHOLE.get(value)?.() ?? value
  if (!Array.isArray(source) && Object.getPrototypeOf(source) !== Object.prototype) return source
  const copy = Array.isArray(source) ? new Array(source.length) : {}
  seen.set(value, copy)
  for (const [key, member] of Object.entries(source))
    Object.defineProperty(copy, key, { ...ORDINARY, value: withoutStandIns(member, seen) })
  return copy
}
