import type { Condition, StateMention } from '../../language/condition/compile-condition.js'
import type { Ranked } from '../../language/match/precedence.js'
import type { RequestPattern } from '../../language/match/request-pattern.js'
import type { Render } from '../../language/template/expression.js'
import type { SourceFile } from '../../source/source-file.js'
import type { Path, Value, ValueMap } from '../../value/value.js'
import type { CompiledResponse } from '../respond/compile-response.js'
import type { Definitions } from '../respond/named-values.js'
import type { ProjectAccess } from '../respond/project-access.js'
import type { Responder } from '../respond/responder.js'
import type { FeaturePath } from '../respond/response-tools.js'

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
  /** The `times` of those responses that have it. */
  times: ReadonlyMap<string, number> | undefined
  /** Whether it answers every request that matches. */
  alwaysApplies: boolean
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
  /** Its own `let`. */
  named: Definitions | undefined
  responses: Responses
  /** Whether its patterns, scope or conditions look at the request's body. */
  needsBodyToChoose: boolean
  mentions: readonly StateMention[]
  featurePaths: readonly FeaturePath[]
  /** One for each of its responses. */
  responders(): Responder[]
}
