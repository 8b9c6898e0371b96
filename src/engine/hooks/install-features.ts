import { LOCAL_NAMES, REQUEST_VALUES, ROOT_VALUES } from '../../language/context.js'
import { OPERATORS } from '../../language/match/operators.js'
import { REQUEST_FIELDS } from '../../language/match/request-fields.js'
import { RESPONSE_KEYS } from '../../language/pair/schema/response.js'
import { HELPERS } from '../../language/template/helpers.js'
import { type Feature, INSTALLED } from '../feature.js'
import { addKind, addOption } from '../respond/kinds.js'
import { PROTOCOLS } from './protocol.js'

/** Adds features to the language, for the whole process. It must happen before the first pair is compiled. */
export function installFeatures(features: readonly Feature[]): void {
  for (const feature of features) {
    if (feature.protocol) PROTOCOLS.push(feature.protocol)
    addAll(OPERATORS, feature.operators)
    addAll(REQUEST_FIELDS, feature.fields)
    if (typeof feature.helpers === 'object') addAll(HELPERS, feature.helpers)
    addAll(REQUEST_VALUES, feature.requestValues)
    addAll(ROOT_VALUES, feature.rootValues)
    for (const [key, kind] of unclaimed(RESPONSE_KEYS, feature.kinds)) addKind(key, kind)
    for (const [key, option] of unclaimed(RESPONSE_KEYS, feature.options)) addOption(key, option)
    for (const name of feature.localNames ?? []) LOCAL_NAMES.add(name)
    INSTALLED.push(feature)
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
