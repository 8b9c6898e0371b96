import { mismatch } from '../../language/match/mismatch.js'
import type { Operator } from '../../language/match/operators.js'
import { messageOf } from '../../system/errors.js'
import { parseJson } from '../../value/parse-json.js'
import { anyValue } from '../../value/schema.js'
import { asList, type Value } from '../../value/value.js'

export const jsonInText: Operator = {
  schema: anyValue.describe('Text that is JSON, and matches this as the key "json" would.'),
  compile(argument, { mode, compile }) {
    const inner = compile(argument, { mode: 'json' })
    const textsOf = (actual: Value | undefined): string[] =>
      (mode === 'text' ? asList(actual) : [actual]).filter((one) => typeof one === 'string')
    const test = (actual: Value | undefined): boolean =>
      textsOf(actual)
        .map(parsed)
        .some((result) => 'value' in result && inner.test(result.value))
    return {
      test,
      constraints: Math.max(1, inner.constraints),
      explain(actual, field) {
        if (test(actual)) return []
        const [result] = textsOf(actual).map(parsed)
        if (result && 'value' in result) return inner.explain(result.value, field)
        const hint = actual === undefined ? undefined : (result?.error ?? 'it is not text')
        return [mismatch(field, { $json: argument }, actual, hint)]
      },
    }
  },
}

function parsed(text: string): { value: Value } | { error: string } {
  try {
    return { value: parseJson(text) }
  } catch (error) {
    return { error: `it is invalid JSON: ${messageOf(error)}` }
  }
}
