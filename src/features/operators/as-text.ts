import type { Operator } from '../../language/match/operators.js'
import { anyValue } from '../../value/schema.js'
import { toText } from '../../value/stringify-json.js'
import { asList, type Value } from '../../value/value.js'

export const asText: Operator = {
  schema: anyValue.describe('The text of the value, or of any item of a list, matches this. A map is JSON text.'),
  compile(argument, { compile }) {
    const { test } = compile(argument, { mode: 'text' })
    return (actual: Value | undefined) => asList(actual).some((item) => item !== null && test(toText(item)))
  },
}
