import { Refused } from '../../../engine/respond/response-kind.js'
import { HttpError } from '../../../system/errors.js'
import { mergeMaps } from '../../../value/merge.js'
import { entriesOf, isMap, mapOf, typeName, type Value, type ValueMap } from '../../../value/value.js'
import type { Scope } from '../where.js'
import { addItem, removeItem, replaceItem, storable } from './changes.js'
import type { Items } from './items.js'
import { missing, replyFor } from './refusals.js'
import type { WriteDefinition } from './schema.js'
import { settled } from './settled.js'

const KEYS_OF = { add: ['item', 'set'], update: ['id', 'where', 'set'], remove: ['id', 'where'] } as const
type Action = keyof typeof KEYS_OF

/** One write, with its templates worked out. */
export interface Change {
  action: Action
  item?: Value
  id?: Value
  scope?: Scope
  set?(current?: ValueMap): Value | undefined
}

/** Throws unless the write has one action, and the keys that this needs. */
export function actionOf(write: WriteDefinition): Action {
  const has = (key: keyof WriteDefinition): boolean => write[key] !== undefined
  const [action, another] = (['add', 'update', 'remove'] as const).filter(has)
  if (!action || another) throw new Error('a write has one of "add", "update" and "remove"')
  const allowed: readonly string[] = KEYS_OF[action]
  const odd = (['item', 'id', 'where', 'set'] as const).find((key) => has(key) && !allowed.includes(key))
  if (odd) throw new Error(`"${action}" takes ${allowed.map((key) => `"${key}"`).join(', ')}, and no "${odd}"`)
  if (action === 'add' && !has('item')) throw new Error('"add" needs an "item"')
  if (action === 'update' && !has('set')) throw new Error('"update" needs "set"')
  if (action !== 'add' && has('id') === has('where'))
    throw new Error(`"${action}" needs either "id" or "where"; "where: {}" takes every item`)
  return action
}

/** Gives the item, or a list where the write can have several. Throws `Refused` where the collection objects. */
export function applyWrite(items: Items, change: Change): Value {
  try {
    const written = change.action === 'add' ? add(items, change) : alter(items, change)
    const shown = written.map((item) => items.show(item))
    return change.scope || Array.isArray(change.item) ? shown : (shown[0] ?? null)
  } catch (error) {
    throw new Refused(replyFor(error, items))
  }
}

function add(items: Items, { item, set }: Change): ValueMap[] {
  const all = (Array.isArray(item) ? item : [item]).map((one) => fieldsOf(items, one))
  return all.map((fields) => addItem(items, mergeMaps(fields, fieldsOf(items, set?.() ?? {}), 'replace')))
}

function alter(items: Items, { action, id, scope, set }: Change): ValueMap[] {
  const one = scope ? undefined : items.find(id)
  if (!scope && !one) throw missing(items, id ?? null)
  return (scope?.select() ?? (one ? [one] : [])).map((item) => {
    if (action === 'update')
      return replaceItem(items, item, mergeMaps(item, fieldsOf(items, set?.(items.show(item))), 'replace'))
    removeItem(items, item)
    return item
  })
}

/** Such fields mostly come from the request, so anything but a map is the client's mistake. */
function fieldsOf(items: Items, given: Value | undefined): ValueMap {
  if (!isMap(given))
    throw new HttpError(400, `the fields for "${items.description.name}" should be a map, not ${typeName(given)}`)
  // An embedded item gives up its id first, which a copy would lose if it is hidden.
  return mapOf(entriesOf(storable(items, given)).map(([name, value]) => [name, settled(value)]))
}
