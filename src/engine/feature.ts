import type { z } from 'zod'
import type { NamedValue } from '../language/context.js'
import type { RequestField } from '../language/match/field.js'
import type { Operator } from '../language/match/operators.js'
import type { Helper } from '../language/template/helper.js'
import type { Value } from '../value/value.js'
import type { Carrier } from './hooks/carrier.js'
import type { HelperModule } from './hooks/helper-module.js'
import type { OperationNamer } from './hooks/operation-name.js'
import type { ProjectCheck } from './hooks/project-checks.js'
import type { Protocol } from './hooks/protocol.js'
import type { RequestContext } from './respond/responder.js'
import type { ResponseKind, ResponseOption } from './respond/response-kind.js'

/** All that one folder of features/ adds to the pair language. Each key brings its own schema. */
export interface Feature {
  /** As in `$regex`. */
  operators?: Record<`$${string}`, Operator>
  /** Keys of `request:`. */
  fields?: Record<string, RequestField>
  /** Keys of `response:` that give the body. */
  kinds?: Record<string, ResponseKind>
  /** Keys of `response:` that add to any kind. */
  options?: Record<string, ResponseOption>
  helpers?: Record<string, Helper>
  /** Makes, for one project, what gives it helpers of its own. */
  helperModule?(): HelperModule
  /** What follows `request.` in conditions and templates. */
  requestValues?: Record<string, FeatureValue>
  /** Names beside `request` and `state`. */
  rootValues?: Record<string, FeatureValue>
  /** Names that its own responses give their templates, such as a WebSocket's `message`. */
  localNames?: readonly string[]
  /** Ways to send several requests in one. */
  carriers?: readonly Carrier[]
  /** Gives history and bucket entries their `operation`. It runs when they are shown. */
  operationOf?: OperationNamer
  /** Warns of what is wrong between pairs. */
  checkProject?: ProjectCheck
  /** Keys of the config file. Pairs read them with `project.setting`. */
  settings?: Record<string, z.ZodType>
  /** What replicas must agree on, such as a key. Each function gives this server's own, for `parts.agreed`. */
  agreements?: Record<string, () => string>
  /** Folders below fixtures/ that it reads, and that are therefore watched. */
  folders?: readonly string[]
  protocol?: Protocol
}

interface FeatureValue extends NamedValue {
  read(context: RequestContext): Value | undefined
}

export function defineFeature(feature: Feature): Feature {
  return feature
}
