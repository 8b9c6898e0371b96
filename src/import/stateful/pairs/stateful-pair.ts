import { STATUS_CODES } from 'node:http'
import { DEFAULT } from '../../../api/names.js'
import type { ErrorSource } from '../../../openapi/error-answer.js'
import { responseFor } from '../../../openapi/operation.js'
import {
  asList,
  child,
  entriesOf,
  isMap,
  mapOf,
  mapValues,
  type Value,
  type ValueMap,
  withoutKeys,
} from '../../../value/value.js'
import type { Use } from '../model/model.js'
import { type Route, wordBefore } from '../model/route.js'
import { nounOf } from '../names.js'
import type { Shapes } from '../shape.js'
import { literal, member } from '../template-text.js'
import { believable, type Echo, echoed, requestLookups } from './echo.js'
import type { PairScope } from './pair-scope.js'
import { type ResponseParts, remembering } from './remembering.js'

// An operation's canned responses, by name, as they are with `--stateful`.

/** These lie over the canned body, and are made from it. */
const FROM_THE_BODY = ['past-the-end', 'base64']

/** `origins` are those of the real API in the collection's items. */
export function rememberingResponses(
  use: Use,
  responses: ValueMap,
  parts: ResponseParts,
  place: { origins: string[]; stateKey: string },
): ValueMap {
  const canned = responses[DEFAULT] as ValueMap
  const { usual, others } = remembering(use, canned, parts)
  const [origin, ...further] = new Set([...asList(usual.rehost), ...(canned.json === undefined ? [] : place.origins)])
  const whole = {
    ...usual,
    ...(origin !== undefined && { rehost: further.length > 0 ? [origin, ...further] : origin }),
  }
  // An error must not take the writes of the default.
  const documented = mapValues(withoutKeys(responses, [DEFAULT, ...FROM_THE_BODY]), (one) => {
    const { condition = '', ...rest } = one as ValueMap
    return { condition, inherit: false, ...rest }
  })
  const example = firstExample(canned, documented, place.stateKey)
  const all = [example ?? {}, documented, others, otherOutcome(use, whole, documented, parts.scope)]
  return mapOf([[DEFAULT, withoutKeys(whole, example ? ['example'] : [])], ...all.flatMap((some) => entriesOf(some))])
}

export function repeatingResponses(route: Route, responses: ValueMap, echo: Echo, shapes: Shapes): ValueMap {
  const canned = responses[DEFAULT] as ValueMap
  const { answer, steps = [] } = route
  if (!answer || canned.json === undefined) return responses
  const json = believable(canned.json, answer, nounOf(wordBefore(steps)))
  const read = ({ parameter = '' }): string => member('request.params', [parameter])
  const template = echoed(json, answer, route, (target) => requestLookups(route, target, shapes, read), echo)
  if (!echo.hasRepeated) return mapValues(responses, (one) => (one === canned ? { ...canned, json } : one))
  return mapValues(responses, (one, name) => {
    if (one === canned) return { ...(literal(withoutKeys(canned, ['render', 'json'])) as ValueMap), json: template }
    return FROM_THE_BODY.includes(name) ? literal(one) : one
  })
}

/** A documented error with no example says what its status means, and not `string`. */
export function withTellingErrors({ operation }: Route, responses: ValueMap, errors: ErrorSource): ValueMap {
  return mapValues(responses, (one, name): Value => {
    const content = responseFor(operation, Number(name))?.content ?? []
    if (
      !isMap(one) ||
      one.json === undefined ||
      !/^[45]\d\d$/.test(name) ||
      content.some(({ examples }) => examples.length > 0)
    )
      return one
    return { ...one, json: errors.of(operation, [Number(name)]).json(STATUS_CODES[name] ?? 'Error') ?? one.json }
  })
}

/** Where there are several examples to choose from, the first is still one of them. */
function firstExample(canned: ValueMap, others: ValueMap, stateKey: string): ValueMap | undefined {
  const isSibling = (one: Value): boolean =>
    child(one, 'status') === canned.status && child(one, 'example') !== undefined
  const name = `${canned.status}-example`
  if (canned.example === undefined || !Object.values(others).some(isSibling) || name in others) return undefined
  return { [name]: { condition: `${stateKey} == :${name}`, inherit: false, ...withoutKeys(canned, ['produces']) } }
}

/** A PUT that may make an item often has one status for that, and another for a change. */
function otherOutcome({ role }: Use, usual: ValueMap, documented: ValueMap, scope: PairScope): ValueMap {
  const isCreation = usual.status === 200
  const other = child(documented, isCreation ? '201' : '204')
  if (role !== 'upsert' || !isMap(other) || (!isCreation && usual.status !== 201)) return {}
  const own: ValueMap =
    other.json !== undefined && usual.json !== undefined
      ? { status: other.status ?? 201 }
      : { ...(literal(withoutKeys(other, ['condition', 'render'])) as ValueMap), writes: usual.writes ?? [] }
  return isCreation
    ? { created: { condition: `${scope.found()}.nil?`, ...own } }
    : { changed: { condition: scope.found(), ...own } }
}
