import * as z from 'zod'
import { textReply } from '../../engine/respond/fixed-reply.js'
import type { Reply, RequestContext } from '../../engine/respond/responder.js'
import { defineOption } from '../../engine/respond/response-kind.js'
import { clip, printable } from '../../value/printable.js'
import { oneOrMany } from '../../value/schema.js'
import { asList, valueAt } from '../../value/value.js'
import { acceptedType } from './accepted-type.js'

const mediaType = z.string().regex(/^[^\s/*]+\/[^\s/*]/, 'should be a media type, such as application/json')

export const produces = defineOption({
  schema: oneOrMany(mediaType).describe('The media types on offer. A request that accepts none of them gets 406.'),
  compile(written) {
    const offered = asList(written)
    const refusal = ({ request: { headers } }: RequestContext): Reply | undefined => {
      if (offered.length === 0 || acceptedType(headers.accept, offered) !== undefined) return undefined
      const text = `the request accepts ${clip(headers.accept ?? '', 200)}, but the answer is ${offered.join(' or ')}`
      return textReply(406, `${printable(text)}\n`)
    }
    return {
      wrap: (responder) =>
        'build' in responder
          ? { build: (context) => refusal(context) ?? responder.build(context) }
          : { ...responder, serve: async (exchange) => refusal(exchange.context) ?? responder.serve(exchange) },
    }
  },
})

/** The type that the request likes best, of those that the pair's default response produces. */
export function accepted({ definition, request }: RequestContext): string | undefined {
  const offered = valueAt(definition?.response ?? valueAt(definition, ['responses', 'default']), ['produces'])
  return acceptedType(request.headers.accept, asList(offered).map(String))
}
