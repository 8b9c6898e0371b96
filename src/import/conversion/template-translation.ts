import Handlebars from 'handlebars'
import type { Destination } from '../../language/template/escape.js'
import { HELPERS } from '../../language/template/helpers.js'
import { BUILT_IN_BLOCKS } from '../../language/template/inspect.js'
import * as syntax from '../../language/template/syntax.js'
import { Template } from '../../language/template/template.js'
import { messageOf } from '../../system/errors.js'
import { ForeignCall } from './foreign-call.js'
import { type Piece, printTemplate } from './print-template.js'
import type { Section } from './section.js'
import { asList, type Code, call, isList, isTest, literal, member } from './template-code.js'
import { type Assignments, isRandom, TemplateVariables } from './template-variables.js'
import { attempt, unsupported } from './unsupported.js'

/** Gives empty code for a helper that prints nothing. */
export type HelperTranslation = (foreign: ForeignCall, translation: TemplateTranslation) => Code
export type BlockTranslation = (
  foreign: ForeignCall,
  block: hbs.AST.BlockStatement,
  translation: TemplateTranslation,
) => Piece[]

/** Another server's kind of Handlebars. */
export interface Dialect {
  keepsBlockLines: boolean
  helpers: ReadonlyMap<string, HelperTranslation>
  blocks?: ReadonlyMap<string, BlockTranslation>
  /** Translates a path, if it begins with one of the server's own names. */
  root?(parts: string[], translation: TemplateTranslation): Code | undefined
  /** What a name that the server does not know stands for. Without it, the tag is unsupported. */
  unknown?: Code
  /** A test that is true here just where the server's `#if` takes the value for true. */
  truth?(code: Code): Code
  /** The value as `#each` should see it. */
  items?(code: Code): Code
  variables: {
    /** The blocks whose content runs as often as a value says. */
    loops: readonly string[]
    /** Which argument names the variable, if the call sets one. */
    assignedBy(foreign: ForeignCall, isBlock: boolean): string | number | undefined
    /** Whether what a loop sets still holds after it. */
    outlastLoops: boolean
  }
  /** The value as a tag prints it. */
  printed?(code: Code): Code
  /** Respells what this parser would read differently from the server's. */
  respell?(source: string): string
  /** What stands for a tag with no counterpart, given the source around it. Undefined keeps the tag as plain text. */
  standIn?(before: string, after: string, destination: Destination): string | undefined
  /** Whether the server HTML-escapes what `{{name}}` gives. */
  escapes(name: string): boolean
}

export const renamed =
  (helper: string): HelperTranslation =>
  (foreign) =>
    call(helper, ...foreign.positional())

const LONGEST_QUOTE = 80
const LOOP_DATA = ['index', 'key', 'first', 'last', 'total']
const NEEDS_NO_ESCAPE =
  /^@(index|total)$|^request\.method$|^\((uuid|remember|randomInt|length|add|subtract|multiply|divide|mod|faker "number)\b/

/** Rewrites one foreign template in mockctl's terms. A tag with no counterpart is listed, and stays as plain text. */
export class TemplateTranslation {
  private readonly source: string
  readonly #variables = new TemplateVariables()
  /** The names that blocks around the current tag give to their values. */
  readonly #blockNames: string[] = []
  /** Random values that the current tag has assigned. What follows it goes into a block that holds each. */
  readonly #held: { name: string; code: Code }[] = []
  #heldCount = 0
  /** The variables that loops around the current tag change, each with the name that it is remembered under. */
  #remembered = new Map<string, Code>()
  /** How many blocks around the current tag have a context of their own. */
  #contexts = 0
  /** The tests that must hold for the current tag to run. Undefined stands for a block such as a loop. */
  readonly guards: (Code | undefined)[] = []

  constructor(
    private readonly written: string,
    private readonly dialect: Dialect,
    private readonly destination: Destination,
    private readonly place: { section: Section; key: string },
  ) {
    this.source = dialect.respell?.(written) ?? written
  }

  run(): string {
    let program: syntax.Program
    try {
      program = Handlebars.parse(this.source, { ignoreStandalone: this.dialect.keepsBlockLines })
    } catch (error) {
      const cause = messageOf(error).split('\n', 1)[0]?.replace(/:$/, '')
      this.place.section.omit(this.place.key, `the template cannot be read (${cause}), so it is served as plain text`)
      return printTemplate([this.written])
    }
    return printTemplate(this.#statements(program.body))
  }

  /** The whole template as one value. */
  value(): Code {
    try {
      return this.valueInside(Handlebars.parse(this.source))
    } catch (error) {
      return unsupported(messageOf(error).split('\n', 1)[0] ?? '')
    }
  }

  /** The content of a block. */
  inside(program: syntax.Program | undefined, hasContext = false): Piece[] {
    const names = program?.blockParams ?? []
    this.#blockNames.push(...names)
    this.#contexts += Number(hasContext)
    const [pieces, assigned] = this.#branch(undefined, program)
    this.#contexts -= Number(hasContext)
    this.#blockNames.length -= names.length
    for (const name of assigned.keys()) this.#variables.set(name, undefined)
    return pieces
  }

  /** The content of a block that runs once if the test holds. */
  insideIf(test: Code, program: syntax.Program | undefined): Piece[] {
    const [pieces, assigned] = this.#branch(test, program)
    this.#variables.join(test, assigned, new Map())
    return pieces
  }

  #branch(test: Code | undefined, program: syntax.Program | undefined): [Piece[], Assignments] {
    this.guards.push(test)
    try {
      return this.#variables.inBlock(() => this.#statements(program?.body))
    } finally {
      this.guards.pop()
    }
  }

  /** The content of a block, as one text. */
  valueInside(program: syntax.Program | undefined): Code {
    const parts = (program?.body ?? []).flatMap((node) => {
      if (node.type === 'CommentStatement') return []
      if (node.type === 'ContentStatement') return literal((node as hbs.AST.ContentStatement).value)
      if (node.type === 'MustacheStatement') return this.#printed(node as syntax.HelperCall) || []
      return node.type === 'BlockStatement'
        ? this.#choice(node as hbs.AST.BlockStatement)
        : unsupported('it holds a partial')
    })
    const [first = '""'] = parts
    return parts.length <= 1 && first.startsWith('"') ? first : call('concat', ...parts)
  }

  /** A tag that prints this value. */
  print(code: Code, { isEscaped }: { isEscaped: boolean } = { isEscaped: false }): Piece[] {
    if (code === '' || code === '""') return []
    const bare = check(code)
    const isPlain = NEEDS_NO_ESCAPE.test(code)
    return [{ tag: isPlain || isEscaped || this.destination === 'text' ? `{{${bare}}}` : `{{{${bare}}}}` }]
  }

  block(name: string, args: Code[], content: Piece[], otherwise: Piece[] = []): Piece[] {
    for (const code of args) if (code.startsWith('(')) check(code)
    const tag = (text: string): Piece => ({ tag: `{{${text}}}`, isBlock: true })
    const rest = otherwise.length > 0 ? [tag('else'), ...otherwise] : []
    return [tag(`#${name} ${args.join(' ')}`), ...content, ...rest, tag(`/${name}`)]
  }

  /** For code that is to be written more than once. */
  repeatable(code: Code): Code {
    return isRandom(code) ? unsupported('a random value cannot be used twice') : code
  }

  /** Gives code that prints nothing. */
  assign(name: unknown, code: Code): Code {
    const key = this.#remembered.get(String(name))
    if (key) return call('remember', key, code)
    if (isRandom(code)) {
      check(code)
      const held = `${String(name)
        .replace(/\W/g, '')
        .replace(/^(?![a-z])/i, 'value')}_${++this.#heldCount}`
      this.#held.push({ name: held, code })
      this.#variables.set(String(name), member(held, ['0']))
    } else {
      this.#variables.set(String(name), code)
    }
    return ''
  }

  variable(name: string): Code | undefined {
    return this.#variables.get(name)
  }

  differs(reason: string): void {
    this.place.section.omitRecurring(this.place.key, reason)
  }

  call(node: syntax.HelperCall): ForeignCall {
    return new ForeignCall(node, this.source, (operand) => this.#operand(operand))
  }

  #statements(nodes: hbs.AST.Statement[] = []): Piece[] {
    const pieces: Piece[] = []
    const closing: Piece[] = []
    const heldHere: string[] = []
    for (const node of nodes) {
      pieces.push(
        ...attempt(
          () => this.#statement(node),
          (reason) => this.#asPlainText(node, reason),
        ),
      )
      for (const { name, code } of this.#held.splice(0)) {
        // As a block, `list` keeps the context, and is true whatever it holds.
        pieces.push({ tag: `{{#list (concat ${code}) as |${name}|}}`, isBlock: true })
        closing.push({ tag: '{{/list}}', isBlock: true })
        heldHere.push(name)
      }
    }
    this.#variables.forgetUsers(heldHere)
    return [...pieces, ...closing]
  }

  #asPlainText(node: hbs.AST.Statement, reason: string): Piece[] {
    const [start, end] = [node.loc.start, node.loc.end].map((position) => syntax.offsetOf(this.source, position))
    const text = this.source.slice(start, end)
    const whole = /^.*?\}\}+/s.exec(text)?.[0] ?? text
    const tag = whole.length > LONGEST_QUOTE ? `${whole.slice(0, LONGEST_QUOTE)}…}}` : whole
    const standIn = this.dialect.standIn?.(this.source.slice(0, start), this.source.slice(end), this.destination)
    const { inverse } = node as Partial<hbs.AST.BlockStatement>
    const takesElse = standIn !== undefined && inverse !== undefined
    const outcome =
      standIn === undefined ? 'stays as plain text' : `gives ${takesElse ? 'its else' : standIn || 'nothing'}`
    this.place.section.omit(this.place.key, `${tag} ${outcome}: ${reason}`)
    return takesElse ? this.#statements(inverse.body) : [standIn ?? text]
  }

  #statement(node: hbs.AST.Statement): Piece[] {
    if (node.type === 'ContentStatement') return [(node as hbs.AST.ContentStatement).value]
    if (node.type === 'CommentStatement') return []
    if (node.type === 'MustacheStatement') return this.#mustache(node as hbs.AST.MustacheStatement)
    if (node.type === 'BlockStatement') return this.#block(node as hbs.AST.BlockStatement)
    return unsupported('partials are not imported')
  }

  #mustache(node: hbs.AST.MustacheStatement): Piece[] {
    const code = this.#printed(node)
    const isEscaped = node.escaped && this.dialect.escapes(this.call(node).name)
    if (code !== '' && isEscaped && !NEEDS_NO_ESCAPE.test(code) && this.destination !== 'html') {
      this.differs('values are escaped as the content type needs, where the original escapes them for HTML')
    }
    return this.print(code, { isEscaped })
  }

  #block(node: hbs.AST.BlockStatement): Piece[] {
    const foreign = this.call(node)
    const own = this.dialect.blocks?.get(foreign.name)
    const translate = (): Piece[] => (own ? own(foreign, node, this) : this.#plainBlock(foreign, node))
    const pieces = this.dialect.variables.loops.includes(foreign.name) ? this.#loop(node, translate) : translate()
    foreign.finish()
    return pieces
  }

  /** No one expression stands for a variable that changes from round to round, so the template remembers its value. */
  #loop(node: hbs.AST.BlockStatement, translate: () => Piece[]): Piece[] {
    const outer = this.#remembered
    const changed = [...new Set(this.#assignedIn(node))].map((name) => {
      const [key, before] = [literal(`${name} ${++this.#heldCount}`), this.#variables.peek(name)]
      const recalled = call('recall', key)
      return { name, key, before, code: before && isList(before) ? call('list', recalled) : recalled }
    })
    const pieces = changed.flatMap(({ key, before = 'null' }) => this.print(call('remember', key, before)))
    this.#remembered = new Map([...outer, ...changed.map(({ name, key }) => [name, key] as const)])
    for (const { name, code } of changed) this.#variables.set(name, code)
    try {
      pieces.push(...translate())
    } finally {
      this.#remembered = outer
      for (const { name, before } of changed) {
        if (before === undefined) this.#variables.unset(name)
        else this.#variables.set(name, before)
      }
    }
    if (!this.dialect.variables.outlastLoops) return pieces
    return [...pieces, ...changed.flatMap(({ name, code }) => this.print(this.assign(name, code)))]
  }

  #assignedIn(node: hbs.AST.Statement): string[] {
    if (node.type !== 'MustacheStatement' && node.type !== 'BlockStatement') return []
    const block = node as hbs.AST.BlockStatement
    const foreign = this.call(block)
    const key = this.dialect.variables.assignedBy(foreign, node.type === 'BlockStatement')
    const inner = [block.program, block.inverse].flatMap((program) => program?.body ?? [])
    const own = key !== undefined && foreign.isLiteral(key) ? [foreign.fixedText(key)] : []
    return [...own, ...inner.flatMap((statement) => this.#assignedIn(statement))]
  }

  #plainBlock(foreign: ForeignCall, { program, inverse }: hbs.AST.BlockStatement): Piece[] {
    const { name } = foreign
    if (name === 'each' || name === 'with') {
      const args = [name === 'each' ? (this.dialect.items ?? asList)(foreign.code(0)) : foreign.code(0)]
      if (program?.blockParams) args.push(`as |${program.blockParams.join(' ')}|`)
      return this.block(name, args, this.inside(program, true), this.inside(inverse))
    }
    const test = this.#test(foreign)
    const [holds, fails] = name === 'unless' ? [call('not', test), test] : [test, call('not', test)]
    const [content, assigned] = this.#branch(holds, program)
    const [otherwise, assignedOtherwise] = this.#branch(fails, inverse)
    this.#variables.join(holds, assigned, assignedOtherwise)
    return this.block(name === 'unless' ? name : 'if', [test], content, otherwise)
  }

  #choice(node: hbs.AST.BlockStatement): Code {
    const foreign = this.call(node)
    const test = this.#test(foreign)
    const branches = [this.valueInside(node.program), this.valueInside(node.inverse)]
    return call('when', test, ...(foreign.name === 'unless' ? branches.reverse() : branches))
  }

  /** What a block that chooses between its content and its `else` asks. */
  #test(foreign: ForeignCall): Code {
    const { name } = foreign
    if (name === 'if' || name === 'unless') return (this.dialect.truth ?? String)(foreign.code(0))
    const test = BUILT_IN_BLOCKS.includes(name) ? '' : this.#helper(foreign)
    return isTest(test) ? test : unsupported(`the block "${name}" has no counterpart here`)
  }

  #printed(node: syntax.HelperCall): Code {
    const code = this.#expression(node)
    return this.dialect.printed?.(code) ?? code
  }

  #expression(node: syntax.HelperCall): Code {
    const foreign = this.call(node)
    if (!this.dialect.helpers.has(foreign.name) && foreign.count === 0 && !node.hash) return this.#operand(node.path)
    const code = this.#helper(foreign)
    foreign.finish()
    return code
  }

  #helper(foreign: ForeignCall): Code {
    const translate = this.dialect.helpers.get(foreign.name)
    return translate ? translate(foreign, this) : unsupported(`the helper "${foreign.name}" has no counterpart`)
  }

  #operand(node: syntax.Operand): Code {
    if (node.type === 'SubExpression') return this.#expression(node as syntax.HelperCall)
    return syntax.isPath(node) ? this.#path(node) : literal(syntax.literalValue(node, this.source) ?? null)
  }

  #path(path: syntax.PathNode): Code {
    const [first = '', ...rest] = path.parts
    if (path.data && LOOP_DATA.includes(first)) return path.original
    if (syntax.isPlainPath(path) && this.#blockNames.includes(first)) return member(first, rest)
    const variable = this.variable(first)
    const isOutside = path.data || path.depth > 0 || syntax.isPlainPath(path)
    const known = isOutside && (variable ? member(variable, rest) : this.dialect.root?.(path.parts, this))
    if (known) return known
    if (path.data || this.#contexts <= path.depth) return this.#unknown(path.original)
    const start = '../'.repeat(path.depth)
    const isOwnName = syntax.isPlainPath(path) && /^[a-z_][\w-]*$/i.test(first) && !HELPERS.has(first)
    return isOwnName ? member(first, rest) : member(`${start}this`, path.parts)
  }

  #unknown(name: string): Code {
    const code = this.dialect.unknown ?? unsupported(`"${name}" has no counterpart`)
    this.place.section.omit(this.place.key, `"${name}" is not known without an extension, and prints nothing`)
    return code
  }
}

/** Gives the code as it is written between braces. */
function check(code: Code): string {
  const bare = code.startsWith('(') ? code.slice(1, -1) : code
  let problem: unknown
  try {
    problem = new Template(`{{${bare}}}`).inspection.errors[0]
  } catch (error) {
    problem = error
  }
  return problem ? unsupported(messageOf(problem)) : bare
}
