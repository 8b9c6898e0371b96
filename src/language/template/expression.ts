import { HttpError, messageOf } from '../../system/errors.js'
import { ExactNumber } from '../../value/value.js'
import { type Context, REQUEST_VALUES } from '../context.js'
import { type Destination, output } from './escape.js'
import { failedAt } from './failure.js'
import type { Argument, Helper, HelperSet, Named } from './helper.js'
import { beginRender, checkLength, checkSize, checkTime, countOutput } from './limits.js'
import { rootContext, rootValue, stateValue } from './root-values.js'
import { currentRound } from './rounds.js'
import * as syntax from './syntax.js'

// Expressions outside blocks run as closures rather than through the Handlebars runtime,
// which can only give text and sets itself up anew for every render.

export type Evaluate = (context: Context) => Argument
export type Render = (context: Context) => string

/** The template that an expression is part of. */
export interface Origin {
  source: string
  helpers: HelperSet
  file?: string
}

const NO_NAMED: Named = Object.freeze({})

export function runHelper(
  name: string,
  helper: Helper | undefined,
  args: Argument[],
  context: Context,
  named: Named,
): Argument {
  try {
    if (!helper) throw new Error('there is no such helper')
    const result = helper.run(args, context, named)
    if (typeof result === 'string') checkLength(result.length)
    checkTime()
    return result
  } catch (error) {
    const message = `${name}: ${messageOf(error)}`
    // The request may be at fault, as with an XML bomb.
    throw error instanceof HttpError ? new HttpError(error.status, message) : new Error(message)
  }
}

/** Compiles a template that is one expression. */
export function compileValue(call: syntax.HelperCall, origin: Origin): Evaluate {
  const evaluate = compileCall(call, origin)
  if (syntax.helperAtRoot(call) === undefined) return evaluate
  return (context) => {
    beginRender()
    const value = evaluate(context)
    countOutput(checkSize(value) - 1)
    return value
  }
}

function compileCall(call: syntax.HelperCall, origin: Origin): Evaluate {
  const name = syntax.helperAtRoot(call)
  if (name === undefined) return compileOperand(call.path, origin)
  const helper = origin.helpers.get(name)
  const { start } = call.loc
  const args = call.params.map((param) => compileOperand(param, origin))
  const named = call.hash?.pairs.map(({ key, value }) => ({ key, evaluate: compileOperand(value, origin) }))
  return (context) => {
    const values = args.map((evaluate) => evaluate(context))
    const options = named ? Object.fromEntries(named.map(({ key, evaluate }) => [key, evaluate(context)])) : NO_NAMED
    try {
      return runHelper(name, helper, values, context, options)
    } catch (error) {
      throw failedAt(error, origin, start)
    }
  }
}

function compileOperand(operand: syntax.Operand, origin: Origin): Evaluate {
  if (operand.type === 'SubExpression') return compileCall(operand as syntax.HelperCall, origin)
  if (syntax.isPath(operand)) return compilePath(operand)
  const value = syntax.literalValue(operand, origin.source)
  return () => value
}

function compilePath(path: syntax.PathNode): Evaluate {
  if (path.data && path.parts[0] !== 'root') {
    const name = (['index', 'first', 'last', 'total'] as const).find((known) => known === path.parts.join('.'))
    return () => name && currentRound(path.depth)?.[name]
  }
  if (path.depth > 0) return () => undefined
  const [first, ...below] = syntax.normalParts(path).slice(path.data ? 1 : 0)
  if (first === undefined) return rootContext
  const [second, ...rest] = below
  if (first === 'state' && second !== undefined) return (context) => stateValue(context, second)
  const field = first === 'request' && second !== undefined && REQUEST_VALUES.get(second)
  return field ? (context) => follow(field.read(context), rest) : (context) => follow(rootValue(context, first), below)
}

/** As in Handlebars: own properties only, which includes a list's `length`. */
function follow(start: Argument, steps: string[]): Argument {
  let value = start
  for (const step of steps) {
    if (value === undefined || value === null || value instanceof ExactNumber) return undefined
    const holder = typeof value === 'object' ? value : Object(value)
    value = Object.hasOwn(holder, step) ? holder[step] : undefined
  }
  return value
}

/** Undefined if the template has blocks or partials. */
export function compileFlat(program: syntax.Program, origin: Origin, destination: Destination): Render | undefined {
  const parts: Render[] = []
  let contentLength = 0
  for (const statement of program.body) {
    if (statement.type === 'ContentStatement') {
      const { value } = statement as hbs.AST.ContentStatement
      parts.push(() => value)
      contentLength += value.length
    } else if (statement.type === 'MustacheStatement') {
      const mustache = statement as hbs.AST.MustacheStatement
      const evaluate = compileCall(mustache, origin)
      const isJson = syntax.helperNameOf(mustache) === 'json'
      const into = mustache.escaped ? destination : 'text'
      parts.push((context) => output(into, evaluate(context), isJson))
    } else if (statement.type !== 'CommentStatement') {
      return undefined
    }
  }
  return (context) => {
    beginRender()
    countOutput(contentLength)
    let text = ''
    for (const part of parts) text += part(context)
    return text
  }
}
