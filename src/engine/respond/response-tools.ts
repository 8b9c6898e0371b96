import {
  type Condition,
  compileCondition,
  readOf,
  type StateMention,
} from '../../language/condition/compile-condition.js'
import { REQUEST_VALUES, ROOT_VALUES } from '../../language/context.js'
import type { Segment } from '../../language/match/path-segments.js'
import type { ResponseDefinition } from '../../language/pair/schema/response.js'
import type { Partials } from '../../language/template/block-runtime.js'
import type { Destination } from '../../language/template/escape.js'
import type { Evaluate, Render } from '../../language/template/expression.js'
import { foreignPlaceholder } from '../../language/template/foreign-placeholder.js'
import { repeatCount } from '../../language/template/helpers/lists.js'
import { asOneRender, countBlock, countOutput } from '../../language/template/limits.js'
import { withLocalNames } from '../../language/template/local-names.js'
import { compileRepeat, repeatFindings } from '../../language/template/repeat.js'
import { Template } from '../../language/template/template.js'
import type { Finding } from '../../source/problem.js'
import { messageOf, TextError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { hasRepeatKey, isRepeat, REPEAT } from '../../value/repeat.js'
import { toText } from '../../value/stringify-json.js'
import {
  child,
  entriesOf,
  isMap,
  mapOf,
  type Path,
  setKey,
  stringsIn,
  type Value,
  type ValueMap,
} from '../../value/value.js'
import type { ProjectAccess } from './project-access.js'

/** A name such as `resources.crm.users`. Only its feature can tell what it leads to, once all pairs are there. */
export interface FeaturePath {
  parts: string[]
  at: Path
  offset: number | undefined
}

export interface ToolSettings {
  /** With its imports resolved and its default merged in. Absent where only a condition or a scope is compiled. */
  response?: ValueMap
  project: ProjectAccess
  /** The strings that the author wrote as templates. Imported text is data, and is not among them. `$repeat` is, if the author wrote that key. */
  templateSources: ReadonlySet<string>
  /** The pair's path. A mount's own routes begin below it. */
  segments: readonly Segment[]
  /** Undefined where a regex decides which there are. */
  paramNames: readonly string[] | undefined
  hasScope: boolean
  /** Those of `let`. They are asked for only where they are needed, since a pair then depends on the config file. */
  names(): readonly string[]
  /** Paths are relative to the response. */
  report(finding: Finding): void
  onFeaturePath(path: FeaturePath): void
  /** Told of each state key that is read or set. */
  mention(mention: StateMention): void
}

/** What a kind of response is compiled with. `at` is always the path of the value within the response. */
export class ResponseTools {
  readonly response: ResponseDefinition
  readonly project: ProjectAccess
  readonly segments: readonly Segment[]
  readonly mountDepth: number
  readonly hasScope: boolean
  readonly report: ToolSettings['report']
  readonly mention: ToolSettings['mention']
  /** Whether a template compiled so far may look at the request's body. */
  needsBody = false
  #givenNames: readonly string[] = []

  constructor(private readonly settings: ToolSettings) {
    this.response = (settings.response ?? {}) as ResponseDefinition
    this.project = settings.project
    this.segments = settings.segments
    this.mountDepth = settings.segments.length
    this.hasScope = settings.hasScope
    this.report = settings.report
    this.mention = settings.mention
  }

  /** Runs a piece of compilation, and reports what it throws. */
  attempt<Result>(at: Path, compile: () => Result): Result | undefined {
    try {
      return compile()
    } catch (error) {
      this.report({ at, message: messageOf(error), offset: error instanceof TextError ? error.offset : undefined })
      return undefined
    }
  }

  hasTemplate(value: unknown): boolean {
    const { templateSources } = this.settings
    return templateSources.size > 0 && [...stringsIn(value)].some((text) => templateSources.has(text))
  }

  /** Compiles a scalar to text. */
  text(written: unknown, at: Path, destination: Destination = 'text'): Render {
    const text = toText(written)
    const parsed = this.#parse(text, at)
    return parsed ? parsed.template.renderer(destination, parsed.partials) : () => text
  }

  /** Compiles a value. A string that is one expression keeps its type, and an undefined one drops its key or item. */
  value(written: Value, at: Path): Evaluate {
    if (!this.hasTemplate(written)) return () => written
    if (Array.isArray(written)) {
      const items = written.map((item, index) => this.value(item, [...at, index]))
      return asOneRender((context) => items.map((item) => item(context)).filter((item) => item !== undefined))
    }
    if (!isMap(written)) {
      const parsed = this.#parse(String(written), at)
      return parsed ? parsed.template.evaluator(parsed.partials) : () => written
    }
    if (at[0] === 'json' && hasRepeatKey(written) && this.settings.templateSources.has(REPEAT)) {
      for (const finding of repeatFindings(written, at)) this.report(finding)
      if (isRepeat(written))
        return asOneRender(compileRepeat(written, at, { value: this.value.bind(this), count: repeatCount, onItem }))
    }
    const fields = entriesOf(written).map(([key, item]) => ({
      key: this.text(key, [...at, key]),
      item: this.value(item, [...at, key]),
    }))
    return asOneRender((context) => {
      const map: ValueMap = {}
      for (const field of fields) {
        const item = field.item(context)
        if (item !== undefined) setKey(map, field.key(context), item)
      }
      return map
    })
  }

  /** Compiles a condition. It also reads `localNames` from `context.extra`. */
  condition(source: unknown, at: Path, localNames: readonly string[] = []): Condition | undefined {
    const given = [...this.settings.names(), ...this.#givenNames, ...localNames]
    const condition = this.attempt(at, () => compileCondition(String(source), given))
    for (const { message, offset } of condition?.warnings ?? [])
      this.report({ at, severity: 'warning', message, offset })
    for (const { text, state, needsBody = false } of condition?.names ?? []) {
      this.needsBody ||= needsBody
      if (!state && !text.startsWith('variables.'))
        this.checkPath(text.split('.'), at, Math.max(0, String(source).indexOf(text)))
    }
    for (const mention of condition?.mentions ?? []) this.mention(mention)
    return condition
  }

  /** Compiles templates and conditions that get these names through `context.extra`. */
  withNames<Result>(names: readonly string[], compile: () => Result): Result {
    const outer = this.#givenNames
    this.#givenNames = [...outer, ...names]
    try {
      return withLocalNames([...names], compile)
    } finally {
      this.#givenNames = outer
    }
  }

  /** A file under templates/ is parsed before it is known which names a pair gives it. */
  withOwnNames(template: Template): Template {
    const names = this.settings.names()
    const isSame = names.length + this.#givenNames.length === 0
    return isSame ? template : new Template(template.source, template.helpers, template.file, names)
  }

  /** Notes what a template uses, warns of its likely mistakes, and gives its partials. Throws if one is missing. */
  link(template: Template, at: Path): Partials {
    const { partials, rootPaths, needsBody } = template.inspection
    for (const { parts, offset } of rootPaths) this.checkPath(parts, at, template.file ? undefined : offset)
    this.needsBody ||=
      partials.length > 0 || needsBody || this.settings.names().some((name) => template.source.includes(name))
    const used = partials.length > 0 ? [...this.project.templates.withPartials(partials.map(({ name }) => name))] : []
    for (const { inspection } of [template, ...used.map(([, partial]) => partial)])
      for (const key of inspection.stateKeys) this.mention(readOf(key))
    return mapOf(used.map(([name, { blocks }]) => [name, blocks]))
  }

  /** Warns if a name that is looked up from the root leads to nothing. */
  checkPath(parts: string[], at: Path, offset: number | undefined): void {
    const message = this.#warningFor(parts)
    if (message) this.report({ at, severity: 'warning', message, offset })
    if (ROOT_VALUES.has(parts[0] ?? '')) this.settings.onFeaturePath({ parts, at, offset })
  }

  /** Warns of a placeholder in another language's spelling, which is sent as it is. */
  checkPlaceholders(text: string, at: Path): void {
    const found = foreignPlaceholder(text, this.settings.paramNames ?? [])
    if (!found) return
    const message = `${found.written} is sent as it is; write {{${found.meant}}}, or "render: false" if that is meant`
    this.report({ at, severity: 'warning', message, offset: text.indexOf(found.written) })
  }

  /** These are warnings, because a runtime fixture may still come, and an empty value may be meant. */
  #warningFor([first, second, ...rest]: string[]): string | undefined {
    const { paramNames } = this.settings
    const [name] = rest
    if (first === 'request' && second === 'params' && name && paramNames && !paramNames.includes(name)) {
      return `the path has no parameter "${name}"${didYouMean(name, paramNames)}`
    }
    const keys = first === 'request' ? REQUEST_VALUES.get(second ?? '')?.keys : undefined
    if (keys && name && !keys.includes(name))
      return `request.${second} has no "${name}"${didYouMean(name, keys) || `; it has ${keys.join(', ')}`}`
    if (first === 'variables' && second !== undefined) {
      const variables = this.project.setting('variables') ?? {}
      const remedy = didYouMean(second, Object.keys(variables)) || '; mockctl.yaml or --var sets it'
      return child(variables, second) === undefined ? `there is no variable "${second}"${remedy}` : undefined
    }
    const steps = [second ?? '.', ...rest].filter((step) => step !== 'length')
    try {
      if (first === 'fixtures' && !steps.some((step) => step.includes('.'))) this.project.fixture(steps.join('.'))
      return undefined
    } catch (error) {
      return messageOf(error)
    }
  }

  #parse(source: string, at: Path): { template: Template; partials: Partials } | undefined {
    if (!this.settings.templateSources.has(source)) return undefined
    return this.attempt(at, () => {
      const template = new Template(source, this.project.helpers, undefined, this.settings.names())
      const { errors, rootErrors } = template.inspection
      for (const { message, offset } of errors) this.report({ at, message, offset })
      for (const { message, offset } of rootErrors) {
        const name = /^[\w-]+/.exec(source.slice(offset))?.[0] ?? ''
        const asParameter = `unknown helper or name "${name}"; did you mean "request.params.${name}"?`
        this.report({ at, message: this.settings.paramNames?.includes(name) ? asParameter : message, offset })
      }
      return errors.length > 0 ? undefined : { template, partials: this.link(template, at) }
    })
  }
}

function onItem(size: number): void {
  countBlock()
  countOutput(size)
}
