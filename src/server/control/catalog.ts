import type { PairSummary } from '../../api/index.js'
import { DEFAULT } from '../../api/names.js'
import { chosenConditionals, defaultResponse } from '../../engine/choose.js'
import type { RequestContext } from '../../engine/respond/responder.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import { callsOf } from '../../store/call-counts.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { toText } from '../../value/stringify-json.js'
import type { Handlers } from './handler.js'
import { jsonList } from './replies.js'

function summarise(pair: Pair, data: SandboxData): PairSummary {
  const { id, pattern, definition, responses } = pair
  const variant = (name: string, condition: string | null): PairSummary['responses'][number] => ({
    name,
    condition,
    calls: callsOf(data.calls, id, name),
  })
  return {
    id,
    description: definition.description === undefined ? null : toText(definition.description),
    method: pattern.writtenMethod ?? null,
    path: pattern.writtenPath ?? null,
    priority: pair.priority,
    file: pair.runtime ? null : pair.file,
    calls: callsOf(data.calls, id),
    responses: [
      ...(responses.fallback ? [variant(DEFAULT, null)] : []),
      ...responses.conditionals.map(({ name, condition }) => variant(name, condition.source)),
    ],
    selected: selection(pair, data),
  }
}

const UNKNOWN = new Error('only a request can tell')

/** Weighs the conditions with no request, and gives up at the first look at one. */
function selection(pair: Pair, data: SandboxData): string[] | null {
  const known: Partial<RequestContext> = { data, state: data.state, calls: (data.calls.get(pair.id) ?? 0) + 1 }
  const context = new Proxy(known as RequestContext, {
    get(target, key: keyof RequestContext) {
      if (!(key in target)) throw UNKNOWN
      return target[key]
    },
  })
  try {
    const otherwise = defaultResponse(pair, data) ? [DEFAULT] : []
    if (pair.responses.conditionals.length === 0) return otherwise
    const isFixed = !String(pair.definition.scope).includes('{{')
    if (isFixed) known.keyPrefix = pair.scope ? `${pair.scope(context)}.` : ''
    return chosenConditionals(pair, context)?.map(({ name }) => name) ?? otherwise
  } catch (error) {
    if (error === UNKNOWN) return null
    throw error
  }
}

export const catalogHandlers = {
  async 'GET /catalog'(call) {
    const summaries = await call.transact((data, view) =>
      [...view.outline.values()].map((pair) => summarise(pair, data)),
    )
    return jsonList(summaries, (summary) => summary)
  },
} satisfies Partial<Handlers>
