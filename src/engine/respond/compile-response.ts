import { bodyKeysOf } from '../../language/pair/merge-responses.js'
import type { ResponseDefinition } from '../../language/pair/schema/response.js'
import { orNone } from '../../value/shared.js'
import { parseSize } from '../../value/units.js'
import type { ValueMap } from '../../value/value.js'
import { withContentEncoding } from './content-encoding.js'
import { compileDelay, type Delay } from './delay.js'
import { emptyResponder } from './inline.js'
import { RESPONSE_KINDS, RESPONSE_OPTIONS } from './kinds.js'
import type { Responder } from './responder.js'
import type { Addition, Effect, FollowUp, Refuse } from './response-kind.js'
import type { ResponseTools } from './response-tools.js'
import { compileTransitions, type Transitions } from './transitions.js'

export type Fault = NonNullable<ResponseDefinition['fault']>

export interface CompiledResponse {
  responder: Responder
  refuse?: Refuse
  /** Whether it can answer while the request's body is still on the wire. */
  streamsBody: boolean
  /** Whether it answers without asking for that body. */
  ignoresBody: boolean
  /** Whether the answer comes from an upstream. */
  forwards: boolean
  /** Code gives the response and further transitions, so its follow-ups are planned only then. */
  runsCode: boolean
  effects: readonly Effect[]
  transitions: Transitions | undefined
  followUps: readonly FollowUp[]
  delay: Delay | undefined
  /** Bytes a second. */
  throttle: number | undefined
  fault: Fault | undefined
}

/** Takes a validated response with its imports resolved and its default merged in. */
export function compileResponse(tools: ResponseTools): CompiledResponse {
  const names = Object.entries(tools.response).flatMap(
    ([key, written]) => (RESPONSE_KINDS.get(key) ?? RESPONSE_OPTIONS.get(key))?.namesOf?.(written) ?? [],
  )
  return names.length === 0 ? compileParts(tools) : tools.withNames(names, () => compileParts(tools))
}

function compileParts(tools: ResponseTools): CompiledResponse {
  const { response } = tools
  const [key = '', another] = bodyKeysOf(response as ValueMap)
  if (another) {
    const message = `a response has one body, but this has "${key}" and "${another}"`
    tools.report({ at: [another], onKey: true, message })
  }
  const throttle = parseSize(response.throttle)
  if (throttle === 0) tools.report({ at: ['throttle'], message: 'the throttle should be at least one byte a second' })
  const ofKind = RESPONSE_KINDS.get(key)?.compile(response[key], tools)
  const plain = ofKind ?? emptyResponder(tools)
  const transitions = compileTransitions(response.transitions, ['transitions'], tools)
  const additions = compileOptions(key, tools)
  const wrapped = additions.reduce((inner, { wrap }) => wrap?.(inner) ?? inner, plain)
  const encodesItself = key === '' || key === 'file' || ('serve' in plain && plain.streamsBody)
  const responder = encodesItself ? wrapped : withContentEncoding(wrapped, tools, { isText: key !== 'base64' })
  const delay = compileDelay(response.delay, ['delay'], tools)
  const ignoresBody = response.ignore_body === true
  if (ignoresBody && tools.needsBody)
    tools.report({ at: ['ignore_body'], message: "a template of this response reads the request's body" })
  return {
    responder,
    refuse: ofKind?.refuse,
    ignoresBody,
    effects: orNone([ofKind, ...additions].flatMap((part) => part?.effect ?? [])),
    transitions,
    followUps: orNone(additions.flatMap(({ followUp }) => followUp ?? [])),
    streamsBody: ignoresBody || ('serve' in responder && !!responder.streamsBody && !tools.needsBody),
    forwards: !!RESPONSE_KINDS.get(key)?.forwards,
    runsCode: !!RESPONSE_KINDS.get(key)?.runsCode,
    delay,
    throttle,
    fault: response.fault,
  }
}

function compileOptions(kind: string, tools: ResponseTools): Addition[] {
  return Object.entries(tools.response).flatMap(([key, written]) => {
    const option = RESPONSE_OPTIONS.get(key)
    if (option?.goesWith && !option.goesWith.includes(kind)) {
      const message = `"${key}" does nothing without ${option.goesWith.map((name) => `"${name}"`).join(' or ')}`
      tools.report({ at: [key], onKey: true, severity: 'warning', message })
      return []
    }
    return option?.compile?.(written, tools) ?? []
  })
}
