import { jsonReply } from '../../engine/respond/fixed-reply.js'
import { compileHeaders, mergeHeaders } from '../../engine/respond/headers.js'
import type { Reply, RequestContext } from '../../engine/respond/responder.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import { asList } from '../../value/value.js'
import { type Attachment, attachmentsOf } from './attachments/attachment.js'
import { compileFields, type Fields } from './collections/description.js'
import type { Items } from './collections/items.js'
import { compileEnvelopes, type Envelopes, templateOrData } from './envelopes.js'
import { announceSource } from './live-data.js'
import { warnOfSurprises } from './load-warnings.js'
import { compileListQuery, type ListQuery } from './query/list-query.js'
import type { ResourceDefinition } from './schema.js'
import { compileSource } from './source.js'
import { compileWhere, type Where } from './where.js'

/** A `resource`, compiled. */
export interface Mount {
  depth: number
  /** The fields that its paths go by; the collection's key unless given. */
  keys: readonly string[]
  items(context: RequestContext): Items
  where: Where
  defaults: Fields
  query: ListQuery
  envelopes: Envelopes
  attachments: readonly Attachment[]
  /** Gives a reply the pair's own headers. */
  withHeaders(reply: Reply, context: RequestContext): Reply
  /** The same, and the body of `missing` for a 404. */
  refusal(reply: Reply, context: RequestContext): Reply
}

export function compileMount(written: ResourceDefinition, tools: ResponseTools): Mount {
  const source = compileSource(written, tools)
  announceSource(source, tools.project)
  warnOfSurprises(written, source, tools)
  const places = tools.segments.flatMap((segment, index) => (source.parting.includes(segment) ? index : []))
  const headers = compileHeaders(tools.response.headers, ['headers'], tools)
  const withHeaders: Mount['withHeaders'] = (reply, context) => ({
    ...reply,
    headers: mergeHeaders(reply.headers, headers(context)),
  })
  const missing = written.missing === undefined ? undefined : templateOrData(written.missing, 'missing', tools)
  return {
    depth: tools.mountDepth,
    keys: asList(written.key),
    items: (context) =>
      source.open(
        context,
        places.map((index) => context.request.segments[index] ?? ''),
      ),
    where: compileWhere(written.where ?? {}, ['resource', 'where'], tools),
    defaults: tools.withNames(['item'], () => compileFields(written.defaults, ['resource', 'defaults'], tools)),
    query: compileListQuery({
      ...written,
      ignore: [...asList(written.ignore), ...asList(tools.response.jsonp as string | undefined)],
    }),
    envelopes: compileEnvelopes(written, tools),
    attachments: attachmentsOf(written),
    withHeaders,
    refusal: (reply, context) =>
      withHeaders(reply.status === 404 && missing ? jsonReply(404, missing(context) ?? null) : reply, context),
  }
}
