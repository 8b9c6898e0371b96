import { messageOf } from '../data/errors.js'
import { toText } from '../data/stringify-json.js'
import { ExactNumber } from '../data/value.js'
import { BODY_NEEDED } from '../request/mock-request.js'
import { REQUEST_FIELDS, type Scene } from '../request/scene.js'
import { rootContext, rootValue, stateValue } from './context.js'
import { type Destination, escapeFor } from './escape.js'
import type { Argument, Helper, Named } from './helper.js'
import { HELPERS } from './helpers.js'
import * as syntax from './syntax.js'

// Expressions outside blocks run as closures rather than through the Handlebars runtime,
// which can only give text and sets itself up anew for every render.

export type Evaluate = (scene: Scene) => Argument
export type Render = (scene: Scene) => string

const NO_NAMED: Named = Object.freeze({})

export function runHelper(name: string, args: Argument[], scene: Scene, named: Named): Argument {
  try {
    return (HELPERS.get(name) as Helper).run(args, scene, named)
  } catch (error) {
    throw error === BODY_NEEDED ? error : new Error(`${name}: ${messageOf(error)}`)
  }
}

export function compileCall(call: syntax.Call, source: string): Evaluate {
  const name = syntax.helperNameOf(call)
  if (name === undefined) return compileOperand(call.path, source)
  const args = call.params.map((param) => compileOperand(param, source))
  const named = call.hash?.pairs.map(({ key, value }) => ({ key, evaluate: compileOperand(value, source) }))
  return (scene) => {
    const values = args.map((evaluate) => evaluate(scene))
    const options = named ? Object.fromEntries(named.map(({ key, evaluate }) => [key, evaluate(scene)])) : NO_NAMED
    return runHelper(name, values, scene, options)
  }
}

function compileOperand(operand: syntax.Operand, source: string): Evaluate {
  if (operand.type === 'SubExpression') return compileCall(operand as syntax.Call, source)
  if (syntax.isPath(operand)) return compilePath(operand)
  const value = syntax.literalValue(operand, source)
  return () => value
}

function compilePath(path: syntax.PathNode): Evaluate {
  if (path.depth > 0 || (path.data && path.parts[0] !== 'root')) return () => undefined
  const [first, ...below] = syntax.normalParts(path).slice(path.data ? 1 : 0)
  if (first === undefined) return rootContext
  const [second, ...rest] = below
  if (first === 'state' && second !== undefined) return (scene) => stateValue(scene, second)
  const field = first === 'request' && second !== undefined && REQUEST_FIELDS.get(second)
  return field ? (scene) => follow(field(scene), rest) : (scene) => follow(rootValue(scene, first), below)
}

/** As in Handlebars: own properties only, which includes a list's `length`. */
function follow(start: Argument, steps: string[]): Argument {
  let value = start
  for (const step of steps) {
    if (value === undefined || value === null || value instanceof ExactNumber) return undefined
    value = Object.hasOwn(Object(value), step) ? Object(value)[step] : undefined
  }
  return value
}

/** Undefined if the template has blocks or partials. */
export function compileFlat(program: syntax.Program, source: string, destination: Destination): Render | undefined {
  const parts: Render[] = []
  for (const statement of program.body) {
    if (statement.type === 'ContentStatement') {
      const { value } = statement as hbs.AST.ContentStatement
      parts.push(() => value)
    } else if (statement.type === 'MustacheStatement') {
      const mustache = statement as hbs.AST.MustacheStatement
      const evaluate = compileCall(mustache, source)
      const isJson = syntax.helperNameOf(mustache) === 'json'
      const into = mustache.escaped ? destination : 'text'
      parts.push((scene) => escapeFor(into, toText(evaluate(scene)), isJson))
    } else if (statement.type !== 'CommentStatement') {
      return undefined
    }
  }
  return (scene) => {
    let text = ''
    for (const part of parts) text += part(scene)
    return text
  }
}
