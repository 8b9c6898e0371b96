import { looksLikeTemplate } from '../../language/template/template.js'
import { REPEAT } from '../../value/repeat.js'
import { entriesOf, isMap, isNumeric, mapOf, type Path, type Value } from '../../value/value.js'

// Writes the templates of inferred pairs. Names and values come from a description or a request, and stay text.

const PLAIN_NAME = /^(?!(this|true|false|null|undefined|else)$)[A-Za-z_][\w-]*$/

/** Whether a template, a filter and a dotted path can all name this field. */
export function isNameable(name: string): boolean {
  return /^[^\]['\\.{}\n*?]+$/.test(name) && !/^\$(repeat|item|defaults|oneOf)$/.test(name)
}

/** As in `request.json.[first name]`. */
export function member(root: string, path: Path): string {
  return [root, ...path.map((step) => (PLAIN_NAME.test(String(step)) ? step : `[${step}]`))].join('.')
}

/** A helper's call, as an argument of another. */
export function call(helper: string, ...args: string[]): string {
  return `(${[helper, ...args].join(' ')})`
}

/** An item, or a list of them, less these fields. */
export function except(argument: string, fields: string[]): string {
  return fields.length > 0 ? call('except', argument, ...fields.map(quote)) : argument
}

export function tag(argument: string): string {
  return `{{${argument.replace(/^\((.*)\)$/s, '$1')}}}`
}

export function quote(name: string): string {
  return `'${name}'`
}

/** A value as an argument. Undefined if it cannot be written as one. */
export function argumentFor(value: Value): string | undefined {
  if (typeof value === 'string') return /^[^'\\{}\n]{0,120}$/.test(value) ? quote(value) : undefined
  if (isNumeric(value)) return /^-?\d+(\.\d+)?$/.test(String(value)) ? String(value) : undefined
  return typeof value === 'boolean' || value === null ? String(value) : undefined
}

/** A value that comes out as it is, where templates are rendered. */
export function literal(value: Value): Value {
  if (typeof value === 'string') return literalText(value)
  if (Array.isArray(value)) return value.map(literal)
  if (!isMap(value)) return value
  return mapOf(entriesOf(value).map(([key, item]) => [literalKey(key), literal(item)]))
}

export function literalKey(key: string): string {
  return key === REPEAT ? tag(call('concat', quote(key))) : literalText(key)
}

/** A backslash before braces would escape them, so it goes into the tag with them. */
export function literalText(text: string): string {
  if (!looksLikeTemplate(text)) return text
  return text.replace(/\\*\{\{+/g, (braces) => tag(call('concat', quote(braces))))
}
