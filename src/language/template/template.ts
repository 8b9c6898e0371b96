import { REPEAT } from '../../value/repeat.js'
import { type Context, LOCAL_NAMES } from '../context.js'
import { type BlockTemplate, compileBlocks, type Partials, renderBlocks } from './block-runtime.js'
import type { Destination } from './escape.js'
import { compileFlat, compileValue, type Evaluate, type Render } from './expression.js'
import { failedAt } from './failure.js'
import type { HelperSet } from './helper.js'
import { HELPERS } from './helpers.js'
import { type Inspection, inspectTemplate } from './inspect.js'
import { withLocalNames } from './local-names.js'
import { type HelperCall, type Program, parseTemplate } from './syntax.js'

export function looksLikeTemplate(text: string): boolean {
  return text.includes('{{')
}

/** Whether a response that has this key or text needs `render: false` to be sent as it is. */
export function mayBeRendered(text: string): boolean {
  return text === REPEAT || looksLikeTemplate(text)
}

/** A parsed Handlebars template. */
export class Template {
  readonly inspection: Inspection
  readonly #program: Program
  readonly #names: string[]
  #blocks?: BlockTemplate

  /** Throws TextError on a syntax error; other mistakes are in `inspection`. */
  constructor(
    readonly source: string,
    readonly helpers: HelperSet = HELPERS,
    /** Set for a file under templates/. */
    readonly file?: string,
    /** Further names at its root. */
    names: readonly string[] = [],
  ) {
    this.#names = [...LOCAL_NAMES, ...names]
    this.#program = parseTemplate(source, file)
    this.inspection = withLocalNames(this.#names, () => inspectTemplate(this.#program, this))
  }

  get blocks(): BlockTemplate {
    this.#blocks ??= withLocalNames(this.#names, () => compileBlocks(this.#program, this.source))
    return this.#blocks
  }

  renderer(destination: Destination, partials: Partials): Render {
    const settings = { partials, destination, mayStall: this.inspection.mayStall, origin: this }
    return this.#placed(
      withLocalNames(this.#names, () => compileFlat(this.#program, this, destination)) ??
        ((context) => renderBlocks(this.blocks, settings, context)),
    )
  }

  /** A template that is exactly one expression keeps its value's type. */
  evaluator(partials: Partials): Evaluate {
    const [only, ...others] = this.#program.body
    if (only?.type === 'MustacheStatement' && others.length === 0)
      return this.#placed(withLocalNames(this.#names, () => compileValue(only as HelperCall, this)))
    return this.renderer('text', partials)
  }

  #placed<Result>(render: (context: Context) => Result): (context: Context) => Result {
    return (context) => {
      try {
        return render(context)
      } catch (error) {
        throw failedAt(error, this)
      }
    }
  }
}
