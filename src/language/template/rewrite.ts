import { ExactNumber } from '../../value/value.js'
import { BUILT_IN_BLOCKS } from './inspect.js'
import { rootNames } from './root-values.js'
import * as syntax from './syntax.js'

/**
 * Routes a template's output, helper calls and loop bodies through a few internal helpers. That gives escaping
 * by destination and a bound on work, and spares Handlebars from wrapping every helper on every render.
 */
export function rewriteProgram(program: syntax.Program, source: string): syntax.Program {
  const { loc } = program
  const path = (name: string): syntax.PathNode => ({
    type: 'PathExpression',
    data: false,
    depth: 0,
    parts: [name],
    original: name,
    loc,
  })
  const text = (value: string): syntax.Operand =>
    ({ type: 'StringLiteral', value, original: value, loc }) as syntax.Operand
  const internal = (type: string, name: string, params: syntax.Operand[], hash?: hbs.AST.Hash): syntax.HelperCall =>
    ({
      type,
      path: path(name),
      params,
      hash,
      escaped: false,
      strip: { open: false, close: false },
      loc,
    }) as syntax.HelperCall

  function operand(node: syntax.Operand): syntax.Operand {
    if (node.type === 'SubExpression') return expression(node as syntax.HelperCall)
    if (syntax.isPath(node)) return lookup(node)
    const value = syntax.literalValue(node, source)
    return value instanceof ExactNumber ? internal('SubExpression', '$call', [text('number'), text(value.text)]) : node
  }

  /** Inside a block, `request.path` and the like are looked for at the root if the block's own value has none. */
  function lookup(node: syntax.PathNode): syntax.Operand {
    const parts = syntax.normalParts(node)
    const [first = ''] = parts
    const own = { ...node, parts: node.data ? parts : node.parts }
    const mayBeRoot =
      syntax.isPlainPath(node) && rootNames().includes(first) && (parts.length > 1 || first === 'request_variant')
    if (!mayBeRoot) return own
    return internal('SubExpression', '$either', [
      own,
      { ...node, data: true, parts: ['root', ...parts], original: '@root' } as syntax.PathNode,
    ])
  }

  function operands({
    params,
    hash,
  }: Pick<syntax.HelperCall, 'params' | 'hash'>): Pick<syntax.HelperCall, 'params' | 'hash'> {
    const pairs = hash?.pairs.map((pair) => ({ ...pair, value: operand(pair.value) }))
    return { params: params.map(operand), hash: hash && { ...hash, pairs } }
  }

  function expression(call: syntax.HelperCall): syntax.Operand {
    const name = syntax.helperNameOf(call)
    const bare = syntax.bareNameOf(call)
    if (bare !== undefined) return internal('SubExpression', '$bare', [text(bare), operand(call.path)])
    if (name === undefined) return operand(call.path)
    const { params, hash } = operands(call)
    return { ...internal('SubExpression', '$call', [text(name), ...params], hash), loc: call.loc }
  }

  function statement(node: hbs.AST.Statement): hbs.AST.Statement {
    if (node.type === 'ContentStatement' || node.type === 'CommentStatement') return node
    if (node.type === 'MustacheStatement') {
      const mustache = node as hbs.AST.MustacheStatement
      const form = syntax.helperNameOf(mustache) === 'json' ? 'json' : 'text'
      return internal(node.type, '$write', [expression(mustache), text(mustache.escaped ? form : 'raw')])
    }
    const block = node as hbs.AST.BlockStatement
    const rewritten = { ...block, ...operands(block), program: body(block.program), inverse: body(block.inverse) }
    const name = node.type === 'BlockStatement' ? syntax.helperNameOf(block) : undefined
    if (name === 'if' || name === 'unless')
      rewritten.params = [internal('SubExpression', '$truth', rewritten.params, block.hash)]
    if (name === undefined || BUILT_IN_BLOCKS.includes(name)) return rewritten
    return { ...rewritten, path: path('$block'), params: [text(name), ...rewritten.params] } as hbs.AST.BlockStatement
  }

  function body(node: syntax.Program): syntax.Program {
    if (!node) return node
    const contents = node.body.filter(({ type }) => type === 'ContentStatement') as hbs.AST.ContentStatement[]
    const length = contents.reduce((sum, { value }) => sum + value.length, 0)
    const step = internal('MustacheStatement', '$step', [text(String(length))])
    return { ...node, body: [step, ...node.body.map(statement)] }
  }

  return body(program)
}
