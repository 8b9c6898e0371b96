import type { GraphQLLeafType, GraphQLScalarType } from 'graphql'
import { type Field, plausibleValue } from '../../value/plausible/plausible-value.js'
import { plainTypeName } from '../../value/plausible/type-names.js'
import { pick, type Random } from '../../value/random.js'
import type { Value } from '../../value/value.js'

const KINDS: Record<string, Field['kind']> = { Int: 'integer', Float: 'float', Boolean: 'boolean' }

/** A made-up value for the field `name` of the type `owner`. */
export function leafValue(type: GraphQLLeafType, owner: string, name: string, random: Random): Value {
  if ('getValues' in type) {
    const current = type.getValues().filter(({ deprecationReason }) => !deprecationReason)
    return pick(current.length > 0 ? current : type.getValues(), random)?.name ?? null
  }
  if (type.name === 'ID') return plausibleValue({ name: 'id', kind: 'integer' }, random)
  const kind = Object.hasOwn(KINDS, type.name) && KINDS[type.name]
  return plausibleValue(kind ? { name, owner, kind } : { name, owner, kind: 'text', typeName: senseOf(type) }, random)
}

const senses = new WeakMap<GraphQLScalarType, string>()

function senseOf(type: GraphQLScalarType): string {
  const sense =
    senses.get(type) ?? plainTypeName(type.name, `${type.description ?? ''} ${type.specifiedByURL ?? ''}`.trim())
  senses.set(type, sense)
  return sense
}
