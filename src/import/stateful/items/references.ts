import { looselyEqual } from '../../../value/compare.js'
import { asList, child, isMap, isScalar, mapOf, mapValues, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import type { Collection } from '../model/model.js'
import { AUTHOR, nounOf, STATE, TITLE } from '../names.js'
import { hasTypeOf, isSameModel, resembles, type Shape } from '../shape.js'
import type { Stored } from './stored.js'

/** A field that leads to the items of a collection. */
export interface Reference {
  field: string
  target: Stored
  /** The target's field whose value it holds. */
  by: string
  /** The value, or each entry of the list. */
  held: Shape
  isList: boolean
  /** Whether it holds a copy of the item, and not just its id. */
  isEmbedded: boolean
}

const ENDING = /_(id|[gsu]id|[gu]uid|slug|key|number)s?$/
/** A field `email` holds an address, and not the id of one of the `emails`. */
const SPELLED_OUT = /^(email|phone|phone_number|url|domain|ip|address|token|password|message|comment|note)$/
const PERSON = /^(assignee|reporter|reviewer|(updated|modified|closed)_by)$/

export function referencesOf(stored: Stored, all: Stored[]): Reference[] {
  const { collection, key } = stored
  const reachable = all.filter(({ collection: other }) => !other.isSingle && isReachable(other, collection))
  return [...stored.fields].flatMap(([field, shape]): Reference[] => {
    const isList = shape.type === 'array'
    const held = shape.single
    const words = wordsOf(field)
    const isId = field === key || field === collection.address
    if (isId || held.choices || TITLE.test(words) || STATE.test(words)) return []
    const ending = ENDING.exec(words)?.[1]
    const noun = nounOf(words.replace(ENDING, ''))
    const isEmbedded = held.type === 'object'
    if (!ending && !isEmbedded && SPELLED_OUT.test(noun)) return []
    const isPerson = AUTHOR.test(noun) || PERSON.test(noun)
    const candidates = [
      ...reachable.filter((one) => one.collection.noun === noun),
      ...reachable.filter(
        (one) => noun.endsWith(`_${one.collection.noun}`) && (ending || held.types.includes('object')),
      ),
      ...reachable.filter((one) => isPerson && (one.account || one.collection.noun === 'user')),
      ...(isEmbedded ? reachable.filter((one) => held.fields.size > 2 && isSameModel(held, one.collection.item)) : []),
      ...(noun === 'parent' && ending ? [stored] : []),
    ]
    for (const target of candidates) {
      const by = isEmbedded ? sharedId(held, target) : idFor(ending, target)
      const id = by === undefined ? undefined : target.fields.get(by)
      const isFitting =
        isEmbedded || (held.isScalar && id && hasTypeOf(id, held) && (ending || (target !== stored && !held.format)))
      if (by !== undefined && isFitting) return [{ field, target, by, held, isList, isEmbedded }]
    }
    return []
  })
}

/** Items that are kept apart by a parameter can be found only where the path has that parameter. */
export function isReachable({ per }: Collection, from: Collection): boolean {
  return per.every(({ key }) => from.per.some((own) => own.key === key))
}

function idFor(ending: string | undefined, { collection, key }: Stored): string | undefined {
  const { item, address } = collection
  return (ending === undefined ? undefined : item.nameLike(ending)) ?? address ?? key
}

function sharedId(held: Shape, { collection, key, account }: Stored): string | undefined {
  const logins = account ? ['username', 'login', 'email'] : []
  const id = [collection.address, key, ...logins].find(
    (name) => held.fields.has(name ?? '') && collection.item.fields.has(name ?? ''),
  )
  return held.fields.size < 3 || resembles(held, collection.item) ? id : undefined
}

/** What an item says of the items that it refers to. */
export function mentionsIn(item: ValueMap, { field, by, isEmbedded }: Reference): ValueMap[] {
  const held = asList(child(item, field)).filter((one) => one !== null && one !== '')
  return isEmbedded ? held.filter(isMap) : held.filter(isScalar).map((id) => mapOf([[by, id]]))
}

/** The field's value, leading to these items. Where `keepsSound` is set, what already leads to one stays. */
export function pointed(
  value: Value,
  reference: Reference,
  targets: ValueMap[],
  turn: number,
  keepsSound: boolean,
): Value {
  const { by, held, isEmbedded } = reference
  const one = (own: Value, at: number): Value => {
    const id = isEmbedded ? child(own, by) : own
    const isSound = keepsSound && targets.some((target) => looselyEqual(target[by], id))
    const target = targets[(turn + at) % targets.length]
    if (own === null || isSound || !target || isMap(own) !== isEmbedded) return own
    const changed = isMap(own) ? overlaid(own, target, held) : (target[by] ?? own)
    return held.accepts(changed) ? changed : own
  }
  return Array.isArray(value) ? value.slice(0, Math.max(1, targets.length)).map(one) : one(value, 0)
}

function overlaid(own: ValueMap, target: ValueMap, held: Shape): ValueMap {
  return mapValues(own, (value, name) => {
    const theirs = child(target, name)
    return isScalar(theirs) && held.fields.get(name)?.accepts(theirs) ? theirs : value
  })
}
