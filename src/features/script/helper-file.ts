import { resolve } from 'node:path'
import type { Problem } from '../../api/index.js'
import type { HelperModule } from '../../engine/hooks/helper-module.js'
import { type Helper, type HelperSet, MANY } from '../../language/template/helper.js'
import { HELPERS } from '../../language/template/helpers.js'
import { BUILT_IN_BLOCKS } from '../../language/template/inspect.js'
import { ProblemsError, problemAt } from '../../source/problem.js'
import { displayName } from '../../system/display-name.js'
import { TextError } from '../../system/errors.js'
import { stampOf } from '../../system/file-stats.js'
import type { ValueMap } from '../../value/value.js'
import { type ExportedNames, exportedNames } from './exported-names.js'
import { HelperCaller } from './helper-caller.js'
import { JAVASCRIPT_FILE } from './own-file.js'
import { parseModule } from './parse-module.js'
import { readModule } from './read-module.js'

const ANY_NAME: ExportedNames = { names: [], isOpen: true }

/** The module that the config file's `helpers` names. Its exports are read from its text, so `check` runs none. */
export class HelperFile implements HelperModule {
  helpers: HelperSet = HELPERS
  problems: Problem[] = []
  path: string | undefined
  readonly #caller = new HelperCaller()
  #base: HelperSet = HELPERS
  #stamp = ''
  #exports: ExportedNames | undefined

  refresh({ helpers: name }: ValueMap, configFolder: string, base: HelperSet): string[] {
    const path = typeof name === 'string' ? resolve(configFolder, name) : undefined
    const stamp = path ? stampOf(path) : ''
    if (path === this.path && stamp === this.#stamp && base === this.#base) return []
    const file = displayName(path ?? this.path ?? '')
    this.path = path
    this.#stamp = stamp
    this.problems = []
    const exports = path ? this.#read(path, file) : undefined
    if (base !== this.#base || JSON.stringify(exports) !== JSON.stringify(this.#exports))
      this.helpers = exports ? this.#setOf(exports, base) : base
    this.#base = base
    this.#exports = exports
    return [file]
  }

  async close(): Promise<void> {
    this.#caller.close()
  }

  /** A broken file keeps its names, so that it is the only one with an error. */
  #read(path: string, file: string): ExportedNames {
    let text = ''
    try {
      text = readModule(path, file)
      return JAVASCRIPT_FILE.test(path) ? exportedNames(parseModule(text)) : ANY_NAME
    } catch (error) {
      if (error instanceof TextError) this.problems = [problemAt(file, text, error.offset, error.message)]
      else if (error instanceof ProblemsError) this.problems = error.problems
      else throw error
      return this.#exports ?? ANY_NAME
    }
  }

  /** The project's names win, so that a helper which mockctl gains later changes no answer. */
  #setOf({ names, isOpen }: ExportedNames, base: HelperSet): HelperSet {
    const own = (name: string): Helper => ({
      arity: [0, MANY],
      run: (args, _, named) => {
        if (!this.path) throw new Error('the config file no longer has "helpers"')
        return this.#caller.call(this.path, name, Object.keys(named).length > 0 ? [...args, named] : args)
      },
    })
    const usable = names.filter((name) => !BUILT_IN_BLOCKS.includes(name))
    const known = new Map(usable.map((name) => [name, own(name)]))
    return {
      get: (name) => known.get(name) ?? base.get(name) ?? (isOpen ? own(name) : undefined),
      keys: () => new Set([...base.keys(), ...known.keys()]),
    }
  }
}
