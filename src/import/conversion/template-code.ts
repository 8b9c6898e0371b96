import { stringifyJson } from '../../value/stringify-json.js'
import type { Scalar } from '../../value/value.js'
import { unsupported } from './unsupported.js'

/** An operand in one of mockctl's templates: a path, a literal, or a call in parentheses. */
export type Code = string

export function literal(value: Scalar): Code {
  if (typeof value !== 'string') return stringifyJson(value)
  if (value.endsWith('\\')) unsupported('text that ends with a backslash cannot be an argument')
  return `"${value.replaceAll('"', '\\"')}"`
}

export function call(helper: string, ...args: Code[]): Code {
  return `(${[helper, ...args].join(' ')})`
}

export function member(parent: Code, keys: string[]): Code {
  return keys.reduce((code, key) => {
    if (code.startsWith('(') || /^$|[\]\\]/.test(key)) return call('lookup', code, literal(key))
    return /^(?!(this|true|false|null|undefined)$)[a-z_][\w-]*$/i.test(key) ? `${code}.${key}` : `${code}.[${key}]`
  }, parent)
}

export function withDefault(code: Code, fallback: Code | undefined): Code {
  return fallback === undefined || fallback === '""' ? code : call('default', code, fallback)
}

/** A parameter or a header is text if it came once, and may be a list if it came more often. */
export function mayRepeat(code: Code): boolean {
  return /^request\.(query|headers)\.[^.]+$/.test(code)
}

export function asList(code: Code): Code {
  return mayRepeat(code) ? call('list', code) : code
}

export function isList(code: Code): boolean {
  return /^(\(slice )*\((list |repeat (\d+\)|\(add ))/.test(code)
}

/** Whether the code gives true or false. */
export function isTest(code: Code): boolean {
  return /^(\((eq|ne|[lg]te?|and|or|not|matches) |@(first|last)$|true$|false$)/.test(code)
}
