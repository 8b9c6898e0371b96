import { messageOf, TextError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { plural } from '../../value/units.js'
import { BODY_IS_TEXT, REQUEST_VALUES, ROOT_VALUES } from '../context.js'
import type { Origin } from './expression.js'
import type { Argument, HelperSet } from './helper.js'
import { helperAdvice, nameAdvice } from './name-advice.js'
import { rootNames } from './root-values.js'
import * as syntax from './syntax.js'

/** What a template refers to, and what is wrong with it. */
export interface Inspection {
  errors: TextError[]
  /** Names that are wrong when the template is rendered from the root, though a partial may be given them. */
  rootErrors: TextError[]
  partials: { name: string; offset: number }[]
  /** An empty one stands for the state as a whole. */
  stateKeys: string[]
  /** Whether it may look at the request's body. */
  needsBody: boolean
  /** Whether a helper in it may need to be interrupted. */
  mayStall: boolean
  /** Paths that are looked up from the root. */
  rootPaths: { parts: string[]; offset: number }[]
}

export const BUILT_IN_BLOCKS = ['if', 'unless', 'each', 'with']

export function inspectTemplate(program: syntax.Program, origin: Origin): Inspection {
  const { source, helpers } = origin
  const found: Inspection = {
    errors: [],
    rootErrors: [],
    partials: [],
    stateKeys: [],
    rootPaths: [],
    needsBody: false,
    mayStall: false,
  }
  const inlinePartials = new Set(['@partial-block'])
  const at = (node: hbs.AST.Node): number => syntax.offsetOf(source, node.loc.start)
  const fail = (node: hbs.AST.Node, message: string): void => void found.errors.push(new TextError(message, at(node)))

  function visitProgram(node: syntax.Program | undefined, atRoot: boolean): void {
    for (const statement of node?.body ?? []) {
      if (statement.type === 'MustacheStatement') visitCall(statement as syntax.HelperCall, atRoot)
      else if (statement.type === 'BlockStatement') visitBlock(statement as hbs.AST.BlockStatement, atRoot)
      else if (statement.type.startsWith('Partial')) visitPartial(statement as hbs.AST.PartialBlockStatement, atRoot)
      else if (statement.type.startsWith('Decorator')) visitDecorator(statement as hbs.AST.BlockStatement)
    }
  }

  function visitBlock(block: hbs.AST.BlockStatement, atRoot: boolean): void {
    const name = syntax.helperNameOf(block) ?? block.path.original
    if (BUILT_IN_BLOCKS.includes(name)) {
      if (block.params.length !== 1) fail(block, `#${name} takes one argument`)
      visitOperands(block, atRoot)
    } else {
      visitCall(block, atRoot)
    }
    const callsHelper = syntax.helperNameOf(block) !== undefined && !BUILT_IN_BLOCKS.includes(name)
    const keepsContext = name === 'if' || name === 'unless' || (callsHelper && !block.program?.blockParams)
    visitProgram(block.program, atRoot && keepsContext)
    visitProgram(block.inverse, atRoot)
  }

  function visitPartial(partial: hbs.AST.PartialBlockStatement, atRoot: boolean): void {
    // A name that is worked out per request would let a request choose what is rendered.
    if (partial.name.type === 'SubExpression') fail(partial, 'a partial needs a fixed name')
    else if (!partial.program) found.partials.push({ name: String(partial.name.original), offset: at(partial.name) })
    if (partial.params.length > 1) fail(partial, 'a partial takes one context, and further values as name=value')
    visitOperands(partial, atRoot)
    visitProgram(partial.program, false)
  }

  function visitDecorator(decorator: hbs.AST.BlockStatement): void {
    const [name] = decorator.params
    if (decorator.path.original === 'inline' && name) inlinePartials.add(String(syntax.literalValue(name, source)))
    else fail(decorator, 'the only decorator is {{#*inline "name"}}')
    visitProgram(decorator.program, false)
  }

  function visitCall(call: syntax.HelperCall, atRoot: boolean): void {
    const bare = atRoot ? syntax.bareNameOf(call) : undefined
    const name = syntax.helperNameOf(call)
    const helper = helpers.get(name ?? bare ?? '')
    const mistake = name !== undefined && mistakeInCall(name, call, origin)
    if (mistake) fail(call.path, mistake)
    found.needsBody ||= !!helper?.needsBody
    found.mayStall ||= !!helper?.mayStall
    if (name === undefined && helper?.arity[0] !== 0) visitOperand(call.path, atRoot)
    visitOperands(call, atRoot)
  }

  function visitOperands({ params, hash }: Pick<syntax.HelperCall, 'params' | 'hash'>, atRoot: boolean): void {
    for (const operand of [...params, ...(hash?.pairs ?? []).map(({ value }) => value)]) visitOperand(operand, atRoot)
  }

  function visitOperand(operand: syntax.Operand, atRoot: boolean): void {
    if (operand.type === 'SubExpression') visitCall(operand as syntax.HelperCall, atRoot)
    if (!syntax.isPath(operand)) return
    found.needsBody ||= mayReachBody(operand, atRoot)
    const parts = syntax.normalParts(operand)
    const [first, ...below] = parts.slice(operand.data ? 1 : 0)
    if (first === 'state') found.stateKeys.push(below.join('.'))
    if (!syntax.isPlainPath(operand)) return
    if (atRoot) found.rootPaths.push({ parts, offset: at(operand) })
    const message = atRoot && unknownName(parts, helpers)
    if (message) found.rootErrors.push(new TextError(message, at(operand)))
  }

  visitProgram(program, true)
  return { ...found, partials: found.partials.filter(({ name }) => !inlinePartials.has(name)) }
}

/** The root or the request as a whole counts too, since a block or a helper may go on from there. */
function mayReachBody(path: syntax.PathNode, atRoot: boolean): boolean {
  const fromRoot = path.data && path.parts[0] === 'root'
  const [first, second] = path.parts.slice(fromRoot ? 1 : 0)
  if (first === undefined) return atRoot || fromRoot || path.depth > 0
  if (first !== 'request') return !!ROOT_VALUES.get(first)?.needsBody
  return second === undefined || !!REQUEST_VALUES.get(second)?.needsBody
}

function mistakeInCall(
  name: string,
  { params, hash }: syntax.HelperCall,
  { source, helpers }: Origin,
): string | undefined {
  if (BUILT_IN_BLOCKS.includes(name)) return `"${name}" is a block: {{#${name} …}}…{{/${name}}}`
  const helper = helpers.get(name)
  if (!helper)
    return `unknown helper "${name}"${
      helperAdvice(
        name,
        params.map((param) => syntax.literalValue(param, source)),
      ) || didYouMean(name, [...helpers.keys(), ...BUILT_IN_BLOCKS])
    }`
  const [fewest, most] = helper.arity
  if (params.length < fewest) return `"${name}" needs ${plural(fewest, 'argument')}, but has ${params.length}`
  if (params.length > most) return `"${name}" takes at most ${plural(most, 'argument')}, but has ${params.length}`
  const pairs = hash?.pairs ?? []
  const unknown = helper.named && pairs.find(({ key }) => !helper.named?.includes(key))
  if (unknown) return `"${name}" has no option "${unknown.key}"${didYouMean(unknown.key, helper.named ?? [])}`
  try {
    const literal = (operand: syntax.Operand): Argument => syntax.literalValue(operand, source)
    helper.check?.(params.map(literal), Object.fromEntries(pairs.map(({ key, value }) => [key, literal(value)])))
    return undefined
  } catch (error) {
    return `${name}: ${messageOf(error)}`
  }
}

function unknownName(parts: string[], helpers: HelperSet): string | undefined {
  const [first = '', second, third] = parts
  if (first === 'request' && second === 'body' && third !== undefined && third !== 'length') return BODY_IS_TEXT
  if (!rootNames().includes(first) && [...helpers.keys()].includes(first))
    return `"${first}" is a helper: give it its arguments, in parentheses if it is itself an argument`
  if (!rootNames().includes(first)) {
    const remedy = nameAdvice(parts) || didYouMean(first, [...rootNames(), ...helpers.keys()])
    return `unknown helper or name "${first}"${remedy || '; templates see request, state and fixtures, and render: false serves braces as they are'}`
  }
  if (first !== 'request' || second === undefined || REQUEST_VALUES.has(second)) return undefined
  return `a request has no "${second}"${nameAdvice(parts) || didYouMean(second, REQUEST_VALUES.keys())}`
}
