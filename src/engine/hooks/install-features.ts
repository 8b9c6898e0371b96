import type { z } from 'zod'
import { LOCAL_NAMES, REQUEST_VALUES, ROOT_VALUES } from '../../language/context.js'
import { OPERATORS } from '../../language/match/operators.js'
import { REQUEST_FIELDS } from '../../language/match/request-fields.js'
import { RESPONSE_KEYS } from '../../language/pair/schema/response.js'
import { HELPERS } from '../../language/template/helpers.js'
import type { Feature } from '../feature.js'
import { addKind, addOption } from '../respond/kinds.js'
import { CARRIERS } from './carrier.js'
import { OPERATION_NAMERS } from './operation-name.js'
import { PROJECT_CHECKS } from './project-checks.js'
import type { Protocol } from './protocol.js'

export const FEATURE_SETTINGS = new Map<string, z.ZodType>()
export const FEATURE_AGREEMENTS = new Map<string, () => string>()
export const FEATURE_FOLDERS = new Set<string>()
export const HELPER_MODULES: NonNullable<Feature['helperModule']>[] = []
export const PROTOCOLS: Protocol[] = []

/** Adds features to the language, for the whole process. It must happen before the first pair is compiled. */
export function installFeatures(features: readonly Feature[]): void {
  for (const feature of features) {
    addAll(OPERATORS, feature.operators)
    addAll(REQUEST_FIELDS, feature.fields)
    addAll(HELPERS, feature.helpers)
    addAll(REQUEST_VALUES, feature.requestValues)
    addAll(ROOT_VALUES, feature.rootValues)
    addAll(FEATURE_SETTINGS, feature.settings)
    addAll(FEATURE_AGREEMENTS, feature.agreements)
    for (const [key, kind] of unclaimed(RESPONSE_KEYS, feature.kinds)) addKind(key, kind)
    for (const [key, option] of unclaimed(RESPONSE_KEYS, feature.options)) addOption(key, option)
    CARRIERS.push(...(feature.carriers ?? []))
    if (feature.checkProject) PROJECT_CHECKS.push(feature.checkProject)
    if (feature.operationOf) OPERATION_NAMERS.push(feature.operationOf)
    for (const name of feature.localNames ?? []) LOCAL_NAMES.add(name)
    for (const folder of feature.folders ?? []) FEATURE_FOLDERS.add(folder)
    if (feature.helperModule) HELPER_MODULES.push(feature.helperModule)
    if (feature.protocol) PROTOCOLS.push(feature.protocol)
  }
}

function addAll<Item>(known: Map<string, Item>, added: Record<string, Item> | undefined): void {
  for (const [name, item] of unclaimed(known, added)) known.set(name, item)
}

function unclaimed<Item>(known: ReadonlyMap<string, unknown>, added: Record<string, Item> = {}): [string, Item][] {
  const taken = Object.keys(added).find((name) => known.has(name))
  if (taken) throw new Error(`two features define "${taken}"`)
  return Object.entries(added)
}
