import type { Force } from '../../api/index.js'
import type { CheckedInput } from '../../api/operations.js'
import { responseNamesOf } from '../../engine/force/force-text.js'
import { headerValue } from '../../engine/respond/headers.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { increment } from '../../store/table.js'
import { HttpError } from '../../system/errors.js'
import { FRAMING, HEADER_NAME } from '../../value/header-names.js'
import { didYouMean } from '../../value/nearest.js'
import { parseDuration } from '../../value/units.js'
import { mapValues } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'
import type { ControlCall, Handlers } from './handler.js'
import { isYes, optionalNumber, refuseAny } from './input.js'

function forceOf(asked: CheckedInput<'POST /force'>): Force {
  const { pair = '', response, json, body, fault } = asked
  const [status, chance, times] = [asked.status, asked.chance, asked.times].map(optionalNumber)
  const [off, delay] = [isYes(asked.off) || undefined, parseDuration(asked.delay)]
  const headers = asked.headers && mapValues(asked.headers, (value) => headerValue(String(value)))
  const hasEffect = [response, status, headers, json, body, fault, delay].some((part) => part !== undefined)
  refuseAny({
    'give "pair": an id, or a pattern such as pay/*': pair === '',
    'say what to force: a response, status, body, delay or fault, or off': !hasEffect && !off,
    '"off" goes with "times" and "chance" alone': !!off && hasEffect,
    'give a response or a body, but not both': [response, json, body].filter((part) => part !== undefined).length > 1,
    'the status should be from 200 to 599': status !== undefined && (status < 200 || status > 599),
    'the chance should be from 0 to 1, as in 0.1': chance !== undefined && !(chance >= 0 && chance <= 1),
    '"times" should be at least 1': times === 0,
    'a header has an invalid name, or one that frames the body': Object.keys(headers ?? {}).some(
      (name) => !HEADER_NAME.test(name) || FRAMING.test(name),
    ),
  })
  return { pair, response, status, headers, json, body, delay, fault, off, chance, times }
}

/** A mistyped name must not pass as a force that never applies. */
function checkNames({ pair: pattern, response }: Force, view: View, { fallback }: ControlCall): void {
  const pairs = [...view.outline.values(), ...(fallback ? [fallback] : [])].filter(({ id }) =>
    matchesWildcard(pattern, id),
  )
  if (pairs.length === 0 && pattern !== '*')
    throw new HttpError(404, `there is no pair "${pattern}"${didYouMean(pattern, view.pairs.keys())}`)
  const names = [...new Set(pairs.flatMap(responseNamesOf))]
  if (response === undefined || names.includes(response)) return
  const remedy = didYouMean(response, names) || `; there are ${names.slice(0, 20).join(', ') || 'none'}`
  throw new HttpError(404, `"${pattern}" has no response "${response}"${remedy}`)
}

function listed({ forces }: SandboxData): Force[] {
  return [...forces.values()].sort((a, b) => a.position - b.position).map(({ position: _, ...force }) => force)
}

export const forceHandlers = {
  'GET /force': (call) => call.transact((data) => listed(data)),
  'POST /force'(call) {
    const force = forceOf(call.input)
    return call.transact((data, view) => {
      checkNames(force, view, call)
      data.forces.set(force.pair, { ...force, position: increment(data.counters, 'forces') })
      return listed(data)
    })
  },
  'DELETE /force': ({ transact, warn, input: { pair } }) =>
    transact((data, view) => {
      if (pair === undefined) data.forces.clear()
      else if (!data.forces.delete(pair) && ![...view.pairs.keys()].some((id) => matchesWildcard(pair, id)))
        warn(`nothing is forced for "${pair}"${didYouMean(pair, [...data.forces.keys(), ...view.pairs.keys()])}`)
      return listed(data)
    }),
} satisfies Partial<Handlers>
