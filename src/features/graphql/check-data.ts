import type { GraphQLAbstractType, GraphQLLeafType, GraphQLObjectType, GraphQLOutputType, GraphQLSchema } from 'graphql'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { Finding } from '../../source/problem.js'
import { didYouMean } from '../../value/nearest.js'
import { quoted } from '../../value/printable.js'
import {
  child,
  ExactNumber,
  entriesOf,
  isMap,
  type Path,
  typeName,
  type Value,
  type ValueMap,
  withPlainNumbers,
} from '../../value/value.js'
import { graphqlJs } from './library.js'

/** Where written data does not fit the schema. What a template gives is checked when it is sent. */
export class DataChecker {
  constructor(
    private readonly schema: GraphQLSchema,
    private readonly tools: Pick<ResponseTools, 'hasTemplate'>,
  ) {}

  /** One `data` may serve queries, mutations and subscriptions, so each key has to fit one of the root types. */
  root(data: Value | undefined, at: Path): Finding[] {
    if (!isMap(data)) return []
    const { schema } = this
    const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].flatMap(
      (type) => type ?? [],
    )
    return entriesOf(data).flatMap(([key, value]) => {
      if (key === '__typename' || this.tools.hasTemplate(key)) return []
      const owners = roots.filter((type) => key in type.getFields())
      if (owners.length === 0) return [unknownField(key, roots, at)]
      return fewest(owners.map((type) => this.#object({ [key]: value }, type, at)))
    })
  }

  #value(value: Value, type: GraphQLOutputType, at: Path): Finding[] {
    const { isAbstractType, isLeafType, isListType, isNonNullType } = graphqlJs()
    const wrong = (message: string): Finding[] => [{ at, message }]
    if (typeof value === 'string' && this.tools.hasTemplate(value)) return []
    if (isNonNullType(type))
      return value === null ? wrong(`${type} cannot be null`) : this.#value(value, type.ofType, at)
    if (value === null) return []
    if (isListType(type)) {
      if (!Array.isArray(value)) return wrong(`${type} should be a list, not ${typeName(value)}`)
      return value.flatMap((item, index) => this.#value(item, type.ofType, [...at, index]))
    }
    if (isLeafType(type)) return fitsLeaf(value, type) ? [] : wrong(leafMistake(value, type))
    if (!isMap(value)) return wrong(`${type} should be a map, not ${typeName(value)}`)
    const possible = isAbstractType(type) ? this.schema.getPossibleTypes(type) : [type]
    const named = child(value, '__typename')
    const isOpen = named === undefined || this.tools.hasTemplate(named)
    const candidates = isOpen ? possible : possible.filter(({ name }) => name === named)
    if (candidates.length > 0) return fewest(candidates.map((candidate) => this.#object(value, candidate, at)))
    const names = possible.map(({ name }) => name)
    return [
      {
        at: [...at, '__typename'],
        message: `${quoted(named)} is not a type of ${type}${didYouMean(String(named), names)}`,
      },
    ]
  }

  #object(map: ValueMap, type: GraphQLObjectType, at: Path): Finding[] {
    return entriesOf(map).flatMap(([key, value]) => {
      if (key === '__typename' || this.tools.hasTemplate(key)) return []
      const field = type.getFields()[key]
      return field ? this.#value(value, field.type, [...at, key]) : [unknownField(key, [type], at)]
    })
  }
}

function fewest(attempts: Finding[][]): Finding[] {
  return attempts.reduce((best, attempt) => (attempt.length < best.length ? attempt : best))
}

function unknownField(key: string, types: GraphQLObjectType[], at: Path): Finding {
  const names = types.flatMap((type) => Object.keys(type.getFields()))
  return {
    at: [...at, key],
    onKey: true,
    message: `there is no field "${key}" in ${types.join(' or ')}${didYouMean(key, names)}`,
  }
}

export function fitsLeaf(value: unknown, type: GraphQLLeafType): boolean {
  try {
    type.parseValue(type.name === 'ID' && value instanceof ExactNumber ? value.text : withPlainNumbers(value))
    return true
  } catch {
    return false
  }
}

/** What is wrong with an entry of `scalars`. */
export function scalarMistake(
  name: string,
  value: Value,
  schema: GraphQLSchema,
  tools: Pick<ResponseTools, 'hasTemplate'>,
): string | undefined {
  const leaves = Object.values(schema.getTypeMap()).filter(graphqlJs().isLeafType)
  const type = leaves.find((one) => one.name === name)
  if (!type) return `the schema has no scalar "${name}"${didYouMean(name, leaves.map(String)) || '; remove it'}`
  return value === null || tools.hasTemplate(value) || fitsLeaf(value, type) ? undefined : leafMistake(value, type)
}

function leafMistake(value: Value, type: GraphQLLeafType): string {
  const start = `${quoted(value)} does not fit the type ${type}`
  if ('getValues' in type)
    return (
      start +
      didYouMean(
        String(value),
        type.getValues().map(({ name }) => name),
      )
    )
  return type.name === 'String' && !isMap(value) && !Array.isArray(value) ? `${start}; put it in quotes` : start
}

/** The members of an interface or a union that have every field of this data. */
export function typesThatHold(data: ValueMap, type: GraphQLAbstractType, schema: GraphQLSchema): GraphQLObjectType[] {
  const keys = Object.keys(data)
  return schema.getPossibleTypes(type).filter((member) => keys.every((key) => key in member.getFields()))
}
