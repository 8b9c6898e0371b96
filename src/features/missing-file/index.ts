import { z } from 'zod'
import { defineFeature } from '../../engine/feature.js'
import { defineOption } from '../../engine/respond/response-kind.js'

const missingStatus = defineOption({
  schema: z.int().min(400).max(599).describe('The status if a template in "file" names no file; 404 unless given.'),
  goesWith: ['file'],
  compile: (status) => ({
    wrap(inner) {
      if ('build' in inner) return inner
      const serve: typeof inner.serve = async (exchange) => {
        const reply = await inner.serve(exchange)
        // A pair may also give a file that is there with a 404.
        const isMissing =
          !('sent' in reply) && reply.status === 404 && String(reply.body).startsWith('there is no file')
        return isMissing ? { ...reply, status } : reply
      }
      return { ...inner, serve }
    },
  }),
})

export const missingFile = defineFeature({ options: { missing_status: missingStatus } })
