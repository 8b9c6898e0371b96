import * as z from 'zod'
import * as api from './index.js'
import type { Operation } from './operation.js'

/** Generated clients know these schemas by other names. */
const PUBLISHED_AS: Record<string, string> = {
  AnyCoverage: 'Coverage',
  AnyDocument: 'Document',
  ChangedState: 'StateChange',
  Coverage: 'DetailedCoverage',
  ErrorAnswer: 'Error',
  PairSource: 'Source',
  ShownRequest: 'Request',
  StateValues: 'State',
}

const PATH_PARAMETER = /[:*](\w+)/g

const SANDBOX_PARAMETER = {
  name: 'X-Mock-Sandbox',
  in: 'header',
  description: 'The sandbox to act on. The path prefix /_sandbox/{id} does the same.',
  schema: { type: 'string' },
}

const FILE = { type: 'string', contentMediaType: 'application/octet-stream' }

const DOCUMENT_BODY = {
  required: true,
  content: {
    'application/json': { schema: {} },
    'application/yaml': { schema: {} },
    'multipart/form-data': { schema: { type: 'object', required: ['file'], properties: { file: FILE } } },
  },
}

const NAMED = Object.entries(api).filter(([name]) => /^[A-Z]/.test(name)) as [string, z.ZodType][]

const uriOf = (name: string): string => `#/components/schemas/${PUBLISHED_AS[name] ?? name}`

/** The named schemas as JSON Schemas. They allow further fields, since a later release may add some. */
export function namedSchemas(uri: (name: string) => string): [name: string, schema: object][] {
  const registry = z.registry<{ id: string }>()
  for (const [id, schema] of NAMED) registry.add(schema, { id })
  const { schemas } = z.toJSONSchema(registry, {
    uri,
    override({ jsonSchema }) {
      if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum
    },
  })
  return Object.entries(schemas).map(([name, { $schema, $id, ...schema }]) => [name, schema])
}

/** An OpenAPI 3.1 description, made from the same table that the router is. */
export function describeOperations(operations: Record<string, Operation>, version: string): object {
  const paths: Record<string, Record<string, object>> = {}
  for (const [name, operation] of Object.entries(operations)) {
    const [method = '', path = ''] = name.toLowerCase().split(' ')
    const template = `/_control${path.replace(PATH_PARAMETER, '{$1}')}`
    paths[template] = { ...paths[template], [method]: describe(method, path, operation) }
  }
  const schemas = Object.fromEntries(namedSchemas(uriOf).map(([name, schema]) => [PUBLISHED_AS[name] ?? name, schema]))
  return {
    openapi: '3.1.0',
    info: { title: 'mockctl control routes', version },
    security: [{}, { token: [] }],
    paths,
    components: { schemas, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  }
}

function contentOf(answer: Operation['answer']): object {
  if (typeof answer === 'string') return { [answer]: { schema: { type: 'string' } } }
  const name = NAMED.find(([, schema]) => schema === answer)?.[0]
  return { 'application/json': { schema: name ? { $ref: uriOf(name) } : z.toJSONSchema(answer) } }
}

function describe(method: string, path: string, { summary, input, body, answer }: Operation): object {
  const { $schema, ...schema } = z.toJSONSchema(input ?? z.object({}), { io: 'input' })
  const inPath = [...path.matchAll(PATH_PARAMETER)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }))
  const inQuery = Object.entries(body === 'fields' ? {} : (schema.properties ?? {}))
  const fields = { content: { 'application/json': { schema }, 'application/x-www-form-urlencoded': { schema } } }
  return {
    operationId: `${method} ${path.replace(PATH_PARAMETER, 'by $1')}`
      .trim()
      .replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()),
    summary,
    parameters: [...inPath, ...inQuery.map(([name, schema]) => ({ name, in: 'query', schema })), SANDBOX_PARAMETER],
    requestBody: body && (body === 'document' ? DOCUMENT_BODY : fields),
    responses: {
      200: { description: summary, content: contentOf(answer) },
      default: { description: 'An error, with its cause', content: contentOf(api.ErrorAnswer) },
    },
  }
}
