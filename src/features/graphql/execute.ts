import type { DocumentNode, GraphQLError, GraphQLSchema } from 'graphql'
import { isMap, type Value, type ValueMap, withPlainNumbers } from '../../value/value.js'
import type { GraphqlCall } from './call.js'
import { graphqlJs } from './library.js'
import { MOST_FIELDS, MockObject, Resolver } from './resolver.js'
import { selectFrom } from './without-schema.js'

/** It has no `data` if the request could not be run at all. */
export interface Result {
  errors?: unknown[]
  data?: unknown
  extensions?: Value
}

export function failure(message: string, extensions?: ValueMap): Result {
  return { errors: [{ message, extensions }] }
}

const validated = new WeakMap<GraphQLSchema, WeakMap<DocumentNode, readonly GraphQLError[]>>()

/** GraphQL's own errors for a call that cannot be run. */
export function refusalOf(call: GraphqlCall, schema: GraphQLSchema | undefined): Result | undefined {
  const { document, error } = call.parsed
  if (error) return { errors: [error.toJSON()] }
  // Apollo's clients take this as the cue to send the query's text.
  if (!document) return failure('PersistedQueryNotSupported', { code: 'PERSISTED_QUERY_NOT_SUPPORTED' })
  const errors = schema ? validationErrors(schema, document) : []
  if (errors.length > 0) return { errors: errors.map((one) => one.toJSON()) }
  if (!call.operation) {
    const { askedName } = call
    return failure(
      askedName
        ? `Unknown operation named "${askedName}".`
        : 'Must provide operation name if query contains multiple operations.',
    )
  }
  const definitions = call.operation.variableDefinitions ?? []
  const coerced = schema && graphqlJs().getVariableValues(schema, definitions, plainVariables(call), { maxErrors: 50 })
  return coerced?.errors && { errors: coerced.errors.map((one) => one.toJSON()) }
}

function validationErrors(schema: GraphQLSchema, document: DocumentNode): readonly GraphQLError[] {
  const known = validated.get(schema) ?? new WeakMap()
  validated.set(schema, known)
  const errors = known.get(document) ?? graphqlJs().validate(schema, document)
  known.set(document, errors)
  return errors
}

function plainVariables({ variables }: GraphqlCall): Record<string, unknown> {
  return withPlainNumbers(variables) as Record<string, unknown>
}

export interface DataSource {
  schema: GraphQLSchema | undefined
  data: Value | undefined
  seed: string
  /** Makes each event of a subscription differ. */
  position?: number
}

/** Runs a call that `refusalOf` has passed. */
export function execute(call: GraphqlCall, { schema, data, seed, position = 0 }: DataSource): Result {
  const { operation, parsed } = call
  if (data === null || !operation || !parsed.document) return { data: null }
  if (!schema) return { data: data === undefined ? null : selectFrom(data, [operation], call) }
  const resolver = new Resolver(seed, call)
  const result = graphqlJs().executeSync({
    schema,
    document: parsed.document,
    operationName: call.askedName,
    variableValues: plainVariables(call),
    rootValue: new MockObject('', isMap(data) ? data : {}, `${seed} ${position}`),
    fieldResolver: (parent, args, _, info) => resolver.resolve(parent, args, info),
    typeResolver: (object: MockObject) => object.typeName,
  })
  if (resolver.fieldCount > MOST_FIELDS) return failure(`The answer would have more than ${MOST_FIELDS} fields.`)
  return { errors: result.errors?.map((error) => error.toJSON()), data: result.data }
}
