import type { Field, Type } from 'protobufjs'
import { plausibleValue } from '../../../value/plausible/plausible-value.js'
import { mapOf, type Value, type ValueMap } from '../../../value/value.js'
import { isEnum, isType } from '../protos/declarations.js'
import { type ItemType, itemTypeOf, jsonNameOf, shapeOf, unwrapped } from './fields.js'

const DEEPEST = 3

const WELL_KNOWN: Record<string, Value> = {
  Timestamp: '2030-01-01T12:00:00Z',
  Duration: '1s',
  FieldMask: '',
  ListValue: [],
  Value: null,
}

/** A message to edit, with every field that can be set together. `known` may give the value of a top-level field. */
export function sampleMessage(type: Type, known: (field: Field) => Value | undefined): Value {
  return shapeOf(type).form === 'fields' ? sampleFields(type, [], known) : (sampleItem(type, 'value', []) ?? {})
}

function sampleFields(type: Type, outer: Type[], known?: (field: Field) => Value | undefined): ValueMap {
  const fields = type.fieldsArray.filter(
    (field) =>
      !field.declaringField && !field.options?.deprecated && (!field.partOf || field.partOf.fieldsArray[0] === field),
  )
  const entries = fields.flatMap((field): [string, Value][] => {
    const value = known?.(field) ?? sampleField(field, [...outer, type])
    return value === undefined ? [] : [[jsonNameOf(field), value]]
  })
  return mapOf(entries)
}

function sampleField(field: Field, outer: Type[]): Value | undefined {
  if (field.map) return {}
  const { resolvedType: type } = field
  const isTooDeep = isType(type) && shapeOf(type).form === 'fields' && (outer.includes(type) || outer.length >= DEEPEST)
  if (isTooDeep && (!field.required || outer.includes(type))) return undefined
  const item = sampleItem(itemTypeOf(field), jsonNameOf(field), outer)
  return field.repeated && item !== undefined ? [item] : item
}

function sampleItem(given: ItemType, name: string, outer: Type[]): Value | undefined {
  const type = unwrapped(given)
  if (isType(type)) return shapeOf(type).form === 'fields' ? sampleFields(type, outer) : (WELL_KNOWN[type.name] ?? {})
  // The first value of an enum usually means "not set".
  if (isEnum(type)) return Object.keys(type.values).slice(0, 2).at(-1)
  if (type === 'bytes') return ''
  const kind = type === 'string' ? 'text' : type === 'bool' ? 'boolean' : 'integer'
  return plausibleValue({ name, kind }, 'placeholder')
}
