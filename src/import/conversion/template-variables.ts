import { type Code, call } from './template-code.js'
import { unsupported } from './unsupported.js'

/** Undefined stands for a variable whose value depends on a block that has ended. */
export type Assignments = ReadonlyMap<string, Code | undefined>

/** A foreign template's variables. Each use repeats the expression that was assigned. */
export class TemplateVariables {
  #codes = new Map<string, Code | undefined>()

  get(name: string): Code | undefined {
    const code = this.#codes.get(name)
    if (code === undefined && this.#codes.has(name)) unsupported(`"${name}" is set inside a block that has ended`)
    return code
  }

  /** Undefined also where `get` would refuse. */
  peek(name: string): Code | undefined {
    return this.#codes.get(name)
  }

  unset(name: string): void {
    this.#codes.delete(name)
  }

  set(name: string, code: Code | undefined): void {
    this.#codes.set(name, code)
  }

  /** For the end of the blocks that gave these names. */
  forgetUsers(names: string[]): void {
    for (const [name, code] of this.#codes) if (names.some((held) => code?.includes(held))) this.set(name, undefined)
  }

  /** Translates the inside of a block, and gives what that assigned. Outside, nothing has changed yet. */
  inBlock<Result>(translate: () => Result): [Result, Assignments] {
    const outer = this.#codes
    this.#codes = new Map(outer)
    try {
      const result = translate()
      return [result, new Map([...this.#codes].filter(([name, code]) => !outer.has(name) || outer.get(name) !== code))]
    } finally {
      this.#codes = outer
    }
  }

  /** After an if and its else, a variable has the value of the branch that was taken. */
  join(test: Code, then: Assignments, otherwise: Assignments): void {
    for (const name of new Set([...then.keys(), ...otherwise.keys()])) {
      const earlier = this.#codes.has(name) ? this.#codes.get(name) : 'null'
      const [yes, no] = [then, otherwise].map((branch) => (branch.has(name) ? branch.get(name) : earlier))
      this.set(name, yes && no && !isRandom(test) ? call('when', test, yes, no) : undefined)
    }
  }
}

export function isRandom(code: Code): boolean {
  return /\((uuid|randomInt|pick|faker)\b/.test(code)
}
