import { TextError } from '../../system/errors.js'
import { looselyEqual, order } from '../../value/compare.js'
import { backtrackingWarning } from '../../value/regex.js'
import { isMap, isScalar, type Scalar, type Value } from '../../value/value.js'
import type { Context } from '../context.js'
import { type Name, type Reader, resolveName } from './names.js'
import { type Comparison, type Expression, parseCondition } from './parse.js'
import { renderedName } from './render.js'

/** A state key that a pair reads or writes, and the values that it names for it. */
export interface StateMention {
  key: string
  scoped: boolean
  values: Scalar[]
  /** Other values have a meaning too, as with `count > 3`. */
  open: boolean
  isWrite?: boolean
}

/** A read that may find any value. An empty key stands for keys whose names are not known at load. */
export const readOf = (key: string): StateMention => ({ key, scoped: false, values: [], open: true })

export interface Condition {
  source: string
  holds(context: Context): boolean
  names: Name[]
  mentions: StateMention[]
  /** What is legal, but most likely not meant. */
  warnings: TextError[]
}

const COMPARE: Record<Comparison, (left: Value | undefined, right: Value | undefined) => boolean> = {
  '==': looselyEqual,
  '!=': (left, right) => !looselyEqual(left, right),
  '<': (left, right) => order(left, right) < 0,
  '<=': (left, right) => order(left, right) <= 0,
  '>': (left, right) => order(left, right) > 0,
  '>=': (left, right) => order(left, right) >= 0,
}

/** The text "false" is false because state set from a command line is always text. */
function isTrue(value: Value | undefined): boolean {
  return value !== undefined && value !== null && value !== false && value !== 'false'
}

/** `given` are the names that are no state keys, such as those of `let`. Throws TextError. */
export function compileCondition(source: string, given: readonly string[] = []): Condition {
  const names: Name[] = []
  const mentions: StateMention[] = []
  const warnings: TextError[] = []

  /** Two unset keys are equal, so a forgotten colon would make a condition hold just when it should not. */
  function warnOfBareValue(value: Expression): void {
    const [word, ...rest] = value.type === 'name' ? value.path : []
    if (value.type !== 'name' || rest.length > 0 || word === 'request_variant' || given.includes(word ?? '')) return
    warnings.push(
      new TextError(
        `"${word}" is read as a state key; write :${word} for the value, or state.${word} to be plain`,
        value.offset,
      ),
    )
  }

  /** `comparedWith` is what the expression is tested against: given values, or undefined for any. */
  function compile(expression: Expression, comparedWith?: Scalar[]): Reader {
    switch (expression.type) {
      case 'literal':
        return () => expression.value
      case 'random':
        return (context) => context.random()
      case 'render': {
        const name = renderedName(expression.template, expression.offset, given)
        names.push(name)
        for (const key of name.stateKeys) mentions.push(readOf(key))
        return name.read
      }
      case 'name': {
        const name = resolveName(expression.path, expression.offset, given)
        names.push(name)
        if (name.warning) warnings.push(new TextError(name.warning, expression.offset))
        if (name.state) {
          const open = !comparedWith || comparedWith === FLAG_VALUES
          mentions.push({ ...name.state, values: comparedWith?.filter((value) => value !== null) ?? [], open })
        }
        return name.read
      }
      case 'list': {
        expression.items.forEach(warnOfBareValue)
        const items = expression.items.map((item) => compile(item))
        return (context) => items.map((item) => item(context) ?? null)
      }
      case 'all':
      case 'any': {
        const tests = expression.items.map(compileTest)
        const quantifier = expression.type === 'all' ? 'every' : 'some'
        return (context) => tests[quantifier]((test) => test(context))
      }
      case 'not': {
        const test = compileTest(expression.operand)
        return (context) => !test(context)
      }
      case 'compare': {
        const isEquality = expression.sign === '==' || expression.sign === '!='
        if (isEquality && expression.left.type === 'name' && expression.left.path.length === 1)
          warnOfBareValue(expression.right)
        const left = compile(expression.left, isEquality ? literalsOf([expression.right]) : undefined)
        const right = compile(expression.right, isEquality ? literalsOf([expression.left]) : undefined)
        const compare = COMPARE[expression.sign]
        return (context) => compare(left(context), right(context))
      }
      case 'matches': {
        const subject = compile(expression.subject)
        const warning = backtrackingWarning(expression.regex)
        if (warning) warnings.push(new TextError(warning, Math.max(0, source.indexOf(expression.regex.source))))
        return (context) => {
          const value = subject(context)
          return isScalar(value) && value !== null && expression.regex.test(String(value))
        }
      }
      case 'includes': {
        const container = compile(expression.container)
        const choices = expression.container.type === 'list' ? literalsOf(expression.container.items) : undefined
        const item = compile(expression.item, choices)
        return (context) => includes(container(context), item(context))
      }
    }
  }

  function compileTest(expression: Expression): Condition['holds'] {
    const read = compile(expression, FLAG_VALUES)
    return (context) => isTrue(read(context))
  }

  return { source, holds: compileTest(parseCondition(source)), names, mentions, warnings }
}

const FLAG_VALUES = [true, false]

/** The values, if all are literals. */
function literalsOf(expressions: Expression[]): Scalar[] | undefined {
  const values = expressions.flatMap((item) => (item.type === 'literal' ? [item.value] : []))
  return values.length === expressions.length ? values : undefined
}

function includes(container: Value | undefined, item: Value | undefined): boolean {
  if (Array.isArray(container)) return container.some((candidate) => looselyEqual(candidate, item))
  if (!isScalar(item) || item === null) return false
  if (isMap(container)) return Object.hasOwn(container, String(item))
  return typeof container === 'string' && container.includes(String(item))
}

/** The condition of a response that has none: the state key `situation` equals its name. */
export function situationCondition(name: string): Condition {
  return compileCondition(`state.situation == "${name.replace(/["\\]/g, '\\$&')}"`)
}
