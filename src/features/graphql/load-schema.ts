import type { DefinitionNode, DocumentNode, GraphQLSchema, IntrospectionQuery } from 'graphql'
import type { ProjectAccess } from '../../engine/respond/project-access.js'
import { ProblemsError } from '../../source/problem.js'
import { dataOf, parseSource } from '../../source/source-file.js'
import { messageOf } from '../../system/errors.js'
import { stampOf } from '../../system/file-stats.js'
import { didYouMean } from '../../value/nearest.js'
import { RecentMap } from '../../value/recent.js'
import { FEDERATION_SCALAR, federated } from './federation.js'
import { graphqlJs } from './library.js'

/** Many pairs name one schema, and a large one takes most of a second to build. */
const built = new RecentMap<{ stamp: string; schema: GraphQLSchema }>(20)

/** Takes names below fixtures/files/: SDL files, or one introspection result. Throws with the place of a mistake. */
export function loadSchema(names: string[], project: ProjectAccess): GraphQLSchema {
  const paths = names.map((name) => project.dependOnFile(`files/${name}`))
  const [key, stamp] = [paths.join('\0'), paths.map(stampOf).join()]
  const kept = built.get(key)
  if (kept?.stamp === stamp) return kept.schema
  const files = names.map((name) => read(name, project))
  const schema = build(files)
  if (!schema.getQueryType() && !schema.getMutationType() && !schema.getSubscriptionType())
    throw new Error(`${names.join(', ')} has no type Query, Mutation or Subscription`)
  built.set(key, { stamp, schema })
  return schema
}

interface SchemaFile {
  name: string
  text: string
}

function read(name: string, project: ProjectAccess): SchemaFile {
  try {
    return { name, text: project.readFile(`files/${name}`) }
  } catch (error) {
    throw withPlace(error)
  }
}

function withPlace(error: unknown): unknown {
  const [problem] = error instanceof ProblemsError ? error.problems : []
  return problem ? new Error(`${problem.file}:${problem.line}:${problem.column}: ${problem.message}`) : error
}

/** JSON.parse is the quick way; the other reader takes comments and trailing commas, and gives a mistake's line. */
function introspectionIn({ name, text }: SchemaFile): IntrospectionQuery & { data?: IntrospectionQuery } {
  try {
    return JSON.parse(text)
  } catch {
    return Object(dataOf(parseSource(`fixtures/files/${name}`, text)))
  }
}

// Published schemas often break a rule that does not matter here, such as using a gateway's directives undeclared.
const LENIENT = { assumeValid: true, assumeValidSDL: true }

function build(files: SchemaFile[]): GraphQLSchema {
  const { buildASTSchema, buildClientSchema, concatAST, parse, GraphQLError, Source } = graphqlJs()
  const [first] = files
  try {
    if (first && /\.json$/i.test(first.name)) {
      const json = introspectionIn(first)
      if (!(json?.data ?? json)?.__schema) throw new Error('this is not the result of an introspection query')
      return buildClientSchema(json.data ?? json, LENIENT)
    }
    const document = concatAST(files.map(({ name, text }) => parse(new Source(text, name))))
    return federated(buildASTSchema(completed(document), LENIENT), files.map(({ text }) => text).join('\n'))
  } catch (error) {
    if (error instanceof ProblemsError) throw withPlace(error)
    const [place] = (error instanceof GraphQLError && error.locations) || []
    const file = (error instanceof GraphQLError && error.source?.name) || first?.name
    throw new Error(`fixtures/files/${file}${place ? `:${place.line}:${place.column}` : ''}: ${messageOf(error)}`)
  }
}

/** Defines what a subgraph only extends, and the scalars that AppSync and Federation have built in. Throws for any other unknown type. */
function completed(document: DocumentNode): DocumentNode {
  const { isTypeDefinitionNode, isTypeExtensionNode, parse, specifiedScalarTypes, visit, GraphQLError } = graphqlJs()
  const known = new Set(specifiedScalarTypes.map(({ name }) => name))
  for (const node of document.definitions) if (isTypeDefinitionNode(node)) known.add(node.name.value)
  const definitions = document.definitions.map((node) => {
    if (!isTypeExtensionNode(node) || known.has(node.name.value)) return node
    known.add(node.name.value)
    return { ...node, kind: node.kind.replace('Extension', 'Definition') } as DefinitionNode
  })
  visit(document, {
    NamedType(node) {
      const name = node.name.value
      if (known.has(name) || name.startsWith('__')) return
      if (!name.startsWith('AWS') && !FEDERATION_SCALAR.test(name))
        throw new GraphQLError(`there is no type "${name}"${didYouMean(name, known)}`, { nodes: node })
      known.add(name)
      definitions.push(...parse(`scalar ${name}`).definitions)
    },
  })
  return { ...document, definitions }
}
