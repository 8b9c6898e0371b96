import type { CallNotes } from '../../api/index.js'
import type { Exchange } from '../../engine/respond/responder.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import { compileTransitions } from '../../engine/respond/transitions.js'
import type { TransitionsDefinition } from '../../language/pair/schema/parts.js'
import type { ValueMap } from '../../value/value.js'
import type { WebhookDefinition } from '../webhooks/schema.js'
import { sendWebhooks } from '../webhooks/send-webhooks.js'
import { compileWebhooks } from '../webhooks/webhooks.js'

export type TusEvent = 'created' | 'finished' | 'terminated'

/** Runs the hooks of these events in turn, and notes them in the history. */
export type Hooks = (events: TusEvent[], upload: ValueMap, exchange: Exchange) => Promise<void>

interface HookDefinition {
  transitions?: TransitionsDefinition
  webhooks?: WebhookDefinition[]
}

export function compileHooks(written: Partial<Record<TusEvent, HookDefinition>>, tools: ResponseTools): Hooks {
  const compile = (event: TusEvent) => ({
    transitions: compileTransitions(written[event]?.transitions, ['tus', 'on', event, 'transitions'], tools),
    webhooks: compileWebhooks(written[event]?.webhooks, ['tus', 'on', event, 'webhooks'], tools, ['upload']),
  })
  const hooks = { created: compile('created'), finished: compile('finished'), terminated: compile('terminated') }
  return async (events, upload, exchange) => {
    const ran: CallNotes['hooks'] = []
    for (const event of events.filter((name) => written[name])) {
      const { transitions, webhooks } = hooks[event]
      const step = await exchange.transition(
        (context) => transitions?.(context),
        (context) => webhooks?.(context),
        { upload },
      )
      ran.push({ event, transitions: step.changes ?? {} })
      exchange.note({ hooks: [...ran] })
      if (step.rendered) sendWebhooks(step.rendered, exchange)
    }
  }
}
