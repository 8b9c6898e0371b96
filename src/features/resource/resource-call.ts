import { fixedReply, jsonReply } from '../../engine/respond/fixed-reply.js'
import { mountedPath } from '../../engine/respond/mount.js'
import type { Reply, RequestContext } from '../../engine/respond/responder.js'
import { Refused } from '../../engine/respond/response-kind.js'
import { uuid } from '../../language/template/helpers.js'
import type { Headers } from '../../store/entries.js'
import { HttpError } from '../../system/errors.js'
import { calculate } from '../../value/arithmetic.js'
import { keyText } from '../../value/key-index.js'
import type { Numeric } from '../../value/value.js'
import { asList, type Value, type ValueMap } from '../../value/value.js'
import { addItem, type Finish, removeItem, replaceItem, withDefaults } from './collections/changes.js'
import type { Fields } from './collections/description.js'
import type { Items } from './collections/items.js'
import { checkSameKey, missing, replyFor, taken } from './collections/refusals.js'
import type { Mount } from './compile-mount.js'
import { withEmbedded } from './embedding.js'
import { mergePatch, withField } from './fields.js'
import { innerList } from './inner-list.js'
import type { Page } from './query/list-query.js'
import { linkHeader } from './query/page-url.js'
import { idOf, isWhole, larger } from './seed.js'
import { replacement, sentBody, settable } from './sent-fields.js'
import { type Scope, scopeOf } from './where.js'

/** What a call has done. Its reply is made later, so that it shows what the response's `writes` add. */
export interface Result {
  item?: Value
  reply(context: RequestContext): Reply
}

/** The items that a path leads to: the mount's own, or those below one of them. */
export interface Target {
  items: Items
  scope: Scope
  /** The field that the path goes by. */
  key: string
  /** Further fields that it may have in that place. */
  otherKeys?: readonly string[]
  defaults: Fields
  /** Its path. */
  base: string
}

/** One request to a `resource` mount, within the store's step. */
export class ResourceCall {
  readonly items: Items

  constructor(
    protected readonly mount: Mount,
    protected readonly context: RequestContext,
  ) {
    this.items = mount.items(context)
  }

  /** If the answer fails, the collection is as it was. */
  answer(): Reply {
    const { context } = this
    const { notes } = context
    try {
      return context.data.undoable(() => this.perform().reply(context))
    } catch (error) {
      context.notes = notes
      if (error instanceof Refused) return error.reply
      throw error
    }
  }

  /** Makes the change that the request asks for. Throws `Refused` if it cannot be made. */
  perform(): Result {
    const { mount, context, items } = this
    const { base, below } = mountedPath(context.request, mount.depth)
    try {
      const [key = items.description.key, ...otherKeys] = mount.keys
      const { item, reply } = this.#route(
        { items, key, otherKeys, base, scope: mount.where(items, context), defaults: mount.defaults },
        below,
      )
      return { item, reply: (later) => mount.withHeaders(reply(later), later) }
    } catch (error) {
      throw new Refused(mount.refusal(replyFor(error, items), context))
    }
  }

  /** What the client sends: the fields of an item, or a list of them. */
  protected sent(): Value {
    const { request } = this.context
    // The collection's own error for a missing field says more than one about the body.
    if (this.items.description.required.length > 0 && !request.raw.content?.length && !request.raw.form) return {}
    return this.mount.envelopes.unwrap(sentBody(request), this.items)
  }

  /** Runs on one of the mount's own items before it is stored, or with no `after` before it is removed. */
  protected finish(after: ValueMap | undefined, _before: ValueMap | undefined): ValueMap | undefined {
    return after
  }

  #route(target: Target, [id, field, ...rest]: string[]): Result {
    const { method } = this.context.request
    const allowed = id === undefined ? ['GET', 'HEAD', 'POST'] : ['GET', 'HEAD', 'PUT', 'PATCH', 'DELETE']
    if (field === undefined && !allowed.includes(method))
      throw new Refused(jsonReply(405, { error: `${method} is not allowed here` }, { Allow: allowed.join(', ') }))
    if (id === undefined) return method === 'POST' ? this.#create(target) : this.#list(target)
    const byKey = (key: string): ValueMap | undefined => target.items.find(id, key, target.scope.includes)
    const item = byKey(target.key) ?? target.otherKeys?.map(byKey).find(Boolean)
    if (!item) throw missing(target.items, id, target.key)
    if (field !== undefined)
      return this.#below({ ...target, base: `${target.base}/${encoded(id)}/${encoded(field)}` }, item, field, rest)
    if (method === 'GET' || method === 'HEAD') return this.#show(200, target, item)
    return method === 'DELETE' ? this.#delete(target, item) : this.#show(200, target, this.#change(target, item))
  }

  #below({ items, base }: Target, parent: ValueMap, field: string, rest: string[]): Result {
    const relation = items.description.relations.get(field)
    const defaults = new Map()
    if (relation?.isBackward) {
      const other = items.other(relation)
      const scope = scopeOf(other, new Map([[relation.field, idOf(parent, items.description.key)]]))
      return this.#route({ items: other, scope, key: other.description.key, defaults, base }, rest)
    }
    const inner = innerList(items, parent, field)
    const result = this.#route(
      { items: inner.items, scope: scopeOf(inner.items, new Map()), key: 'id', defaults, base },
      rest,
    )
    const changed = inner.changedParent()
    if (changed) replaceItem(items, parent, changed)
    return result
  }

  #list(target: Target): Result {
    const page = this.mount.query(target, this.context.request)
    const headers: Headers = { 'X-Total-Count': String(page.total) }
    const link = linkHeader(page.links)
    if (link) headers.Link = link
    if (page.range) headers['Content-Range'] = `${encoded(target.base.split('/').at(-1) || 'items')} ${page.range}`
    return {
      reply: (context) => ({
        ...this.#page(200, target, page, context, headers),
        ...(page.warning && { notes: { warning: page.warning } }),
      }),
    }
  }

  #page(status: number, target: Target, page: Page, context: RequestContext, headers?: Headers): Reply {
    const items = page.items.map(withEmbedded(target.items))
    return jsonReply(status, this.mount.envelopes.list({ ...page, items }, context), headers)
  }

  #create(target: Target): Result {
    const sent = this.sent()
    const items = asList(sent).map((one) => this.#add(target, settable(one, target.items)))
    const [item] = items
    if (!item) throw new HttpError(400, 'the list has no item to add')
    if (!Array.isArray(sent))
      return this.#show(201, target, item, { Location: `${target.base}/${encoded(keyText(idOf(item, target.key)))}` })
    const page = { items, start: 0, limit: undefined, total: items.length, hasMore: false, links: new Map() }
    return {
      item: items.map((one) => target.items.show(one)),
      reply: (context) => this.#page(201, target, page, context),
    }
  }

  #add(target: Target, sent: ValueMap): ValueMap {
    const { items, scope, key, defaults } = target
    const fields = scope.admit(withDefaults(sent, defaults, this.context))
    const ownId = key === items.description.key ? undefined : idOf(fields, key)
    if (ownId !== undefined && items.find(ownId, key, scope.includes)) throw taken(items, ownId, key)
    return addItem(items, fields, this.#finishFor(target))
  }

  #change(target: Target, current: ValueMap): ValueMap {
    const { items, scope, key } = target
    const { context } = this
    const fields = settable(this.sent(), target.items)
    checkSameKey(current, fields, key)
    const changed =
      context.request.method === 'PATCH' ? mergePatch(current, fields) : replacement(current, fields, target)
    return replaceItem(items, current, scope.admit(changed), this.#finishFor(target))
  }

  #delete(target: Target, item: ValueMap): Result {
    const shown = target.items.show(item)
    if (target.items === this.items) this.finish(undefined, item)
    removeItem(target.items, item)
    const { deleted } = this.mount.envelopes
    return {
      item: shown,
      reply: (context) =>
        deleted ? jsonReply(200, deleted(shown, context)) : fixedReply({ status: 204, headers: {} }),
    }
  }

  /** An item that its mount could not find again gets a value for that key too. */
  #finishFor(target: Target): Finish {
    const { items, key } = target
    return (given, before) => {
      const item = idOf(given, key) === undefined ? withField(given, key.split('.'), nextKey(target)) : given
      return (items === this.items && this.finish(item, before)) || item
    }
  }

  #show(status: number, { items }: Target, item: ValueMap, headers?: Headers): Result {
    return {
      item: items.show(item),
      reply: (context) => {
        const shown = withEmbedded(items)(items.stored.get(items.idOf(item)) ?? item)
        return jsonReply(status, this.mount.envelopes.item(shown, context), headers)
      },
    }
  }
}

/** Where a mount goes by another field than the id, such as an issue's number, that counts within its scope. */
function nextKey({ items, scope, key }: Target): Value {
  const used = scope.select().map((item) => keyText(idOf(item, key) ?? 0))
  return used.every(isWhole) ? calculate('add', used.reduce<Numeric>(larger, 0), 1) : uuid(items.context.random)
}

function encoded(segment: string): string {
  return encodeURIComponent(Buffer.from(segment).toString())
}
