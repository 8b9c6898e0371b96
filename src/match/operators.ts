import { deepEqual, order, sameScalar } from '../data/compare.js'
import { messageOf } from '../data/errors.js'
import { toNumeric } from '../data/number.js'
import { compileRegex } from '../data/regex.js'
import { isMap, isNumeric, isScalar, typeName, type Value } from '../data/value.js'
import { type Mode, onScalar, scalarMatches, type Test } from './scalar-equality.js'

/** Makes a test from an operator's argument, or throws with what is wrong with it. */
type Operator = (argument: Value, mode: Mode, compile: (pattern: Value, index?: number) => Test) => Test

export const OPERATORS: ReadonlyMap<string, Operator> = new Map(
  Object.entries<Operator>({
    $regex(argument, mode) {
      const regex = regexArgument(argument)
      return onScalar(mode, (actual) => actual !== null && regex.test(String(actual)))
    },

    $contains(argument, mode, compile) {
      const isItem = compile(argument)
      const part = isScalar(argument) && argument !== null ? String(argument) : undefined
      const inText = onScalar('json', (actual) => {
        const isText = typeof actual === 'string' || (mode === 'text' && actual !== null)
        return isText && part !== undefined && String(actual).includes(part)
      })
      return (actual) => {
        if (Array.isArray(actual)) return actual.some(isItem)
        // A parameter that came once is a list of one.
        return inText(actual) || (mode === 'text' && actual !== undefined && isItem(actual))
      }
    },

    $oneOf(argument, _mode, compile) {
      if (!Array.isArray(argument)) throw new Error(`takes a list, not ${typeName(argument)}`)
      const choices = argument.map(compile)
      return (actual) => choices.some((test) => test(actual))
    },

    $not(argument, _mode, compile) {
      const test = compile(argument)
      return (actual) => !test(actual)
    },

    $present(argument) {
      if (typeof argument !== 'boolean') throw new Error('takes true or false')
      return (actual) => (actual !== undefined) === argument
    },

    $length(argument, _mode, compile) {
      const test = compile(argument)
      return (actual) => (isMap(actual) || Array.isArray(actual)) && test(Object.keys(actual).length)
    },

    $gt: comparison((sign) => sign > 0),
    $gte: comparison((sign) => sign >= 0),
    $lt: comparison((sign) => sign < 0),
    $lte: comparison((sign) => sign <= 0),

    $exact(argument, mode) {
      const same: typeof sameScalar = mode === 'json' ? sameScalar : (a, b) => scalarMatches(a, b, mode)
      return (actual) => deepEqual(argument, actual, same)
    },
  }),
)

export function regexArgument(argument: Value): RegExp {
  if (!isScalar(argument) || argument === null) throw new Error(`takes text, not ${typeName(argument)}`)
  try {
    return compileRegex(String(argument))
  } catch (error) {
    throw new Error(`is not valid: ${messageOf(error)}`)
  }
}

function comparison(holds: (sign: number) => boolean): Operator {
  return (bound, mode) => {
    if (!isNumeric(bound) && typeof bound !== 'string')
      throw new Error(`takes a number or text, not ${typeName(bound)}`)
    const wantsNumber = toNumeric(bound) !== undefined
    return onScalar(mode, (actual) => {
      if (mode === 'json' && isNumeric(bound) !== isNumeric(actual)) return false
      return (!wantsNumber || toNumeric(actual) !== undefined) && holds(order(actual, bound))
    })
  }
}
