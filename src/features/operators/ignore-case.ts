import type { Operator } from '../../language/match/operators.js'
import { anyValue } from '../../value/schema.js'
import { isMap, mapValues, type Value } from '../../value/value.js'

export const ignoreCase: Operator = {
  schema: anyValue.describe('This text, or this pattern, in any letter case.'),
  compile(argument, { compile }) {
    if (typeof argument === 'boolean')
      throw new Error('takes what to compare, as in { $ignoreCase: tea } or { $ignoreCase: { $contains: tea } }')
    const { test } = compile(foldedPattern(argument))
    return (actual) => test(actual === undefined ? actual : folded(actual))
  },
}

/** By way of upper case, so that ß equals SS. Keys stay as they are. */
function folded(value: Value): Value {
  if (typeof value === 'string') return value.toUpperCase().toLowerCase()
  if (Array.isArray(value)) return value.map(folded)
  return isMap(value) ? mapValues(value, folded) : value
}

function foldedPattern(pattern: Value): Value {
  if (Array.isArray(pattern)) return pattern.map(foldedPattern)
  if (!isMap(pattern)) return folded(pattern)
  return mapValues(pattern, (value, key) => {
    if (key === '$conforms' || key === '$json') throw new Error(`cannot hold ${key}`)
    if (key === '$exact') return folded(value)
    // Lower case would turn \D into \d, so a regex gets the flag instead.
    if (key === '$regex' && typeof value === 'string') return value.replace(/^(?:\(\?([ims]+)\))?/, '(?i$1)')
    return foldedPattern(value)
  })
}
