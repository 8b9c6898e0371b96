import type { DocumentNode, GraphQLError, GraphQLSchema, ValidationContext, ValidationRule } from 'graphql'
import { graphqlJs } from './library.js'

/** A server may answer these in one piece, as this one does. */
const INCREMENTAL = `
  directive @defer(if: Boolean = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  directive @stream(if: Boolean = true, label: String, initialCount: Int = 0) on FIELD`

/** Directives that are meant for a client's cache or compiler, or for a gateway, and that no schema declares. */
const OF_CLIENTS = new RegExp(
  `^(${[
    // Apollo's clients
    'client|connection|export|nonreactive|unmask|nonnull|optional|targetName|import|typePolicy|fieldPolicy|apollo_\\w+',
    // Relay
    'relay\\w*|arguments|argumentDefinitions|refetchable|required|catch|catchByDefault|throwOnFieldError|inline|alias',
    'no_inline|preloadable|raw_response_type|stream_connection|(append|prepend)(Edge|Node)|deleteEdge|deleteRecord',
    // urql, gql.tada and Houdini
    'populate|_\\w+|list|paginate|cache|loading|mask_(en|dis)able',
    // Live queries, and Hasura
    'live|cached',
  ].join('|')})$`,
)

const validators = new WeakMap<GraphQLSchema, (document: DocumentNode) => readonly GraphQLError[]>()

export function validationErrors(schema: GraphQLSchema, document: DocumentNode): readonly GraphQLError[] {
  const validator = validators.get(schema) ?? validatorFor(schema)
  validators.set(schema, validator)
  return validator(document)
}

function validatorFor(schema: GraphQLSchema): (document: DocumentNode) => readonly GraphQLError[] {
  const { buildSchema, validate, specifiedRules, FieldsOnCorrectTypeRule, GraphQLSchema, KnownDirectivesRule } =
    graphqlJs()
  const added = buildSchema(INCREMENTAL)
    .getDirectives()
    .filter(({ name }) => name === 'defer' || name === 'stream')
    .filter(({ name }) => !schema.getDirective(name))
  // A copy, so that introspection shows the schema as it is written.
  const widened = new GraphQLSchema({ ...schema.toConfig(), directives: [...schema.getDirectives(), ...added] })
  const isClientsOwn = ({ nodes: [node] = [] }: GraphQLError): boolean => {
    if (node?.kind === 'Directive') return OF_CLIENTS.test(node.name.value) && !schema.getDirective(node.name.value)
    return node?.kind === 'Field' && !!node.directives?.some(({ name }) => name.value === 'client')
  }
  const rules = specifiedRules.map((rule) =>
    rule === KnownDirectivesRule || rule === FieldsOnCorrectTypeRule ? excusing(isClientsOwn, rule) : rule,
  )
  const known = new WeakMap<DocumentNode, readonly GraphQLError[]>()
  return (document) => {
    const errors = known.get(document) ?? validate(widened, document, rules)
    known.set(document, errors)
    return errors
  }
}

function excusing(isExcused: (error: GraphQLError) => boolean, rule: ValidationRule): ValidationRule {
  return (context) => {
    const lenient: ValidationContext = Object.create(context)
    lenient.reportError = (error) => (isExcused(error) ? undefined : context.reportError(error))
    return rule(lenient)
  }
}
