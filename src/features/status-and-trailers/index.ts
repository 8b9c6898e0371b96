import { defineFeature } from '../../engine/feature.js'
import { compileHeaders, headerValue } from '../../engine/respond/headers.js'
import { mapReply } from '../../engine/respond/map-reply.js'
import { defineOption } from '../../engine/respond/response-kind.js'
import { headers } from '../../language/pair/schema/parts.js'
import { FRAMING } from '../../value/header-names.js'
import { text } from '../../value/schema.js'

const reason = defineOption({
  schema: text.describe('The status text, as in "Warming Up". HTTP/2 has none.'),
  compile(written, tools) {
    const render = tools.text(written, ['reason'])
    return {
      wrap: (inner) => mapReply(inner, (reply, context) => ({ ...reply, reason: headerValue(render(context)) })),
    }
  },
})

const trailers = defineOption({
  schema: headers.describe('Headers to send after the body.'),
  compile(written, tools) {
    for (const name of Object.keys(written).filter((key) => FRAMING.test(key)))
      tools.report({ at: ['trailers', name], onKey: true, message: `"${name}" cannot be a trailer` })
    const render = compileHeaders(written, ['trailers'], tools)
    return {
      wrap: (inner) =>
        mapReply(inner, (reply, context) => {
          const own = render(context)
          const names = Object.keys(own).join(', ')
          if (!names) return reply
          const trailers = () => ({ ...reply.trailers?.(), ...own })
          return { ...reply, headers: { ...reply.headers, Trailer: names }, trailers }
        }),
    }
  },
})

export const statusAndTrailers = defineFeature({ options: { reason, trailers } })
