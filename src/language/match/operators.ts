import { z } from 'zod'
import { messageOf } from '../../system/errors.js'
import { deepEqual, order, sameScalar } from '../../value/compare.js'
import { toNumeric } from '../../value/number.js'
import { bounded, compileRegex } from '../../value/regex.js'
import { anyValue, section, text } from '../../value/schema.js'
import { isMap, isNumeric, isScalar, mapOf, typeName, type Value } from '../../value/value.js'
import type { ProjectLookup } from './match-tools.js'
import type { Matcher } from './matcher.js'
import { type Mode, onScalar, scalarMatches, type Test } from './scalar-equality.js'

export interface OperatorTools {
  mode: Mode
  project: ProjectLookup | undefined
  /** Compiles a pattern inside the argument. `index` is its place if the argument is a list. */
  compile(pattern: Value, options?: { index?: number; mode?: Mode }): Matcher
}

export interface Operator {
  /** Of the argument, with a description for editors. */
  schema: z.ZodType
  /** Gives a test, or a matcher with reasons of its own. Throws with what is wrong with the argument. */
  compile(argument: Value, tools: OperatorTools): Test | Matcher
}

/** Features add theirs. */
export const OPERATORS = new Map(
  Object.entries<Operator>({
    $regex: {
      schema: text.describe('Searches the value; anchor it with ^ and $ to match all of it.'),
      compile(argument, { mode }) {
        const regex = regexArgument(argument)
        return onScalar(mode, (actual) => actual !== null && regex.test(String(actual)))
      },
    },
    $contains: {
      schema: anyValue.describe('A substring, or some item of a list.'),
      compile(argument, { mode, compile }): Test {
        const isItem = compile(argument).test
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
    },
    $oneOf: {
      schema: z.array(anyValue).describe('Any of these.'),
      compile(argument, { compile }): Test {
        if (!Array.isArray(argument)) throw new Error(`takes a list, not ${typeName(argument)}`)
        const choices = argument.map((choice, index) => compile(choice, { index }).test)
        return (actual) => choices.some((test) => test(actual))
      },
    },
    $not: {
      schema: anyValue.describe('Anything but this.'),
      compile(argument, { compile }): Test {
        const { test } = compile(argument)
        return (actual) => !test(actual)
      },
    },
    $present: {
      schema: z.boolean().describe('Whether the field is there at all.'),
      compile(argument): Test {
        if (typeof argument !== 'boolean') throw new Error('takes true or false')
        return (actual) => (actual !== undefined) === argument
      },
    },
    $length: {
      schema: anyValue.describe('The number of items of a list or keys of a map: a number, or operators.'),
      compile(argument, { compile }): Test {
        const { test } = compile(argument)
        return (actual) => (isMap(actual) || Array.isArray(actual)) && test(Object.keys(actual).length)
      },
    },
    $gt: comparison('Greater than.', (sign) => sign > 0),
    $gte: comparison('At least.', (sign) => sign >= 0),
    $lt: comparison('Less than.', (sign) => sign < 0),
    $lte: comparison('At most.', (sign) => sign <= 0),
    $exact: {
      schema: anyValue.describe('Deep equality, with no operators inside.'),
      compile(argument, { mode }): Test {
        const same: typeof sameScalar = mode === 'json' ? sameScalar : (a, b) => scalarMatches(a, b, mode)
        return (actual) => deepEqual(argument, actual, same)
      },
    },
  }),
)

/** The schema of a map of operators, for a key that takes text or those. */
export const operatorsSchema = z.lazy(() => section(mapOf([...OPERATORS].map(([name, { schema }]) => [name, schema]))))

export function regexArgument(argument: Value): RegExp {
  if (!isScalar(argument) || argument === null) throw new Error(`takes text, not ${typeName(argument)}`)
  try {
    return bounded(compileRegex(String(argument)))
  } catch (error) {
    throw new Error(`is not valid: ${messageOf(error)}`)
  }
}

function comparison(description: string, holds: (sign: number) => boolean): Operator {
  return {
    schema: text.describe(description),
    compile(bound, { mode }) {
      if (!isNumeric(bound) && typeof bound !== 'string')
        throw new Error(`takes a number or text, not ${typeName(bound)}`)
      const wantsNumber = toNumeric(bound) !== undefined
      return onScalar(mode, (actual) => {
        if (mode === 'json' && isNumeric(bound) !== isNumeric(actual)) return false
        return (!wantsNumber || toNumeric(actual) !== undefined) && holds(order(actual, bound))
      })
    },
  }
}
