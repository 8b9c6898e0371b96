import * as z from 'zod'
import { fixedReply } from '../../engine/respond/fixed-reply.js'
import { headerOf } from '../../engine/respond/headers.js'
import type { Reply, RequestContext } from '../../engine/respond/responder.js'
import { defineOption } from '../../engine/respond/response-kind.js'
import { isStreamed } from '../../engine/respond/send.js'
import { escapeRegex } from '../../value/regex.js'
import { oneOrMany } from '../../value/schema.js'
import { asList, mapValues } from '../../value/value.js'

const origin = z.string().regex(/^https?:\/\/[^\s/?#]+$/, 'should be an origin, such as https://api.example.com')
/** What could end a string or an element. The address comes from the request, and goes into any kind of body. */
const UNSAFE = /[^\w.~:/%[\]-]/g

export const rehost = defineOption({
  schema: oneOrMany(origin).describe("URLs at these origins, in the body and the headers, get the mock's own address."),
  compile(written) {
    const origins = new RegExp(`(?:${asList(written).map(escapeRegex).join('|')})(?![\\w.:@-])`, 'g')
    if (asList(written).length === 0) return {}
    const moved = (reply: Reply, { request }: RequestContext): Reply => {
      const address = (request.origin + request.prefix).replace(UNSAFE, percentEncoded)
      return rewritten(reply, (text) => text.replace(origins, () => address))
    }
    return {
      wrap(responder) {
        if ('build' in responder) return { build: (context) => moved(responder.build(context), context) }
        const serve: typeof responder.serve = async (exchange) => {
          const reply = await responder.serve(exchange)
          return 'sent' in reply ? reply : moved(reply, exchange.context)
        }
        return { ...responder, serve }
      },
    }
  },
})

function percentEncoded(char: string): string {
  return `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`
}

function rewritten(reply: Reply, rewrite: (text: string) => string): Reply {
  const { status, body } = reply
  const headers = mapValues(reply.headers, (value) => (Array.isArray(value) ? value.map(rewrite) : rewrite(value)))
  const isOpaque = headerOf(headers, 'content-encoding') !== undefined || status === 206
  if (body === undefined || isStreamed(body) || isOpaque) return { ...reply, headers }
  // Latin-1 keeps every other byte as it is.
  const bytes = Buffer.from(rewrite(Buffer.from(body).toString('latin1')), 'latin1')
  return { ...reply, ...fixedReply({ status, headers }, bytes) }
}
