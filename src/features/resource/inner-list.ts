import { SandboxData } from '../../store/sandbox-data.js'
import { HttpError } from '../../system/errors.js'
import { child, isMap, type ValueMap } from '../../value/value.js'
import { plainDescription } from './collections/description.js'
import { Items } from './collections/items.js'
import { withField } from './fields.js'
import { isId, readSeed } from './seed.js'

export interface InnerList {
  items: Items
  /** The parent with the list as it is now. Undefined if nothing has changed. */
  changedParent(): ValueMap | undefined
}

/** A list of maps inside an item, as a collection that lasts for one call. Entries without an id are numbered. */
export function innerList(outer: Items, parent: ValueMap, field: string): InnerList {
  const [example] = outer.stored.seed.items.values()
  const list = child(parent, field) ?? (Array.isArray(child(example, field)) ? [] : undefined)
  if (!Array.isArray(list) || !list.every(isMap) || outer.description.hidden.includes(field))
    throw new HttpError(404, 'an item has no paths below it, except those of its lists of maps')
  let highest = list.reduce((most, { id }) => Math.max(most, Math.floor(Number(id)) || 0), 0)
  const entries = list.map((entry) => (isId(entry.id) ? entry : withField(entry, ['id'], ++highest)))
  const data = new SandboxData()
  const items = new Items(plainDescription(field, readSeed(entries, field, 'id')), [], { ...outer.context, data })
  return {
    items,
    changedParent: () => (data.resources.size === 0 ? undefined : withField(parent, [field], items.stored.list())),
  }
}
