import type { GraphQLSchema } from 'graphql'
import { isMap, type Value, type ValueMap, withPlainNumbers } from '../../value/value.js'
import type { GraphqlCall } from './call.js'
import { schemaFor } from './federation.js'
import { graphqlJs } from './library.js'
import { MOST_FIELDS, MockObject, Resolver, type ValueSource } from './resolver.js'
import { validationErrors } from './validate.js'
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

/** GraphQL's own errors for a call that cannot be run. */
export function refusalOf(call: GraphqlCall, loaded: GraphQLSchema | undefined): Result | undefined {
  const schema = loaded && schemaFor(call, loaded)
  const { document, error } = call.parsed
  if (error) return { errors: [error.toJSON()] }
  const errors = schema && document ? validationErrors(schema, document) : []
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

function plainVariables({ variables }: GraphqlCall): Record<string, unknown> {
  return withPlainNumbers(variables) as Record<string, unknown>
}

export interface DataSource extends ValueSource {
  schema: GraphQLSchema | undefined
  data: Value | undefined
  /** Makes each event of a subscription differ. */
  position: number
}

/** Runs a call that `refusalOf` has passed. The warning says where the answer is less than what was asked for. */
export function execute(call: GraphqlCall, source: DataSource): Result & { warning?: string } {
  const { schema, data, seed, position } = source
  const { operation } = call
  const { document } = call.parsed
  if (data === null || !operation || !document) return { data: null }
  if (!schema) return { data: data === undefined ? null : selectFrom(data, [operation], call) }
  for (const shortens of [false, true]) {
    const resolver = new Resolver(source, call, shortens)
    const result = graphqlJs().executeSync({
      schema: schemaFor(call, schema),
      document,
      operationName: call.askedName,
      variableValues: plainVariables(call),
      rootValue: new MockObject('', isMap(data) ? data : {}, `${seed} ${position}`),
      fieldResolver: (parent, args, _, info) => resolver.resolve(parent, args, info),
      typeResolver: (object: MockObject) => object.typeName,
    })
    if (!resolver.isTooLarge)
      return { errors: result.errors?.map((error) => error.toJSON()), data: result.data, warning: resolver.warning }
  }
  return failure(`The answer would have more than ${MOST_FIELDS} fields.`)
}
