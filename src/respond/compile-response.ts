import { parseSize } from '../data/units.js'
import type { ValueMap } from '../data/value.js'
import { bodyKeysOf } from '../pair/merge-responses.js'
import type { ResponseDefinition } from '../pair/schema/response.js'
import { compileDelay, type Delay } from './delay.js'
import { emptyResponse } from './inline.js'
import { RESPONSE_KINDS } from './kinds.js'
import type { Responder } from './responder.js'
import type { ResponseTools } from './response-tools.js'
import { compileTransitions, type Transitions } from './transitions.js'
import { compileWebhooks, type Webhooks } from './webhooks.js'

export type Fault = NonNullable<ResponseDefinition['fault']>

export interface CompiledResponse {
  responder: Responder
  /** Whether it can answer while the request's body is still on the wire. */
  streamsBody: boolean
  transitions: Transitions | undefined
  webhooks: Webhooks | undefined
  delay: Delay | undefined
  /** Bytes a second. */
  throttle: number | undefined
  fault: Fault | undefined
}

/** Takes a validated response with its imports resolved and its default merged in. */
export function compileResponse(merged: ValueMap, tools: ResponseTools): CompiledResponse {
  const definition = merged as ResponseDefinition
  const [key, another] = bodyKeysOf(merged)
  if (another)
    tools.report({
      at: [another],
      onKey: true,
      message: `a response has one body, but this has "${key}" and "${another}"`,
    })
  if (definition.repeat !== undefined && key !== 'stream' && key !== 'events') {
    tools.report({
      at: ['repeat'],
      onKey: true,
      severity: 'warning',
      message: '"repeat" does nothing without "stream" or "events"',
    })
  }
  const throttle = parseSize(definition.throttle)
  if (throttle === 0) tools.report({ at: ['throttle'], message: 'the throttle should be at least one byte a second' })
  const responder = (key ? RESPONSE_KINDS[key] : emptyResponse)(definition, tools)
  return {
    responder,
    transitions: compileTransitions(definition.transitions, ['transitions'], tools),
    webhooks: compileWebhooks(definition.webhooks, ['webhooks'], tools),
    streamsBody: 'serve' in responder && !!responder.streamsBody && !tools.readsBody,
    delay: compileDelay(definition.delay, ['delay'], tools),
    throttle,
    fault: definition.fault,
  }
}
