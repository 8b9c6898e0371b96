import { looselyEqual } from '../../../value/compare.js'
import { child, setKey, type Value, type ValueMap } from '../../../value/value.js'
import type { Shape } from '../shape.js'
import { isNameable } from '../template-text.js'
import { initialValue } from './initial-value.js'

/** How a sent value is kept, in the words of a collection's `fields`. */
export interface Kept {
  type: Value
  /** Whether any valid JSON for it can be shown just as it came. */
  isAsSent: boolean
}

const DEEPEST = 4
const SCALARS = ['string', 'integer', 'number', 'boolean']

/** Undefined where nothing that a client sends for a field can be what the answers show. */
export function keptAs(sent: Shape[], shown: Shape, isForm: boolean, depth = 0): Kept | undefined {
  const [first] = sent
  if (!first) return undefined
  if (shown.types.length === 0 || depth > DEEPEST)
    return { type: isForm && first.isScalar ? (first.type ?? 'any') : 'any', isAsSent: true }
  const offered = sent.flatMap(({ types }) => (types.length === 0 ? shown.types : types))
  const common = shown.types.filter((type) => offered.includes(type))
  if (!isForm && common.length > 1 && common.every((type) => SCALARS.includes(type)))
    return { type: 'any', isAsSent: true }
  const isConvertible =
    offered.some((type) => SCALARS.includes(type)) && !/date|time|ur[il]|uuid|email/.test(shown.format)
  const convertible = isConvertible ? shown.types.find((type) => SCALARS.includes(type)) : undefined
  const type = common[0] ?? convertible
  const fitting = sent.filter(({ types }) => types.length === 0 || types.includes(type ?? ''))
  if (type === 'array') {
    const entry = keptAs(
      fitting.map(({ entry }) => entry),
      shown.entry,
      isForm,
      shown.entry.type === 'array' ? depth + 1 : depth,
    )
    return entry && { type: [entry.type], isAsSent: entry.isAsSent }
  }
  if (type === 'object') return keptMap(fitting, shown, isForm, depth)
  const isOtherTime =
    /^date(-time)?$/.test(shown.format) &&
    sent.every(({ format }) => /^date(-time)?$/.test(format) && format !== shown.format)
  if (type === undefined || isOtherTime) return undefined
  const { choices } = shown
  const isWithin = (values: Value[] | undefined): boolean =>
    !!values?.every((value) => choices?.some((choice) => looselyEqual(choice, value)))
  if (choices && !sent.every((one) => isWithin(one.choices))) return { type: { $oneOf: choices }, isAsSent: false }
  return { type, isAsSent: common.length > 0 || (type === 'number' && offered.includes('integer')) }
}

function keptMap(sent: Shape[], shown: Shape, isForm: boolean, depth: number): Kept | undefined {
  const { others } = shown
  const rest =
    others?.type === undefined
      ? undefined
      : keptAs(
          sent.map((one) => one.others ?? others),
          others,
          isForm,
          depth + 1,
        )
  if (shown.fields.size === 0 || depth === DEEPEST)
    return { type: rest && (isForm || !rest.isAsSent) ? { '*': rest.type } : 'map', isAsSent: rest?.isAsSent ?? true }
  const bodies = sent.map((one) => (one.isFreeForm ? shown : one))
  const [types, defaults]: [ValueMap, ValueMap] = [{}, {}]
  let isAsSent = bodies.every(({ fields }) => [...fields.keys()].every((name) => shown.fields.has(name)))
  for (const [name, field] of shown.fields) {
    const given = bodies.flatMap((body) => body.fields.get(body.nameLike(name) ?? '') ?? [])
    const settable = given.filter((one) => !one.isMarked('readOnly'))
    const isSettable = isNameable(name) && !field.isMarked('writeOnly')
    const kept = isSettable ? keptAs(settable, field, isForm, depth + 1) : undefined
    if (kept) setKey(types, keyFor(name, field), kept.type)
    if (given.length > 0 && !kept?.isAsSent) isAsSent = false
    const isSure =
      kept && !child(kept.type, '$oneOf') && bodies.every((body) => body.requires(body.nameLike(name) ?? '', true))
    const place = { name, sent: kept ? given : [], isRequired: shown.requires(name, !!kept), isInner: true }
    const isOfUsualKind = shown.usualFields.includes(name) && !field.isMarked('writeOnly') && isNameable(name)
    const value =
      isSure || !isOfUsualKind
        ? undefined
        : initialValue(shown.having(name).fields.get(name)?.and([field]) ?? field, place)
    if (value !== undefined) setKey(defaults, name, value)
  }
  if (Object.keys(types).length === 0) return undefined
  const hasDefaults = Object.keys(defaults).length > 0
  if (isAsSent && !isForm && !hasDefaults) return { type: 'map', isAsSent }
  if (others) types['*'] = rest?.type ?? 'any'
  return { type: { ...types, ...(hasDefaults && { $defaults: defaults }) }, isAsSent: isAsSent && !hasDefaults }
}

/** With a `?` where it may be null. */
export function keyFor(name: string, shown: Shape): string {
  return shown.isNullable ? `${name}?` : name
}
