import type { Reply, RequestContext } from '../../../engine/respond/responder.js'
import { HttpError } from '../../../system/errors.js'
import { child, entriesOf, isMap, mapOf, type Value, type ValueMap, withoutKeys } from '../../../value/value.js'
import type { Collection } from '../collection.js'
import type { Mount } from '../compile-mount.js'
import { ResourceCall } from '../resource-call.js'
import { NO_OBJECT } from '../sent-fields.js'
import { attachedTo, reservedFields, withAttached } from './attachment.js'
import type { FieldChange } from './field-change.js'

export interface Saved {
  collection: Collection
  id: string
  before: ValueMap | undefined
  after: ValueMap | undefined
}

/** A call whose item gets the attachments that have changed, and keeps the others. */
export class AttachingCall extends ResourceCall {
  /** Set once the call has come as far as saving. */
  saved: Saved | undefined

  constructor(
    mount: Mount,
    context: RequestContext,
    private readonly changes: readonly FieldChange[],
  ) {
    super(mount, context)
  }

  protected override sent(): Value {
    const fields = super.sent()
    if (!isMap(fields)) throw new HttpError(400, NO_OBJECT)
    return withoutKeys(fields, this.mount.attachments.flatMap(reservedFields))
  }

  protected override finish(item: ValueMap | undefined, before: ValueMap | undefined): ValueMap | undefined {
    const after = item && this.#attach(item, before)
    this.saved = { collection: this.items.stored, id: this.items.idOf(item ?? before ?? {}), before, after }
    return after
  }

  #attach(item: ValueMap, before: ValueMap | undefined): ValueMap {
    return this.mount.attachments.reduce((result, attachment) => {
      const change = this.changes.find((one) => one.attachment === attachment)
      const current = attachedTo(before, attachment)
      if (change) return withAttached(result, attachment, change.resultFor(current))
      // A seed may give only the URL of a picture.
      const kept = [`${attachment.name}_data`, `${attachment.name}_url`].flatMap((name) => {
        const value = child(before, name)
        return value === undefined ? [] : [[name, value] as const]
      })
      return mapOf([...entriesOf(withAttached(result, attachment, [])), ...kept])
    }, item)
  }
}

/** Finds out whether a call would save, and what it would replace. Its item has no files yet, so no envelope sees it. */
export class TrialCall extends AttachingCall {
  constructor(mount: Mount, context: RequestContext) {
    super({ ...mount, envelopes: { ...mount.envelopes, item: () => null } }, context, [])
  }

  override answer(): Reply {
    return this.context.data.undoable(() => super.answer(), { isTrial: true })
  }
}
