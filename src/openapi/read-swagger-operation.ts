import { mapOf } from '../value/value.js'
import { tidyBasePath } from './base-paths.js'
import {
  type Encoding,
  FORM_TYPES,
  type Media,
  type Operation,
  type OperationParts,
  type Parameter,
} from './operation.js'
import { readParameter, readResponse } from './operation-parts.js'
import type { SpecNode } from './spec-node.js'

const STYLE_OF_COLLECTION = new Map(
  Object.entries({ ssv: 'spaceDelimited', tsv: 'tabDelimited', pipes: 'pipeDelimited' }),
)

/** Swagger 2 has bodies among its parameters, and one schema for all media types. */
export function readSwaggerOperation(
  node: SpecNode,
  declared: SpecNode[],
  responses: SpecNode[],
  root: SpecNode,
): OperationParts {
  const typesOf = (key: string): string[] => (node.get(key).exists ? node : root).get(key).texts
  const mediaOf = (types: string[], schema: SpecNode, encodings = new Map<string, Encoding>()): Media[] =>
    types.map((type) => ({ node: schema, type, schema, examples: [], encodings }))
  const parameters = declared.map(readSwaggerParameter)
  const fields = parameters.filter(({ place }) => place === 'formData')
  const document = declared.find((parameter) => parameter.get('in').text === 'body')
  const consumed = typesOf('consumes')
  let body: Operation['body']
  if (document) {
    const content = mediaOf(consumed.length > 0 ? consumed : ['*/*'], document.get('schema'))
    body = { required: document.is('required'), content }
  } else if (fields.length > 0) {
    const required = fields.filter((field) => field.required).map(({ name }) => name)
    const properties = mapOf(fields.map(({ name, schema }) => [name, schema.value ?? {}]))
    const types = consumed.filter((type) => FORM_TYPES.some((form) => type.startsWith(form)))
    const schema = node.get('parameters').with({ type: 'object', properties, required })
    const encodings = new Map(fields.map((field) => [field.name, field]))
    body = { required: required.length > 0, content: mediaOf(types.length > 0 ? types : FORM_TYPES, schema, encodings) }
  }
  const contentOf = (response: SpecNode): Media[] => {
    const [schema, examples] = [response.get('schema'), response.get('examples')]
    const types = new Set([...(schema.exists ? typesOf('produces') : []), ...examples.entries.map(({ key }) => key)])
    return mediaOf(types.size === 0 && schema.exists ? ['*/*'] : [...types], schema).map((media) => {
      const example = examples.get(media.type)
      return example.exists ? { ...media, node: example, examples: [{ name: 'example', node: example }] } : media
    })
  }
  return {
    node,
    servers: root.get('basePath'),
    bases: [tidyBasePath(`${hostPath(root)}/${root.get('basePath').text ?? ''}`)],
    parameters,
    body,
    responses: responses.map((response) => readResponse(response, contentOf)),
  }
}

function readSwaggerParameter(node: SpecNode): Parameter {
  const format = node.get('collectionFormat').text ?? 'csv'
  const parameter = readParameter(node)
  return { ...parameter, schema: node, style: STYLE_OF_COLLECTION.get(format) ?? 'form', explode: format === 'multi' }
}

/** Azure's descriptions put the start of the path into the template of the host. */
function hostPath(root: SpecNode): string {
  const template = root.get('x-ms-parameterized-host').get('hostTemplate').text ?? ''
  return template.replace(/^(\w+:\/\/)?[^/]*/, '')
}
