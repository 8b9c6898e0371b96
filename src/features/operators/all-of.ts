import { z } from 'zod'
import type { Operator } from '../../language/match/operators.js'
import { allOf as allMatchers } from '../../language/match/value-matcher.js'
import { anyValue } from '../../value/schema.js'
import { typeName } from '../../value/value.js'

export const allOf: Operator = {
  schema: z.array(anyValue).describe('All of these.'),
  compile(argument, { compile }) {
    if (!Array.isArray(argument)) throw new Error(`takes a list, not ${typeName(argument)}`)
    return allMatchers(argument.map((part, index) => compile(part, { index })))
  },
}
