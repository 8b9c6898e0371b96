import type { MockRequest } from '../../../request/mock-request.js'
import { toNumeric } from '../../../value/number.js'
import { stringifyJson } from '../../../value/stringify-json.js'
import { asList, isMap, mapOf, type Value, type ValueMap, valueAt } from '../../../value/value.js'
import type { Collection, Use } from '../model/model.js'
import type { Step } from '../model/route.js'
import { bodyOf } from './observed.js'

const MOST_WANTED = 500

/** A request, and what its operation does. */
export interface UsedCall {
  request: MockRequest
  use: Use
}

/** The items that calls take for granted, each with its id and that of its parent. */
export function wantedBy(calls: UsedCall[], collection: Collection): ValueMap[] {
  const { address = '', item } = collection
  const typed = (field: string, text: string): Value =>
    item.fields.get(field)?.types.includes('string') === false ? (toNumeric(text) ?? text) : text
  // A client that makes an item itself would be refused if it were there.
  const made = calls.flatMap(({ request, use }) => {
    const sent =
      use.collection === collection && use.role === 'create' && use.sentAt
        ? valueAt(bodyOf(request), use.sentAt)
        : undefined
    return asList(sent)
      .filter(isMap)
      .map((fields) => String(fields[address]))
  })
  const wanted = calls.flatMap(({ request, use }): ValueMap[] => {
    const { by, scope, role } = use
    const textAt = ({ key }: Step): string => {
      const fromEnd = (use.route.steps?.length ?? 0) - key.split('/').length + 2
      return (
        request.segments
          .filter(Boolean)
          .at(-fromEnd)
          ?.replace(/\.json$/i, '') ?? ''
      )
    }
    if (scope?.parent === collection) return [mapOf([[address, typed(address, textAt(scope.step))]])]
    if (use.collection !== collection || role === 'upsert') return []
    const parent =
      scope && !scope.field.includes('.') ? [[scope.field, typed(scope.field, textAt(scope.step))] as const] : []
    if (typeof by !== 'object') return []
    return made.includes(textAt(by)) ? [] : [mapOf([[address, typed(address, textAt(by))], ...parent])]
  })
  return [...new Map(wanted.map((item) => [stringifyJson(item), item])).values()].slice(0, MOST_WANTED)
}
