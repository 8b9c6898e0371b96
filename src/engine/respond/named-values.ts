import { type Context, LOCAL_NAMES } from '../../language/context.js'
import type { Evaluate } from '../../language/template/expression.js'
import { RESERVED_NAMES } from '../../language/template/helpers.js'
import { rootNames } from '../../language/template/root-values.js'
import { entriesOf, type Value, type ValueMap } from '../../value/value.js'
import type { ProjectParts } from './project-access.js'
import type { ResponseTools } from './response-tools.js'
import { compiledSetting } from './setting-tools.js'

export type Definitions = ReadonlyMap<string, Evaluate>

export function checkName(name: string): void {
  if (!/^[A-Za-z_]\w*$/.test(name)) throw new Error(`"${name}" cannot be a name; use letters, digits and _`)
  if (
    (rootNames().includes(name) && !LOCAL_NAMES.has(name)) ||
    RESERVED_NAMES.has(name) ||
    /^(nil|null|true|false|and|or|not|this|else)$/.test(name)
  )
    throw new Error(`templates have a "${name}" of their own; choose another name`)
}

/** The `let` of a pair or of the config file. */
export function compileLet(written: ValueMap, tools: ResponseTools): Definitions {
  for (const name of Object.keys(written)) tools.attempt(['let', name], () => checkName(name))
  return new Map(entriesOf(written).map(([name, value]) => [name, tools.value(value, ['let', name])]))
}

const projectLet = compiledSetting('let', compileLet)

/** Undefined where neither the pair nor the project names a value. */
export function namedValues(own: Definitions | undefined, parts: ProjectParts): NamedValues | undefined {
  const shared = projectLet(parts)
  return own || shared
    ? new NamedValues(shared && own ? new Map([...shared, ...own]) : (own ?? shared ?? new Map()))
    : undefined
}

/** The named values of one request. Each is worked out once, when it is first needed. */
class NamedValues {
  readonly #known = new Map<string, () => Value | undefined>()

  constructor(private readonly definitions: Definitions) {}

  read(name: string, context: Context): Value | undefined {
    const evaluate = this.definitions.get(name)
    if (evaluate && !this.#known.has(name)) this.#workOut(name, evaluate, context)
    return this.#known.get(name)?.()
  }

  /** Before a call changes anything, so that a value does not depend on where it is first used. */
  settle(context: Context): void {
    for (const [name, evaluate] of this.definitions) if (!this.#known.has(name)) this.#workOut(name, evaluate, context)
  }

  /** A failure counts only where the value is used. */
  #workOut(name: string, evaluate: Evaluate, context: Context): void {
    this.#known.set(name, () => {
      throw new Error(`the value "${name}" depends on itself`)
    })
    try {
      const value = evaluate({ ...context, extra: undefined })
      this.#known.set(name, () => value)
    } catch (error) {
      this.#known.set(name, () => {
        throw error
      })
    }
  }
}
