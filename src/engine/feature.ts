import type { z } from 'zod'
import type { Problem } from '../api/index.js'
import type { NamedValue } from '../language/context.js'
import type { RequestField } from '../language/match/field.js'
import type { Operator } from '../language/match/operators.js'
import type { Helper } from '../language/template/helper.js'
import type { Value } from '../value/value.js'
import type { OpenHelpers } from './hooks/helper-module.js'
import type { Protocol } from './hooks/protocol.js'
import type { Reply, RequestContext } from './respond/responder.js'
import type { ResponseKind, ResponseOption } from './respond/response-kind.js'
import type { Snapshot } from './snapshot/snapshot.js'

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
  /** Template helpers, or what opens those of one project. */
  helpers?: Record<string, Helper> | OpenHelpers
  /** What follows `request.` in conditions and templates. */
  requestValues?: Record<string, FeatureValue>
  /** Names beside `request` and `state`. */
  rootValues?: Record<string, FeatureValue>
  /** Names that its own responses give their templates, such as a WebSocket's `message`. */
  localNames?: readonly string[]
  /** Warnings that take more than one file. No request waits for them. `isThorough` under `check`, which has time. */
  checkProject?(snapshot: Snapshot, isThorough: boolean): Problem[]
  /** Keys of the config file. Pairs read them with `project.setting`. */
  settings?: Record<string, z.ZodType>
  /** Those of its `settings` whose entries may also be files, as in fixtures/KEY/NAME.yaml. */
  settingFolders?: readonly string[]
  /** Folders below fixtures/ that it reads, and that are therefore watched. */
  folders?: readonly string[]
  protocol?: Protocol
  /** May turn away a call of any pair, before it has any effect. It runs for every call, within the step. */
  refuse?(context: RequestContext, pair: string): Reply | undefined
}

interface FeatureValue extends NamedValue {
  read(context: RequestContext): Value | undefined
}

export function defineFeature(feature: Feature): Feature {
  return feature
}

/** The features of this process, for the hooks that are no part of the pair language. */
export const INSTALLED: Feature[] = []

let refusers: NonNullable<Feature['refuse']>[] | undefined

export function refusalOf(context: RequestContext, pair: string): Reply | undefined {
  refusers ??= INSTALLED.flatMap(({ refuse }) => refuse ?? [])
  for (const refuse of refusers) {
    const reply = refuse(context, pair)
    if (reply) return reply
  }
  return undefined
}
