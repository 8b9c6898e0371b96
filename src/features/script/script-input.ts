import type { Exchange, RequestContext } from '../../engine/respond/responder.js'
import { REQUEST_VALUES } from '../../language/context.js'
import { mapOf } from '../../value/value.js'
import { DataReader } from './data-reader.js'
import { type Answer, type Question, SOURCES } from './messages.js'
import { toPlain } from './plain-values.js'
import { StateAtStart } from './state-at-start.js'

/** So few keys are quicker to send along than to ask for. */
const FEW_KEYS = 100

export interface OpenInput {
  /** What is sent with the call. A thread keeps the fixtures from one call to the next, and asks for the rest. */
  input: object
  onRead(question: Question): Promise<Answer>
  close(): void
}

/** To be called within a step. */
export function openInput(context: RequestContext, exchange: Exchange): OpenInput {
  const input = {
    request: toPlain(mapOf([...REQUEST_VALUES].map(([name, { read }]) => [name, read(context)]))),
    variables: toPlain(context.view.parts.settings.variables ?? {}),
    now: context.now(),
  }
  const state = new StateAtStart(context.data.state, context.keyPrefix, exchange.transitions)
  const stateSize = context.state.size
  const reader = new DataReader(context)
  return {
    input: stateSize <= FEW_KEYS ? { ...input, state: toPlain(mapOf(state.entries())) } : { ...input, stateSize },
    async onRead({ source, key }) {
      // Between steps, a replica's copy may hold changes that Redis will not take.
      if (source !== SOURCES.state) return exchange.transact(() => reader.answer({ source, key }))
      return { value: toPlain(key === undefined ? state.entries() : state.get(key)), links: [] }
    },
    close: () => state.close(),
  }
}
