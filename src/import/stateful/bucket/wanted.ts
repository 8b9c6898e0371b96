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

/** The items that calls take for granted, each with its id or name and that of its parent. */
export function wantedBy(calls: UsedCall[], collection: Collection): ValueMap[] {
  const { address = '', otherAddress, item, existing } = collection
  const typed = (field: string, text: string): [string, Value] => {
    const { types = [] } = item.fields.get(field) ?? {}
    return [field, types.length > 0 && !types.includes('string') ? (toNumeric(text) ?? text) : text]
  }
  const named = (text: string): [string, Value] => {
    const [, id] = typed(address, text)
    const isId = item.fields.get(address)?.accepts(id) && (typeof id !== 'string' || /\d/.test(id))
    return typed(isId ? address : (otherAddress ?? address), text)
  }
  // A client that makes an item itself would be refused if it were there.
  const made = new Set(
    calls.flatMap(({ request, use }) => {
      const sent =
        use.collection === collection && use.role === 'create' && use.sentAt && valueAt(bodyOf(request), use.sentAt)
      return asList(sent)
        .filter(isMap)
        .flatMap((fields) => [address, otherAddress].map((name = '') => String(fields[name])))
    }),
  )
  const wanted = calls.flatMap(({ request, use }): ValueMap[] => {
    const { by, scope, role, route } = use
    const textAt = ({ key }: Step): string => {
      const fromEnd = route.key.split('/').length - key.split('/').length + 1
      return request.segments.filter(Boolean).at(-fromEnd) ?? ''
    }
    const asked =
      scope?.parent === collection ? scope.step : use.collection === collection && role !== 'upsert' ? by : undefined
    const parent =
      use.collection === collection && scope && !scope.field.includes('.')
        ? [typed(scope.field, textAt(scope.step))]
        : []
    if (typeof asked === 'object') return made.has(textAt(asked)) ? [] : [mapOf([named(textAt(asked)), ...parent])]
    return role === 'list' && parent.length > 0 && !existing ? [mapOf(parent)] : []
  })
  const hasId = (one: ValueMap): number => Number([address, otherAddress].some((name = '') => name in one))
  const distinct = [...new Map(wanted.map((one) => [stringifyJson(one), one])).values()]
  // A made-up id must not take one that is asked for later.
  return distinct
    .sort((a, b) => Number(address in b) - Number(address in a) || hasId(b) - hasId(a))
    .slice(0, MOST_WANTED)
}
