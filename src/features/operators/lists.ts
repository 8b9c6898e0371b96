import { z } from 'zod'
import { mismatch } from '../../language/match/mismatch.js'
import type { Operator } from '../../language/match/operators.js'
import type { Mode } from '../../language/match/scalar-equality.js'
import { countConstraints } from '../../language/match/value-matcher.js'
import { unmatched } from '../../value/distinct-matches.js'
import { quoted } from '../../value/printable.js'
import { anyValue } from '../../value/schema.js'
import { plural } from '../../value/units.js'
import { typeName, type Value } from '../../value/value.js'

/** In text, a parameter that came once is a list of one. */
function itemsOf(actual: Value | undefined, mode: Mode): Value[] | undefined {
  if (Array.isArray(actual)) return actual
  return mode === 'text' && actual !== undefined ? [actual] : undefined
}

export const unordered: Operator = {
  schema: z.array(anyValue).describe('A list of just these items, in any order.'),
  compile(argument, { mode, compile }) {
    if (!Array.isArray(argument)) throw new Error(`takes a list, not ${typeName(argument)}`)
    const matchers = argument.map((item, index) => compile(item, { index }))
    const flawOf = (items: Value[]): string | undefined => {
      if (items.length !== matchers.length) return `it has ${plural(items.length, 'item')}, not ${matchers.length}`
      const [left] = unmatched(matchers, items, ({ test }, item) => test(item))
      return left === undefined ? undefined : `no item is left for ${quoted(argument[left])}`
    }
    const test = (actual: Value | undefined): boolean => {
      const items = itemsOf(actual, mode)
      return !!items && !flawOf(items)
    }
    return {
      test,
      constraints: countConstraints(matchers) + 1,
      explain(actual, field) {
        const items = itemsOf(actual, mode)
        return test(actual) ? [] : [mismatch(field, { $unordered: argument }, actual, items && flawOf(items))]
      },
    }
  },
}

export const every: Operator = {
  schema: anyValue.describe('A list whose items all match this.'),
  compile(argument, { mode, compile }) {
    const item = compile(argument)
    return {
      test: (actual) => itemsOf(actual, mode)?.every(item.test) ?? false,
      constraints: Math.max(1, item.constraints),
      explain(actual, field) {
        const items = itemsOf(actual, mode)
        if (!items) return [mismatch(field, { $every: argument }, actual)]
        const index = items.findIndex((one) => !item.test(one))
        return index === -1 ? [] : item.explain(items[index], `${field}.${index}`)
      },
    }
  },
}
