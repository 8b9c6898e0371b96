import { searchIn } from '../../value/key-index.js'
import { toNumeric } from '../../value/number.js'
import { quoted } from '../../value/printable.js'
import { toText } from '../../value/stringify-json.js'
import { entriesOf, isMap, isNumeric, MAX_NESTING, type Numeric, type Value, valueAt } from '../../value/value.js'
import type { Context } from '../context.js'
import { checkSize } from './limits.js'

export type Argument = Value | undefined
export type Named = Record<string, Argument>

/** One that can loop long or make much text keeps to the limits of a render with the functions of limits.ts. */
export interface Helper {
  /** The fewest and the most positional arguments. */
  arity: readonly [number, number]
  named?: readonly string[]
  /** Whether it looks at the request's body by itself, and not through an argument. */
  needsBody?: boolean
  /** Whether it may run `interruptibly`. A template with blocks then does so as a whole, which is cheaper. */
  mayStall?: boolean
  run(args: Argument[], context: Context, named: Named): Argument
  /** Throws at load if the arguments can never work. Those that are not literals are undefined. */
  check?(args: Argument[], named: Named): void
}

/** The helpers that a template may call: mockctl's, or those and a project's own. */
export interface HelperSet {
  get(name: string): Helper | undefined
  keys(): Iterable<string>
}

export const MANY = Number.POSITIVE_INFINITY

/** As in Handlebars, and the text "false" is false too, because state set from a command line is always text. */
export function isTruthy(value: Argument): boolean {
  if (Array.isArray(value)) return value.length > 0
  return isNumeric(value) ? Number(value) !== 0 : Boolean(value) && value !== 'false'
}

export function isBlank(value: Argument): value is undefined | null | '' {
  return value === undefined || value === null || value === ''
}

export function numberArgument(value: Argument): Numeric {
  const number = toNumeric(value)
  if (number === undefined)
    throw new Error(`${value === undefined ? 'a missing value' : quoted(value)} is not a number`)
  return number
}

export function wholeArgument(value: Argument): number {
  return Math.trunc(Number(numberArgument(value)))
}

export function textArgument(value: Argument): string {
  if (typeof value === 'object') checkSize(value)
  return toText(value)
}

/** The items of a list, or the values of a map. */
export function itemsOf(value: Argument): Value[] {
  if (Array.isArray(value)) return searchIn(value)?.all() ?? value
  return isMap(value) ? entriesOf(value).map(([, item]) => item) : []
}

/** Reads a dotted key, such as `product.price`, from an item. */
export function keyReader(key: Argument): (item: Argument) => Argument {
  const path = textArgument(key).split('.', MAX_NESTING + 1)
  return (item) => valueAt(item, path)
}

export function choiceArgument<Choice extends string>(
  value: Argument,
  what: string,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((candidate) => candidate === value)
  if (choice) return choice
  throw new Error(`${what} should be one of ${choices.join(', ')}, not ${quoted(value)}`)
}
