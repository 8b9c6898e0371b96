import { jsonReply } from '../../../engine/respond/fixed-reply.js'
import type { Reply } from '../../../engine/respond/responder.js'
import { Refused } from '../../../engine/respond/response-kind.js'
import { HttpError } from '../../../system/errors.js'
import { looselyEqual } from '../../../value/compare.js'
import { keyText } from '../../../value/key-index.js'
import { quoted } from '../../../value/printable.js'
import { asList, mapOf, type Value, type ValueMap } from '../../../value/value.js'
import { idOf, isId } from '../seed.js'
import type { Objection } from './description.js'
import type { Items } from './items.js'

const STATUSES = { required: 422, allowed: 422, unique: 409, missing: 404, invalid: 400 }

/** `usual` is the body where the description has none of its own. */
function refusal(items: Items, objection: Objection, fields: string[], message: string, usual?: Value): Refused {
  const { status = STATUSES[objection], type, json } = items.description.errors[objection] ?? {}
  const errors = mapOf(fields.map((field) => [field, [message]]))
  const extra = { field: fields[0] ?? '', message, errors }
  const body = json ? json({ ...items.context, extra }) : (usual ?? { errors })
  return new Refused(jsonReply(Number(status), body, type ? { 'Content-Type': type } : {}))
}

export function missing(items: Items, id: Value | undefined, key = items.description.key): Refused {
  const message = id === undefined ? 'there is no such item' : `there is no item with the ${key} ${quoted(id)}`
  return refusal(items, 'missing', [key], message, { error: message })
}

export function taken(items: Items, id: Value, key = items.description.key): Refused {
  return refusal(items, 'unique', [key], 'is already taken', { error: `an item with the ${key} ${quoted(id)} exists` })
}

/** A client's mistake as the answer that it gets. Any other error is thrown on. */
export function replyFor(error: unknown, items?: Items): Reply {
  if (error instanceof Refused) return error.reply
  if (error instanceof HttpError && error.status === 400 && items)
    return refusal(items, 'invalid', [], error.message, { error: error.message }).reply
  if (error instanceof HttpError) return jsonReply(error.status, { error: error.message })
  throw error
}

export function checkSameKey(before: ValueMap, fields: ValueMap, key: string): void {
  const id = idOf(before, key) ?? null
  if (keyText(idOf(fields, key) ?? id) !== keyText(id)) throw new HttpError(409, `the ${key} of an item cannot change`)
}

/** Throws if the item lacks a required field, has a value that is not allowed, or shares a unique one with another item. */
export function checkRules(items: Items, item: ValueMap, before: ValueMap | undefined): void {
  const { required, allowed, unique } = items.description
  const isBlank = (field: string): boolean => (idOf(item, field) ?? '') === ''
  const lacking = required.filter(isBlank)
  if (lacking.length > 0) throw refusal(items, 'required', lacking, 'is required')
  for (const [field, values] of allowed) {
    const isAllowed = (given: Value): boolean => values.some((value) => looselyEqual(value, given))
    if (!asList(idOf(item, field) ?? undefined).every(isAllowed))
      throw refusal(items, 'allowed', [field], `should be one of: ${values.join(', ')}`)
  }
  const shared = unique.filter((fields) => {
    const isSameIn = (other: ValueMap | undefined): boolean =>
      fields.every((field) => looselyEqual(idOf(other, field), idOf(item, field)))
    // Twins in the seed do not keep each other from being changed.
    if (fields.some(isBlank) || isSameIn(before)) return false
    const indexed = fields.find((field) => isId(idOf(item, field)))
    const others = indexed ? items.stored.having(indexed, idOf(item, indexed) ?? null) : items.stored.list()
    return others.some(isSameIn)
  })
  if (shared.length > 0) throw refusal(items, 'unique', shared.flat(), 'is already taken')
}
