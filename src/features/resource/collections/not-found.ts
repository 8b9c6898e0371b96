import * as z from 'zod'
import { defineOption } from '../../../engine/respond/response-kind.js'
import { checkDescribed } from './description.js'
import { Items } from './items.js'
import { missing } from './refusals.js'

export const notFoundOption = defineOption({
  schema: z.string().describe("Answers with this collection's `missing` error."),
  compile(name, tools) {
    tools.attempt(['notFound'], () => checkDescribed(name, tools))
    return {
      effect(context) {
        const items = Items.named(name, context)
        if (items) throw missing(items, undefined)
      },
    }
  },
})
