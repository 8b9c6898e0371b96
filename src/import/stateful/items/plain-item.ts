import { isMap, mapOf, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { ABSENT_ON_SUCCESS } from '../../openapi/sampler.js'
import { AUTHOR } from '../names.js'
import type { Stored } from './stored.js'

/** An item with more fields has only those of its parts that it needs, so that its seed can still be read. */
const MANY_FIELDS = 16
const MOST_FIELDS_OF_A_PART = 8
const WHOLE_RULES = ['if', 'not', 'dependentSchemas', 'dependentRequired', 'maxProperties']

/** An item as the schemas alone would have it. */
export function plainItem(stored: Stored): ValueMap {
  const { item } = stored.collection
  const entries = stored.usualFields.flatMap((name): [string, Value][] => {
    const shape = item.having(name).fields.get(name) ?? stored.fields.get(name)
    if (!shape) return []
    const words = wordsOf(name)
    const part = shape.single
    const isWanted = (): boolean =>
      shape.examples.length > 0 ||
      AUTHOR.test(words) ||
      (stored.sentAs(name).length > 0 && part.fields.size <= MOST_FIELDS_OF_A_PART)
    const isSpare = part.type === 'object' && stored.fields.size > MANY_FIELDS && !isWanted()
    if (isSpare || ABSENT_ON_SUCCESS.test(words)) {
      const empty = [null, ...(shape.type === 'array' ? [[]] : [])].find((one) => shape.accepts(one))
      if (empty !== undefined) return [[name, empty]]
      if (!stored.isRequired(name)) return []
    }
    return [[name, shape.sample(name)]]
  })
  const byField = mapOf(entries)
  // Rules about the whole, such as a discriminator, are beyond a look at each field.
  const hasRules = item.variants.length > 1 || WHOLE_RULES.some((keyword) => item.keyword(keyword).length > 0)
  const whole = hasRules && !item.accepts(byField) ? item.sample('') : undefined
  return isMap(whole) && item.accepts(whole) ? whole : byField
}
