import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { Context } from '../../language/context.js'
import { HttpError } from '../../system/errors.js'
import { asList, type Path, type Value, type ValueMap, valueAt } from '../../value/value.js'
import type { Items } from './collections/items.js'
import { settled } from './collections/settled.js'
import { leavesOf, withField } from './fields.js'
import { equalsOneOf } from './query/filters.js'
import { isId } from './seed.js'

/** The items that one request is about. */
export interface Scope {
  includes(item: ValueMap): boolean
  /** Gives an item the values that put it in the scope. */
  admit(item: ValueMap): ValueMap
  /** All that it includes. */
  select(): ValueMap[]
}

export type Where = (items: Items, context: Context) => Scope

export function compileWhere(where: ValueMap, at: Path, tools: ResponseTools): Where {
  const written = leavesOf(where).map(({ keys, value }) => ({
    field: keys.join('.'),
    evaluate: tools.value(value, [...at, ...keys]),
  }))
  return (items, context) => scopeOf(items, new Map(written.map(({ field, evaluate }) => [field, evaluate(context)])))
}

/** A field with no value matches no item. Dropping it would show everyone's. */
export function scopeOf(items: Items, values: ReadonlyMap<string, Value | undefined>): Scope {
  const rules = [...values].map(([field, value]) => {
    const [path, choices] = [field.split('.'), asList(value === undefined ? value : settled(value))]
    const [equals, read] = [equalsOneOf(choices), items.reader(path)]
    // An item that lacks the field counts as null.
    return { field, path, choices, holds: (item: ValueMap) => equals(read(item) ?? null) }
  })
  const includes = (item: ValueMap): boolean => rules.every(({ holds }) => holds(item))
  const storedRules = rules.filter(({ path }) => !items.isDerived(path))
  return {
    includes,
    admit: (given) =>
      storedRules.reduce((item, { path, choices: [first, second], holds }) => {
        if (first === undefined)
          throw new HttpError(404, `there is no collection here: "where" has no value for ${path.join('.')}`)
        const current = valueAt(item, path)
        if (Array.isArray(current)) return holds(item) ? item : withField(item, path, [...current, first])
        // With no value of its own at the path, the item has it in a list on the way.
        const isInList = current === undefined && first !== null
        return (second !== undefined || isInList) && holds(item) ? item : withField(item, path, first)
      }, given),
    select() {
      const indexed = storedRules.find(
        ({ path, choices }) => path.length === 1 && choices.length === 1 && isId(choices[0]),
      )
      const candidates = indexed ? items.stored.having(indexed.field, indexed.choices[0] ?? null) : items.stored.list()
      return candidates.filter(includes)
    },
  }
}
