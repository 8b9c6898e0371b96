import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { Context } from '../../language/context.js'
import type { Evaluate } from '../../language/template/expression.js'
import { Template } from '../../language/template/template.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { child, isMap, stringsIn, textsAt, type Value, type ValueMap, valueAt } from '../../value/value.js'
import type { Items } from './collections/items.js'
import type { Page } from './query/list-query.js'
import type { ResourceDefinition } from './schema.js'

export interface Envelopes {
  list(page: Page, context: Context): Value
  item(item: ValueMap, context: Context): Value
  deleted: ((item: ValueMap, context: Context) => Value) | undefined
  /** What a request's body gives the item. */
  unwrap(body: Value, items: Items): Value
}

/** What the templates of `list` see. */
const LIST_VALUES: Record<string, (page: Page) => Value> = {
  items: ({ items }) => items,
  total: ({ total }) => total,
  offset: ({ start }) => start,
  limit: ({ limit, total }) => limit ?? total,
  page: ({ start, limit, firstPage = 1 }) => firstPage + (limit ? Math.floor(start / limit) : 0),
  pages: ({ total, limit }) => (limit ? Math.max(1, Math.ceil(total / limit)) : 1),
  more: ({ hasMore }) => hasMore,
  cursor: ({ hasMore, last }) => (hasMore ? (last ?? null) : null),
  next: ({ links }) => links.get('next') ?? null,
  prev: ({ links }) => links.get('prev') ?? null,
}

export function compileEnvelopes(written: ResourceDefinition, tools: ResponseTools): Envelopes {
  const compile = (part: 'list' | 'item' | 'deleted', names: string[]) => {
    const shape = written[part]
    if (shape === undefined) return undefined
    const evaluate = tools.withNames(names, () =>
      part === 'deleted' ? templateOrData(shape, part, tools) : tools.value(shape, ['resource', part]),
    )
    return (own: ValueMap, context: Context): Value =>
      evaluate({ ...context, extra: { ...context.extra, ...own } }) ?? null
  }
  const list = compile('list', Object.keys(LIST_VALUES))
  const [item, deleted] = [compile('item', ['item']), compile('deleted', ['item'])]
  const valuesOf = (page: Page): ValueMap =>
    Object.fromEntries(Object.entries(LIST_VALUES).map(([name, read]) => [name, read(page)]))
  return {
    list: (page, context) => (list ? list(valuesOf(page), context) : page.items),
    item: (one, context) => (item ? item({ item: one }, context) : one),
    deleted: deleted && ((one, context) => deleted({ item: one }, context)),
    unwrap: written.input === undefined ? likeAnswers(written.item) : unwrapping(written.input),
  }
}

/** Projects may have braces in these bodies that are no template, so a mistake in one is only a warning. */
export function templateOrData(shape: Value, part: 'deleted' | 'missing', tools: ResponseTools): Evaluate {
  const at = ['resource', part]
  try {
    for (const text of [...stringsIn(shape)].filter((one) => tools.hasTemplate(one))) {
      const { errors, rootErrors } = tools.withOwnNames(new Template(text, tools.project.helpers)).inspection
      const [mistake] = [...errors, ...rootErrors]
      if (mistake) throw new Error(mistake.message)
    }
    return tools.value(shape, at)
  } catch (error) {
    tools.report({ at, severity: 'warning', message: `this is sent as it is written: ${messageOf(error)}` })
    return () => shape
  }
}

function unwrapping(input: string): Envelopes['unwrap'] {
  return (body) => {
    const inner = input === '' ? body : valueAt(body, input.split('.'))
    if (isMap(inner) || Array.isArray(inner)) return inner
    throw new HttpError(400, `the body should have the fields in "${input}"`)
  }
}

/** A body in the shape of the `item` envelope is unwrapped, unless the items have such a field themselves. */
function likeAnswers(envelope: Value | undefined): Envelopes['unwrap'] {
  const [path = []] = [...textsAt(envelope)].find(([, text]) => /^\{\{\s*item\s*\}\}$/.test(text)) ?? []
  return (body, { stored }) => {
    const inner = path.length > 0 ? valueAt(body, path) : undefined
    if (!isMap(body) || !isMap(inner)) return body
    const [example] = stored.seed.items.values()
    const isEnvelope = Object.keys(body).every((key) => child(envelope, key) !== undefined)
    return isEnvelope && valueAt(example, path) === undefined ? inner : body
  }
}
