import type { Write } from '../../../api/index.js'
import type { Context } from '../../../language/context.js'
import { uuid } from '../../../language/template/helpers.js'
import { HttpError } from '../../../system/errors.js'
import { mergeMaps } from '../../../value/merge.js'
import { quoted } from '../../../value/printable.js'
import { child, entriesOf, mapOf, setKey, type Value, type ValueMap, withoutKeys } from '../../../value/value.js'
import { withField } from '../fields.js'
import { idOf, isId } from '../seed.js'
import type { Fields } from './description.js'
import type { Items } from './items.js'
import { checkRules, checkSameKey, taken } from './refusals.js'
import { settled } from './settled.js'

const MOST_NOTED = 100

/** The last word on an item before it is stored. */
export type Finish = (item: ValueMap, before: ValueMap | undefined) => ValueMap

export function addItem(items: Items, sent: ValueMap, finish?: Finish): ValueMap {
  const { key, defaults } = items.description
  const fields = withDefaults(storable(items, sent), defaults, items.context)
  const id = idOf(fields, key) ?? items.stored.nextId() ?? uuid(items.context.random)
  if (!isId(id)) throw new HttpError(400, `"${key}" should be a number or text, not ${quoted(id)}`)
  const item = completed(items, withId(items, fields, id), undefined)
  if (items.find(id)) throw taken(items, id)
  return save(items, 'add', finish?.(item, undefined) ?? item)
}

/** `fields` are all that the item is to have. */
export function replaceItem(items: Items, before: ValueMap, fields: ValueMap, finish?: Finish): ValueMap {
  const { key } = items.description
  checkSameKey(before, fields, key)
  const item = completed(items, withId(items, storable(items, fields), idOf(before, key) ?? null), before)
  return save(items, 'update', finish?.(item, before) ?? item)
}

/** With all that its relations take along. A circle of them ends, since an item is gone before its relations are followed. */
export function removeItem(items: Items, item: ValueMap): void {
  const queue: [Items, ValueMap][] = [[items, item]]
  for (const [owner, next] of queue) {
    if (!owner.stored.get(owner.idOf(next))) continue
    save(owner, 'remove', next)
    for (const relation of owner.description.relations.values())
      if (relation.cascades) for (const one of owner.related(next, relation)) queue.push([owner.other(relation), one])
  }
}

/** A replaced item keeps what it has of them, such as the time of its creation. */
export function withDefaults(fields: ValueMap, defaults: Fields, context: Context, replaced?: ValueMap): ValueMap {
  const given: ValueMap = {}
  for (const [name, evaluate] of defaults) {
    const kept = child(replaced, name)
    const value = kept === undefined ? evaluate({ ...context, extra: { item: { ...given, ...fields } } }) : kept
    if (value !== undefined) setKey(given, name, settled(value))
  }
  // The first of the two merges only puts the client's fields first.
  return defaults.size === 0 ? fields : mergeMaps(fields, mergeMaps(given, fields, 'replace'), 'replace')
}

/** A client may send back what it was shown. Computed fields are dropped, and an embedded item becomes its id again. */
export function storable(items: Items, fields: ValueMap): ValueMap {
  const { relations, computed } = items.description
  if (relations.size + computed.size === 0) return fields
  const result = withoutKeys(fields, [...computed.keys()])
  for (const [name, relation] of relations) {
    const value = child(fields, name)
    if (value === undefined) continue
    const idIn = (held: Value): Value => items.other(relation).idIn(held) ?? null
    if (relation.isBackward || relation.field !== name) delete result[name]
    if (!relation.isBackward && child(relation.field === name ? {} : fields, relation.field) === undefined)
      setKey(result, relation.field, Array.isArray(value) ? value.map(idIn) : idIn(value))
  }
  return result
}

function completed(items: Items, fields: ValueMap, before: ValueMap | undefined): ValueMap {
  let item = (items.description.fields?.complete?.(fields, items.context) as ValueMap | undefined) ?? fields
  for (const [name, evaluate] of items.description.always) {
    const value = evaluate({ ...items.context, extra: { item } })
    if (value !== undefined) item = withField(item, [name], settled(value))
  }
  checkRules(items, item, before)
  return item
}

function withId({ description: { key }, stored }: Items, fields: ValueMap, id: Value): ValueMap {
  const [example] = stored.seed.items.values()
  const isNested = key.includes('.') && (child(fields, key) ?? child(example, key)) === undefined
  return isNested ? withField(fields, key.split('.'), id) : mapOf([[key, id], ...entriesOf(withoutKeys(fields, [key]))])
}

function save(items: Items, action: Write['action'], item: ValueMap): ValueMap {
  const { context, description } = items
  items.stored.put(items.idOf(item), action === 'remove' ? undefined : item)
  const { writes = [] } = context.notes ?? {}
  const write = { action, collection: description.name, id: idOf(item, description.key) ?? null }
  if (writes.length < MOST_NOTED)
    context.notes = { ...context.notes, writes: [...writes, action === 'remove' ? write : { ...write, item }] }
  return item
}
