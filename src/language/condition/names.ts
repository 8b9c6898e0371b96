import { TextError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import type { Value } from '../../value/value.js'
import { BODY_IS_TEXT, type Context, givenValue, REQUEST_VALUES, ROOT_VALUES } from '../context.js'
import { memberAt, stateAt } from '../state-path.js'
import { nameAdvice } from '../template/name-advice.js'

export type Reader = (context: Context) => Value | undefined

export interface Name {
  text: string
  read: Reader
  warning?: string
  needsBody?: boolean
  /** Set where the name reads state. A scoped key gets the pair's scope put before it. */
  state?: { key: string; scoped: boolean }
}

export function resolveName(path: string[], offset: number, given: readonly string[]): Name {
  const text = path.join('.')
  const [first, second, ...rest] = path
  if (first !== undefined && given.includes(first))
    return { text, read: (context) => memberAt(givenValue(context, first), path.slice(1)), needsBody: true }
  if (text === 'request_variant') return { text, read: (context) => context.requestVariant }
  if (text === 'pair.calls') return { text, read: (context) => context.calls }
  if (first === 'pair' && second !== undefined) {
    throw new TextError(`unknown name "${text}"; did you mean "pair.calls"?`, offset)
  }
  if (first === 'request' && second !== undefined) {
    const field = REQUEST_VALUES.get(second)
    if (!field)
      throw new TextError(
        `a request has no "${second}"${nameAdvice(path) || didYouMean(second, REQUEST_VALUES.keys())}`,
        offset,
      )
    if (second === 'body' && rest.length > 0 && !/^(length|size)$/.test(rest.join()))
      throw new TextError(BODY_IS_TEXT, offset)
    const steps = second === 'headers' ? rest.map((name) => name.toLowerCase()) : rest
    return { text, read: (context) => memberAt(field.read(context), steps), needsBody: field.needsBody }
  }
  const root = second === undefined ? undefined : ROOT_VALUES.get(first ?? '')
  if (root) {
    // A state key of this spelling still wins, as it did before a feature took the name.
    const read: Reader = (context) =>
      context.state.get(context.keyPrefix + text) ?? memberAt(root.read(context), path.slice(1))
    return { text, read, needsBody: root.needsBody }
  }
  if (first === 'state' && second !== undefined) {
    const key = path.slice(1).join('.')
    return {
      text,
      read: (context) => stateAt(context.state, '', key),
      state: { key, scoped: false },
    }
  }
  const meant = second !== undefined && (first === 'req' || REQUEST_VALUES.has(first ?? '')) && nameAdvice(path)
  const warning = meant ? `"${text}" is read as a state key${meant}` : undefined
  return {
    text,
    warning,
    read: (context) => stateAt(context.state, context.keyPrefix, text),
    state: { key: text, scoped: true },
  }
}
