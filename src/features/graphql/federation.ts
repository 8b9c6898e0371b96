import type { ConstDirectiveNode, GraphQLNamedType, GraphQLSchema, OperationDefinitionNode } from 'graphql'
import { stringifyJson } from '../../value/stringify-json.js'
import { asList, child, isMap, isScalar, type Value, type ValueMap } from '../../value/value.js'
import type { GraphqlCall } from './call.js'
import { selectedFields } from './document.js'
import { graphqlJs } from './library.js'

/** What Apollo Federation asks of a subgraph. */
export interface Subgraph {
  /** With `_service` and `_entities`. */
  schema: GraphQLSchema
  sdl: string
  /** By the name of an entity's type, the top-level fields of each of its keys. */
  keys: ReadonlyMap<string, string[][]>
}

/** Types that a subgraph may use without defining them. */
export const FEDERATION_SCALAR = /^(_Any|_?FieldSet|(federation|link)__\w+)$/

const subgraphs = new WeakMap<GraphQLSchema, Subgraph>()
const sources = new WeakMap<GraphQLSchema, string>()

/** Takes a schema with the text that it was built from. One that is plainly a subgraph's gains a subgraph's fields. */
export function federated(schema: GraphQLSchema, sdl: string): GraphQLSchema {
  sources.set(schema, sdl)
  return federationLink(schema) || keysIn(schema).size > 0 ? subgraphOf(schema).schema : schema
}

/** Nothing marks a Federation 1 subgraph that has no entities, except that a gateway asks it for `_service`. */
export function schemaFor(call: GraphqlCall, schema: GraphQLSchema): GraphQLSchema {
  return call.query?.includes('_service') && call.fieldNames.includes('_service') ? subgraphOf(schema).schema : schema
}

export function subgraphOf(schema: GraphQLSchema): Subgraph {
  const known = subgraphs.get(schema)
  if (known) return known
  const keys = keysIn(schema)
  const subgraph = { schema: extended(schema, keys), sdl: sources.get(schema) ?? graphqlJs().printSchema(schema), keys }
  subgraphs.set(schema, subgraph).set(subgraph.schema, subgraph)
  return subgraph
}

function extended(schema: GraphQLSchema, keys: Subgraph['keys']): GraphQLSchema {
  const { extendSchema, isObjectType, parse } = graphqlJs()
  const query = schema.getQueryType()
  const entities = [...keys.keys()].filter((name) => isObjectType(schema.getType(name)))
  const type = (name: string, sdl: string): string => (schema.getType(name) ? '' : sdl)
  const field = (name: string, sdl: string): string =>
    query?.getFields()[name] ? '' : `extend type ${query?.name ?? 'Query'} { ${name}${sdl} }`
  const additions = [
    query ? '' : `${type('Query', 'type Query')} extend schema { query: Query }`,
    type('_Service', 'type _Service { sdl: String! }'),
    field('_service', ': _Service!'),
    ...(entities.length > 0
      ? [
          type('_Any', 'scalar _Any'),
          type('_Entity', `union _Entity = ${entities.join(' | ')}`),
          field('_entities', '(representations: [_Any!]!): [_Entity]!'),
        ]
      : []),
  ].join(' ')
  return additions.trim() ? extendSchema(schema, parse(additions), { assumeValid: true }) : schema
}

/** The arguments of each use of a directive. */
function usesOf(name: string, { astNode, extensionASTNodes }: GraphQLSchema | GraphQLNamedType): ValueMap[] {
  const { valueFromASTUntyped } = graphqlJs()
  return [astNode, ...extensionASTNodes]
    .flatMap((node): readonly ConstDirectiveNode[] => node?.directives ?? [])
    .filter((directive) => directive.name.value === name)
    .map(({ arguments: given = [] }) =>
      Object.fromEntries(given.map(({ name, value }) => [name.value, valueFromASTUntyped(value) as Value])),
    )
}

function federationLink(schema: GraphQLSchema): ValueMap | undefined {
  return usesOf('link', schema).find(({ url }) => String(url).includes('specs.apollo.dev/federation/'))
}

function keysIn(schema: GraphQLSchema): Map<string, string[][]> {
  const link = federationLink(schema)
  const renamed = asList(link?.import).find((one) => child(one, 'name') === '@key')
  const names = [String(child(renamed, 'as') ?? '@key').slice(1), `${link?.as ?? 'federation'}__key`]
  const entries = Object.values(schema.getTypeMap()).map((type) => {
    const uses = names.flatMap((name) => usesOf(name, type))
    // Amplify has a @key too, whose fields are a list.
    const keys = uses.flatMap(({ fields, resolvable }) =>
      typeof fields === 'string' && resolvable !== false ? [topFieldsOf(fields)] : [],
    )
    return [type.name, keys] as const
  })
  return new Map(entries.filter(([, keys]) => keys.length > 0))
}

function topFieldsOf(fieldSet: string): string[] {
  try {
    const selection = graphqlJs().parse(`{${fieldSet}}`).definitions as OperationDefinitionNode[]
    return selectedFields(selection, { fragments: new Map(), variables: {} }).map(({ field }) => field.name.value)
  } catch {
    // The gateway reports it, from the text.
    return []
  }
}

export interface Entity {
  typeName: string
  /** What was sent about it and what is written for it. Null if it is written as not found. */
  data: ValueMap | null
  /** The same whenever this entity is asked for. */
  identity: string
}

/** One for each representation, in their order. A written entity is for the one with its key; without a key, for any. */
export function entitiesFor(representations: Value[], written: Value[], { keys }: Subgraph): Entity[] {
  return representations.map((representation, index) => {
    const { __typename, ...sent } = isMap(representation) ? representation : ({} as ValueMap)
    const typeName = String(__typename)
    const known = keys.get(typeName) ?? []
    const key = known.find((fields) => fields.every((name) => name in sent)) ?? Object.keys(sent)
    const identityOf = (entity: ValueMap): string => key.map((name) => spelled(entity[name])).join()
    const identity = identityOf(sent)
    const inPlace = written.length === representations.length ? written.slice(index, index + 1) : []
    const ofType = [...inPlace, ...written].filter(isMap).filter((one) => (one.__typename ?? typeName) === typeName)
    const own = ofType.find((one) => identityOf(one) === identity)
    const general = ofType.find((one) => [...key, ...known.flat()].every((name) => !(name in one)))
    return { typeName, identity, data: !own && inPlace[0] === null ? null : { ...general, ...own, ...sent } }
  })
}

/** An id is the same as a number and as text. */
function spelled(value: Value | undefined): string {
  if (!isMap(value)) return isScalar(value) ? String(value) : stringifyJson(value ?? null)
  const names = Object.keys(value).filter((name) => name !== '__typename')
  return `{${names.sort().map((name) => `${name}:${spelled(value[name])}`)}}`
}
