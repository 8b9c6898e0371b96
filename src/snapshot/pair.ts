import type { Condition, StateMention } from '../condition/compile-condition.js'
import type { Path, Value, ValueMap } from '../data/value.js'
import type { Ranked } from '../match/precedence.js'
import type { RequestPattern } from '../match/request-pattern.js'
import type { CompiledResponse } from '../respond/compile-response.js'
import type { ProjectAccess } from '../respond/project-access.js'
import type { SourceFile } from '../source/source-file.js'
import type { Render } from '../template/expression.js'

/** What a set of chosen responses merges to. */
export interface MergedResponse extends CompiledResponse {
  /** Their names, in the order in which they were merged. */
  variants: readonly string[]
  /** The same, without default. */
  conditionals: readonly string[]
}

export interface Conditional {
  name: string
  condition: Condition
  continues: boolean
}

export interface Responses {
  fallback: MergedResponse | undefined
  conditionals: readonly Conditional[]
  /** Takes conditional responses whose conditions hold. */
  merged(chosen: readonly Conditional[]): MergedResponse
  streamsBody: boolean
}

/** A pair, compiled. */
export interface Pair extends Ranked {
  id: string
  /** As written, with imports resolved. */
  definition: ValueMap
  written: Value
  /** What it drew on when it was compiled. */
  access: ProjectAccess
  /** Where a file's pair came from. */
  origin: { source: SourceFile; at: Path } | undefined
  /** The request variants other than default. */
  refinements: readonly { name: string; pattern: RequestPattern }[]
  scope: Render | undefined
  responses: Responses
  mentions: readonly StateMention[]
}
