import { messageOf, TextError } from '../../system/errors.js'
import { toNumeric } from '../../value/number.js'
import { keepingRecent } from '../../value/recent.js'
import type { Scalar } from '../../value/value.js'
import { handlebars } from './handlebars.js'
import { RESERVED_NAMES } from './helpers.js'
import { rootNames } from './root-values.js'

export type Program = hbs.AST.Program
export type PathNode = hbs.AST.PathExpression
export type HelperCall = hbs.AST.MustacheStatement | hbs.AST.SubExpression | hbs.AST.BlockStatement
export type Operand = hbs.AST.Expression

/** Many pairs have the same short expression. Only the tree of a template with blocks or partials is ever changed. */
const SHORT_AND_FLAT = /^[^#>^*]{1,120}$/
const parseShared = keepingRecent(1000, (source) => handlebars().parse(source))

/** Throws TextError. */
export function parseTemplate(source: string, file?: string): Program {
  try {
    if (file === undefined && SHORT_AND_FLAT.test(source)) return parseShared(source)
    return handlebars().parse(source, { srcName: file })
  } catch (error) {
    throw syntaxError(source, error)
  }
}

function syntaxError(source: string, error: unknown): TextError {
  const message = messageOf(error)
  const { lineNumber, column = 0 } = error as { lineNumber?: number; column?: number }
  const line = lineNumber ?? Number(/line (\d+)/.exec(message)?.[1] ?? 1)
  const lineStart = offsetOf(source, { line, column: 0 })
  const got = /got '(\w+)'/.exec(message)?.[1]
  let cause = message.replace(/ - \d+:\d+$/, '').split('\n', 1)[0] ?? ''
  if (got === 'EOF') cause = 'a block or an expression is never closed'
  else if (got === 'CLOSE_UNESCAPED') cause = 'Handlebars reads "}}}" as one token; write "}} }"'
  else if (got || cause.startsWith('Lexical')) cause = `cannot read the expression near "${message.split('\n')[1]}"`
  const offset = lineNumber ? lineStart + column : Math.max(lineStart, source.indexOf('{{', lineStart))
  return new TextError(`invalid template: ${cause}`, offset)
}

export function offsetOf(source: string, { line, column }: hbs.AST.Position): number {
  let start = 0
  for (let passed = 1; passed < line; passed++) start = source.indexOf('\n', start) + 1
  return start + column
}

export function isPath(node: Operand): node is PathNode {
  return node.type === 'PathExpression'
}

/** Whether a path is looked up from the root, as opposed to `this.x`, `../x` or `@index`. */
export function isPlainPath(path: PathNode): boolean {
  return !path.data && path.depth === 0 && !/^(\.|this\b)/.test(path.original)
}

/** The helper that a node calls. A bare `{{number}}` is a field. */
export function helperNameOf({ path, params, hash, type }: HelperCall): string | undefined {
  if (!isPath(path)) return undefined
  const takesArguments = params.length > 0 || !!hash || type === 'SubExpression'
  return takesArguments || RESERVED_NAMES.has(path.original) ? path.original : undefined
}

/** The name in `{{name}}`, if it may be a helper's where no field has it. */
export function bareNameOf(call: HelperCall): string | undefined {
  const { path, type } = call
  const isBare = type === 'MustacheStatement' && isPath(path) && isPlainPath(path) && path.parts.length === 1
  return isBare && helperNameOf(call) === undefined && !rootNames().includes(path.original) ? path.original : undefined
}

/** Outside blocks there are no fields, so a bare name can only be a helper. */
export function helperAtRoot(call: HelperCall): string | undefined {
  return helperNameOf(call) ?? bareNameOf(call)
}

/** The value of a literal. Numbers are read from the source, because the parser drops their digits. */
export function literalValue(node: Operand, source: string): Scalar | undefined {
  if (node.type === 'NullLiteral') return null
  if (node.type === 'NumberLiteral') {
    const written = source.slice(offsetOf(source, node.loc.start), offsetOf(source, node.loc.end))
    return toNumeric(written) ?? (node as hbs.AST.NumberLiteral).value
  }
  const hasValue = node.type === 'StringLiteral' || node.type === 'BooleanLiteral'
  return hasValue ? (node as hbs.AST.StringLiteral | hbs.AST.BooleanLiteral).value : undefined
}

/** State keys are flat and may hold dots, and header names have no case. */
export function normalParts(path: PathNode): string[] {
  const fromRoot = path.data && path.parts[0] === 'root'
  if (!fromRoot && !isPlainPath(path)) return path.parts
  const [first = '', second, ...rest] = path.parts.slice(fromRoot ? 1 : 0)
  const start = fromRoot ? ['root'] : []
  if (first === 'state' && second !== undefined) return [...start, first, [second, ...rest].join('.')]
  const isHeader = first === 'request' && second === 'headers'
  return isHeader ? [...start, first, second, ...rest.map((name) => name.toLowerCase())] : path.parts
}
