import type { PairDefinition } from '../../api/definitions.js'
import type { SharedOptions } from './shared-options.js'

/** Each option mirrors the flag of the same name, and beats the config file. */
export interface ServerOptions extends SharedOptions {
  /** The mock project; the working directory unless given. */
  dir?: string
  /** The config file, in the place of the project's mockctl.yaml; false for none. */
  config?: string | false
  /** Pairs by id, as `pairs.put` takes them, or a list of pairs. Without `dir`, no folder is read. */
  pairs?: Record<string, PairDefinition | PairDefinition[] | string> | PairDefinition[]
  /** Fixtures by id. Without `dir`, no folder is read. */
  fixtures?: Record<string, unknown>
}
