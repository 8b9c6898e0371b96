import { TextError } from '../data/errors.js'
import { didYouMean } from '../data/nearest.js'
import { type Value, valueAt } from '../data/value.js'
import { BODY_IS_TEXT, REQUEST_FIELDS, type Scene } from '../request/scene.js'

export type Reader = (scene: Scene) => Value | undefined

export interface Name {
  text: string
  read: Reader
  doubt?: string
  /** Set where the name reads state. A scoped key gets the pair's scope put before it. */
  state?: { key: string; scoped: boolean }
}

/** Lists and text have a `length`, or as Ruby also says, a `size`. */
function memberAt(root: Value | undefined, steps: string[]): Value | undefined {
  const asksForLength = steps.at(-1) === 'length' || steps.at(-1) === 'size'
  const parent = asksForLength ? valueAt(root, steps.slice(0, -1)) : undefined
  return Array.isArray(parent) || typeof parent === 'string' ? parent.length : valueAt(root, steps)
}

export function resolveName(path: string[], offset: number): Name {
  const text = path.join('.')
  const [first, second, ...rest] = path
  if (text === 'request_variant') return { text, read: (scene) => scene.requestVariant }
  if (text === 'pair.calls') return { text, read: (scene) => scene.calls }
  if (first === 'pair' && second !== undefined) {
    throw new TextError(`unknown name "${text}"; did you mean "pair.calls"?`, offset)
  }
  if (first === 'request' && second !== undefined) {
    const field = REQUEST_FIELDS.get(second)
    if (!field) throw new TextError(`a request has no "${second}"${didYouMean(second, REQUEST_FIELDS.keys())}`, offset)
    if (second === 'body' && rest.length > 0 && !/^(length|size)$/.test(rest.join()))
      throw new TextError(BODY_IS_TEXT, offset)
    const steps = second === 'headers' ? rest.map((name) => name.toLowerCase()) : rest
    return { text, read: (scene) => memberAt(field(scene), steps) }
  }
  if (first === 'state' && second !== undefined) {
    const key = path.slice(1).join('.')
    return { text, read: (scene) => scene.state.get(key), state: { key, scoped: false } }
  }
  const doubt =
    second !== undefined && REQUEST_FIELDS.has(first ?? '')
      ? `"${text}" is read as a state key; did you mean "request.${text}"?`
      : undefined
  return { text, doubt, read: (scene) => scene.state.get(scene.keyPrefix + text), state: { key: text, scoped: true } }
}
