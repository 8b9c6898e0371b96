import type { Reply, RequestContext } from '../../engine/respond/responder.js'
import { defineKind } from '../../engine/respond/response-kind.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import { textsAt, type ValueMap, withoutKeys } from '../../value/value.js'
import { compileMount } from './compile-mount.js'
import { ResourceCall } from './resource-call.js'
import { type ResourceDefinition, resourceSchema } from './schema.js'

/** How the effect hands its result to the responder, among the names of the request's own context. */
const REPLY = Symbol('reply')
type WithReply = { [REPLY]?: (context: RequestContext) => Reply }

const USES_RESULT = /(?<![\w."'-])(item|resources)(?![\w"'-])/

export const resourceKind = defineKind({
  schema: resourceSchema,
  isMount: true,
  namesOf: ({ attachments }) => (attachments ? [] : ['item']),
  compile(written, tools) {
    const mount = compileMount(written, tools)
    if (mount.attachments.length > 0)
      return {
        async serve(exchange) {
          const { serveAttachments } = await import('./attachments/serve-attachments.js')
          return serveAttachments(exchange, mount)
        },
      }
    const answer = (context: RequestContext): Reply => new ResourceCall(mount, context).answer()
    if (!comesFirst(written, tools)) return { build: answer }
    return {
      effect(context) {
        const { item, reply } = new ResourceCall(mount, context).perform()
        context.extra = { ...context.extra, ...(item !== undefined && { item }), [REPLY]: reply }
      },
      build: (context) => ((context.extra as WithReply | undefined)?.[REPLY] ?? answer)(context),
    }
  },
})

/**
 * Whether the mount makes its change before the rest of the response, which then sees it. Otherwise the transitions
 * come first, so that `defaults` can take an id from a counter in the state.
 */
function comesFirst({ collection }: ResourceDefinition, { response }: ResponseTools): boolean {
  if (collection !== undefined || response.writes !== undefined) return true
  return [...textsAt(withoutKeys(response as ValueMap, ['resource', 'condition']))].some(([at, text]) =>
    (at.at(-1) === 'condition' ? [text] : (text.match(/\{\{.*?\}\}/gs) ?? [])).some((code) => USES_RESULT.test(code)),
  )
}
