import type { Context } from '../../context.js'
import { type Argument, type Helper, textArgument } from '../helper.js'

const memories = new WeakMap<Context, Map<string, Argument>>()

/** Variables for the time of one request, with which a loop can build a value. */
export const MEMORY_HELPERS: Record<string, Helper> = {
  remember: {
    arity: [2, 2],
    named: [],
    run([name, value], context) {
      memories.set(context, (memories.get(context) ?? new Map()).set(textArgument(name), value))
      return ''
    },
  },
  recall: { arity: [1, 1], named: [], run: ([name], context) => memories.get(context)?.get(textArgument(name)) },
}
