import type { Context } from '../context.js'
import { type Destination, output } from './escape.js'
import { type Origin, runHelper } from './expression.js'
import { failedAt } from './failure.js'
import { handlebars } from './handlebars.js'
import { type Argument, isTruthy, textArgument } from './helper.js'
import { joinWithCommas, repeatCount } from './helpers/lists.js'
import { randomInt } from './helpers/random.js'
import { beginRender, checkLength, countBlock, countOutput, interruptibly } from './limits.js'
import { rewriteProgram } from './rewrite.js'
import { rootContext } from './root-values.js'
import { currentRound } from './rounds.js'
import type { Program } from './syntax.js'

export type BlockTemplate = HandlebarsTemplateDelegate
export type Partials = Record<string, BlockTemplate>

/** Rendering is synchronous, so one render at a time is under way. */
let current: { context: Context; destination: Destination; origin: Origin }

function call(name: string, args: Argument[], options: Handlebars.HelperOptions): Argument {
  return placed(options, () => runHelper(name, current.origin.helpers.get(name), args, current.context, options.hash))
}

function placed<Result>(options: Handlebars.HelperOptions, work: () => Result): Result {
  try {
    return work()
  } catch (error) {
    // A partial's expressions have its own file as their source.
    const { source: file, start } = (options as { loc?: hbs.AST.SourceLocation }).loc ?? {}
    throw failedAt(error, { file, source: current.origin.source }, start)
  }
}

function callParts(values: unknown[]): { name: string; args: Argument[]; options: Handlebars.HelperOptions } {
  return {
    name: String(values[0]),
    args: values.slice(1, -1) as Argument[],
    options: values.at(-1) as Handlebars.HelperOptions,
  }
}

const INTERNAL_HELPERS = {
  $step(contentLength: string): string {
    countBlock()
    countOutput(Number(contentLength))
    return ''
  },

  $write(value: Argument, form: string): string {
    return output(form === 'raw' ? 'text' : current.destination, value, form === 'json')
  },

  /** Inside a block a bare name is a field, even a missing one, whichever helpers mockctl has. */
  $bare(this: unknown, name: string, field: Argument, options: Handlebars.HelperOptions): Argument {
    if (field !== undefined) return field
    const isHelper = this === options.data.root && current.origin.helpers.get(name)?.arity[0] === 0
    return isHelper ? call(name, [], options) : undefined
  },

  $either: (own: Argument, atRoot: Argument): Argument => (own === undefined ? atRoot : own),

  $truth: (value: Argument, { hash }: Handlebars.HelperOptions): boolean =>
    isTruthy(value) || (hash.includeZero === true && value === 0),

  $call(...values: unknown[]): Argument {
    const { name, args, options } = callParts(values)
    return call(name, args, options)
  },

  /** `repeat` loops; any other helper chooses between its block and the `else`. */
  $block(this: unknown, ...values: unknown[]): string {
    const { name, args, options } = callParts(values)
    if (name !== 'repeat') {
      const value = call(name, args, options)
      return isTruthy(value) ? options.fn(this, { blockParams: [value] }) : options.inverse(this)
    }
    const count = placed(options, () =>
      repeatCount(args.length === 1 ? args[0] : randomInt(args[0], args[1], current.context.random)),
    )
    const separator = textArgument(options.hash.separator)
    countOutput(separator.length * Math.max(0, count - 1))
    const rounds = Array.from({ length: count }, (_, index) => {
      const place = { index, first: index === 0, last: index === count - 1, total: count }
      return options.fn(this, { data: { ...handlebars().createFrame(options.data), ...place }, blockParams: [index] })
    })
    if (count === 0) return options.inverse(this)
    return isTruthy(options.hash.commas) ? joinWithCommas(rounds) : rounds.join(separator)
  },
}

let engine: typeof Handlebars | undefined

function newEngine(): typeof Handlebars {
  const created = handlebars().create()
  created.registerHelper(INTERNAL_HELPERS as Handlebars.HelperDeclareSpec)
  // It is given parsed programs, whose white space has been trimmed. A second pass would trim more, or fail.
  return Object.assign(created, { parse: (program: Program) => program })
}

export function compileBlocks(program: Program, source: string): BlockTemplate {
  const knownHelpers = Object.fromEntries(Object.keys(INTERNAL_HELPERS).map((name) => [name, true]))
  engine ??= newEngine()
  return engine.compile(rewriteProgram(program, source), { knownHelpers, knownHelpersOnly: true })
}

interface BlockSettings {
  partials: Partials
  destination: Destination
  mayStall: boolean
  origin: Origin
}

export function renderBlocks(
  template: BlockTemplate,
  { partials, destination, mayStall, origin }: BlockSettings,
  context: Context,
): string {
  current = { context, destination, origin }
  beginRender()
  // Saying no explicitly keeps Handlebars from logging each look at an inherited name.
  const access = { allowProtoMethodsByDefault: false, allowProtoPropertiesByDefault: false }
  const [root, round] = [rootContext(context), currentRound()]
  const render = (): string => template(root, { partials, data: round && { ...round, root }, ...access })
  const text = mayStall ? interruptibly(render) : render()
  // An indented partial is longer than what was counted.
  checkLength(text.length)
  return text
}
