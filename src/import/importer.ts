import type { Value } from '../value/value.js'
import type { ImportOutput } from './import-output.js'

/** What the user pointed `mockctl import` at. */
export interface ImportInput {
  /** As it was given. */
  path: string
  /** The parsed file. Undefined for a folder. */
  data: Value | undefined
  /** Whether all responses are templates. Undefined leaves it to the importer. */
  templating?: boolean | undefined
  /** Set where collections are to be inferred. */
  stateful?: { items: number | undefined } | undefined
}

/** One foreign format. */
export interface Importer {
  /** The format's name, for people. */
  format: string
  /** Set if the format's own server reads JSON as `parseLooseJson` does. */
  takesLooseJson?: boolean
  /** Set if the importer heeds `templating`. */
  takesTemplating?: boolean
  /** Set if the importer heeds `stateful`. */
  takesStateful?: boolean
  /** For a format whose files may be more than JSON or YAML. Undefined for a file that is not of that kind. */
  parse?(path: string, text: string): Value | undefined
  recognises(input: ImportInput): boolean
  /**
   * Throws, with the cause, if nothing of the input can be used. A part that can be broken on its own, such as a file
   * or a route, is converted inside `output.unlessBroken`.
   */
  convert(input: ImportInput, output: ImportOutput): Promise<void> | void
}
