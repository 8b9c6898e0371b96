import * as z from 'zod'
import { compileEach } from '../../../engine/respond/each.js'
import { checkName } from '../../../engine/respond/named-values.js'
import type { RequestContext } from '../../../engine/respond/responder.js'
import { defineOption, type Effect } from '../../../engine/respond/response-kind.js'
import type { ResponseTools } from '../../../engine/respond/response-tools.js'
import { namesIn } from '../../../engine/respond/setting-tools.js'
import type { View } from '../../../engine/snapshot/snapshot.js'
import type { Context } from '../../../language/context.js'
import { isMap, type Path, type Value, valueAt, withoutKeys } from '../../../value/value.js'
import { announceSource, itemsAt } from '../live-data.js'
import { sharedKey } from '../mounts-in-view.js'
import { readSeed } from '../seed.js'
import { settable } from '../sent-fields.js'
import { describedAs } from '../source.js'
import { compileWhere } from '../where.js'
import { actionOf, applyWrite } from './apply-write.js'
import { COLLECTIONS, checkDescribed, plainDescription } from './description.js'
import { Items } from './items.js'
import { type WriteDefinition, writeSchema } from './schema.js'

const PART_OF_REQUEST = /^\{\{\s*request(\.(\w[\w-]*|\[[^\]]+\]))+\s*\}\}$/

export const writesOption = defineOption({
  schema: z.array(writeSchema).describe('Changes to collections, made in order: all of them, or none.'),
  namesOf: (writes) => writes.flatMap(({ as }) => as ?? []),
  compile(written, tools) {
    const writes = written.flatMap((write, index) => {
      const at = ['writes', index]
      return tools.attempt(at, () => compileWrite(write, at, tools)) ?? []
    })
    return {
      effect(context) {
        for (const write of writes) write(context)
      },
    }
  },
})

function compileWrite(written: WriteDefinition, at: Path, tools: ResponseTools): Effect {
  const action = actionOf(written)
  const { as: name, condition: source } = written
  const open = tools.attempt([...at, action], () => compileTarget(written[action] ?? '', tools))
  if (name !== undefined) tools.attempt([...at, 'as'], () => checkName(name))
  const value = (key: 'item' | 'id' | 'set') =>
    written[key] === undefined ? undefined : tools.value(written[key], [...at, key])
  const isAsSent = { item: PART_OF_REQUEST.test(String(written.item)), set: PART_OF_REQUEST.test(String(written.set)) }
  const writeAll = compileEach(written.each, at, tools, () => {
    const condition = source === undefined ? undefined : tools.condition(source, [...at, 'condition'])
    const where = written.where && compileWhere(written.where, [...at, 'where'], tools)
    const [item, id, set] = [value('item'), value('id'), tools.withNames(['current'], () => value('set'))]
    return (seen: Context & { items: Items }): Value | undefined => {
      if (condition && !condition.holds(seen)) return undefined
      const { items } = seen
      const admitted = (key: 'item' | 'set', given: Value | undefined) =>
        isAsSent[key] ? settableOf(given, items, action) : given
      return applyWrite(items, {
        action,
        item: admitted('item', item?.(seen)),
        id: id?.(seen),
        scope: where?.(items, seen),
        set: (current) => admitted('set', set?.({ ...seen, extra: { ...seen.extra, ...(current && { current }) } })),
      })
    }
  })
  return (context) => {
    const items = open?.(context)
    if (!items) return
    const results = writeAll({ ...context, items }).filter((result) => result !== undefined)
    const result = written.each === undefined ? results[0] : results.flat()
    if (name !== undefined && result !== undefined) context.extra = { ...context.extra, [name]: result }
  }
}

/** Where a collection names its `fields`, a request may send none of them, and an update cannot set the key. */
function settableOf(sent: Value | undefined, items: Items, action: string): Value | undefined {
  const { fields, key } = items.description
  if (Array.isArray(sent)) return sent.map((one) => settableOf(one, items, action) ?? null)
  if (!isMap(sent)) return fields && sent === undefined ? {} : sent
  return withoutKeys(settable(sent, items), fields && action === 'update' ? [key] : [])
}

/** A described collection by its name, or any list of the fixtures by its dotted path. */
function compileTarget(path: string, tools: ResponseTools): (context: RequestContext) => Items | undefined {
  const isNamed = namesIn(tools.project.setting(COLLECTIONS)).includes(path)
  const name = isNamed ? path : describedAs(path, tools)
  if (name !== undefined) return (context) => Items.named(name, context)
  if (!Array.isArray(valueAt(tools.project.parts.fixtures, path.split('.')))) {
    if (path.includes('.')) tools.project.fixture(path)
    checkDescribed(path, tools)
  }
  const list = tools.project.fixture(path)
  // So that `resources` shows the list as it is now, even if no mount serves it.
  const open = (context: RequestContext): Items => {
    const seed = readSeed(list, path, sharedKey(path, context.view as View) ?? 'id')
    return new Items(plainDescription(path, seed), [path], context)
  }
  announceSource({ address: path.split('.'), parting: [], per: () => [], open }, tools.project)
  return (context) => itemsAt(path, context)
}
