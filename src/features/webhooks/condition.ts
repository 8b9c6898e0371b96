import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { Context } from '../../language/context.js'
import type { Path, ValueMap } from '../../value/value.js'

/**
 * Asked in the step that fills the webhook's templates in. It gives false if the webhook is not due, and otherwise
 * the check to make once `response` and `webhook` are known.
 */
export type WebhookCondition = (context: Context) => false | ((late: ValueMap) => boolean)

export function compileWebhookCondition(
  source: unknown,
  at: Path,
  tools: ResponseTools,
  localNames: readonly string[],
): WebhookCondition | undefined {
  const { needsBody } = tools
  const own = [...localNames, 'webhook']
  const condition = tools.condition(source, at, own)
  if (!condition) return undefined
  const { names, mentions, holds } = condition
  const rootOf = (name: string): string => name.split('.', 1)[0] ?? ''
  // These names hold nothing of the request's body, so a proxy or an upload can still stream it.
  tools.needsBody = needsBody || names.some((name) => name.needsBody && !own.includes(rootOf(name.text)))
  for (const { text } of names.filter((name) => rootOf(name.text) === 'response')) {
    if (!own.includes('response'))
      tools.report({ at, message: `a hook runs before the response, so it has no "${text}"` })
    else if (text !== 'response.status')
      tools.report({ at, message: `unknown name "${text}"; did you mean "response.status"?` })
  }
  if (!names.some(({ text }) => /\b(response|webhook)\b/.test(text))) return (context) => holds(context) && (() => true)
  return (context) => {
    // Other requests may change the state before a slow response is over.
    const state = mentions.length > 0 ? new Map(context.state) : context.state
    context.named?.settle(context)
    return (late) => holds({ ...context, state, extra: { ...context.extra, ...late } })
  }
}
