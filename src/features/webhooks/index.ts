import { defineFeature } from '../../engine/feature.js'
import { defineOption } from '../../engine/respond/response-kind.js'
import { webhooksSchema } from './schema.js'
import { sendWebhooks } from './send-webhooks.js'
import { compileWebhooks } from './webhooks.js'

const webhooksOption = defineOption({
  schema: webhooksSchema,
  compile(written, tools) {
    const render = compileWebhooks(written, ['webhooks'], tools, ['response'])
    return {
      followUp(context) {
        const rendered = render?.(context) ?? []
        return (exchange) => sendWebhooks(rendered, exchange)
      },
    }
  },
})

export const webhooks = defineFeature({ options: { webhooks: webhooksOption }, localNames: ['webhook'] })
