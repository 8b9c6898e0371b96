import { toNumeric } from '../data/number.js'
import { quoted } from '../data/printable.js'
import { isNumeric, type Numeric, type Value } from '../data/value.js'
import type { Scene } from '../request/scene.js'

export type Argument = Value | undefined
export type Named = Record<string, Argument>

export interface Helper {
  /** The fewest and the most positional arguments. */
  arity: readonly [number, number]
  named?: readonly string[]
  run(args: Argument[], scene: Scene, named: Named): Argument
  /** Throws at load if the arguments can never work. Those that are not literals are undefined. */
  check?(args: Argument[], named: Named): void
}

export const MAX_STEPS = 1_000_000
export const MAX_OUTPUT = 100 * 2 ** 20

/** As in Handlebars, and the text "false" is false too, because state set from a command line is always text. */
export function isTruthy(value: Argument): boolean {
  if (Array.isArray(value)) return value.length > 0
  return isNumeric(value) ? Number(value) !== 0 : Boolean(value) && value !== 'false'
}

export function numberArgument(value: Argument): Numeric {
  const number = toNumeric(value)
  if (number === undefined)
    throw new Error(`${value === undefined ? 'a missing value' : quoted(value)} is not a number`)
  return number
}
