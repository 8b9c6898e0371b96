import type { Problem } from '../../api/index.js'
import type { HelperSet } from '../../language/template/helper.js'
import type { ValueMap } from '../../value/value.js'

/** A project's own template helpers, which come from a file that its settings name. */
export interface HelperModule {
  /** With those of `base`. It is another object whenever the names change, and templates are then compiled again. */
  readonly helpers: HelperSet
  readonly problems: readonly Problem[]
  /** The file to watch. */
  readonly path: string | undefined
  /** Looks at the file again, and runs none of it. Gives the names of the files that changed. */
  refresh(settings: ValueMap, configFolder: string, base: HelperSet): string[]
  close(): Promise<void>
}

export type OpenHelpers = () => HelperModule
