import { jsonIn } from '../../../value/parse-json.js'
import { compileRegex } from '../../../value/regex.js'
import { isMap, isNumeric, type Value } from '../../../value/value.js'
import { unsupported } from '../../conversion/unsupported.js'
import { wholeValueRegex } from '../java-regex.js'
import { ABSENT, allOf, anyOf, listOf, not, PRESENT, sameJson, someItem, withKey } from '../request/patterns.js'
import type { Comparison, Step, Test } from './syntax.js'

const ORDERINGS = new Map(Object.entries({ '>': '$gt', '>=': '$gte', '<': '$lt', '<=': '$lte' }))

/** A pattern for a JSON value in which something at these steps matches `leaf`. */
export function patternAlong([step, ...rest]: Step[], leaf: Value): Value {
  if (step === undefined) return leaf
  const inner = patternAlong(rest, leaf)
  if (step.kind === 'key') return withKey(step.key, inner)
  if (step.kind === 'index') return [...listOf(step.index), inner]
  if (step.kind === 'length') return { $length: inner }
  if (step.kind === 'wildcard') return someItem(inner)
  if (step.kind !== 'filter') return unsupported('"..", slices and unions are imported only for the body as a whole')
  const item = allOf([testPattern(step.test), ...(inner === PRESENT ? [] : [inner])])
  if (!readsKeys(step.test)) return someItem(item)
  // A filter tests a map itself, and each item of a list. A negation alone would hold for any list.
  return anyOf([isMap(item) && '$not' in item ? { $allOf: [{}, item] } : item, someItem(item)])
}

function readsKeys(test: Test): boolean {
  if (test.kind === 'comparison') return test.path[0]?.kind === 'key'
  return test.kind === 'not' ? readsKeys(test.test) : test.parts.some(readsKeys)
}

export function testPattern(test: Test): Value {
  if (test.kind === 'not') return not(testPattern(test.test))
  if (test.kind !== 'comparison') return (test.kind === 'all' ? allOf : anyOf)(test.parts.map(testPattern))
  const opposite = { '!=': '==', nin: 'in' }[test.sign ?? '']
  if (!opposite) return patternAlong(test.path, operandPattern(test))
  // These also hold where the path breaks off early.
  const pattern = operandPattern({ ...test, sign: opposite })
  return test.path.length === 1 ? patternAlong(test.path, not(pattern)) : not(patternAlong(test.path, pattern))
}

function operandPattern({ sign, operand }: Comparison): Value {
  if (sign === undefined) return PRESENT
  if (sign === '==') return anyOf(equalsOf(operand))
  if (sign === '=~') {
    const regex = wholeValueRegex(String(operand))
    // A missing value counts as empty text.
    return compileRegex(regex).test('') ? anyOf([{ $regex: regex }, null, ABSENT]) : { $regex: regex }
  }
  const ordering = ORDERINGS.get(sign)
  if (ordering && (isNumeric(operand) || typeof operand === 'string')) return { [ordering]: operand }
  if (sign === 'contains') return { $contains: sameJson(operand) }
  if (sign === 'size' && isNumeric(operand)) return anyOf([{ $length: operand }, { $regex: `(?s)^.{${operand}}$` }])
  if (sign === 'empty') return anyOf(operand ? ['', { $length: 0 }] : [{ $gt: '' }, { $length: { $gt: 0 } }])
  const choices = Array.isArray(operand) ? anyOf(operand.flatMap(equalsOf)) : undefined
  if (choices === undefined) return unsupported(`"${sign}" has no counterpart with this operand`)
  if (sign === 'in') return choices
  if (sign === 'anyof') return someItem(choices)
  return { $every: sign === 'noneof' ? not(choices) : choices }
}

/** A number also equals the text that spells it. */
function equalsOf(value: Value): Value[] {
  const twin = isNumeric(value) ? String(value) : typeof value === 'string' && jsonIn(value)
  return isNumeric(value) || isNumeric(twin) ? [value, twin as Value] : [sameJson(value)]
}
