import type { DocumentedResponse, Encoding, Example, Media, Parameter } from './operation.js'
import type { SpecNode } from './spec-node.js'

export function readParameter(node: SpecNode): Parameter {
  const place = node.get('in').text ?? ''
  const [media] = readContent(node)
  return {
    name: node.get('name').text ?? '',
    place,
    required: node.is('required'),
    allowsEmpty: node.get('allowEmptyValue').exists ? node.is('allowEmptyValue') : undefined,
    mediaType: media?.type,
    schema: media?.schema ?? node.get('schema'),
    ...readEncoding(node, place === 'query' || place === 'cookie' ? 'form' : 'simple'),
  }
}

function readEncoding(node: SpecNode, usualStyle: string): Encoding {
  const style = node.get('style').text ?? usualStyle
  return { style, explode: node.get('explode').exists ? node.is('explode') : style === 'form' }
}

export function readContent(owner: SpecNode): Media[] {
  return owner.get('content').resolved.entries.map(({ key, resolved: node }) => ({
    node,
    type: key,
    schema: node.get('schema'),
    examples: readExamples(node),
    encodings: new Map(node.get('encoding').entries.map((field) => [field.key, readEncoding(field, 'form')])),
  }))
}

function readExamples(owner: SpecNode): Example[] {
  const named = owner
    .get('examples')
    .resolved.entries.map(({ key, resolved }) => ({ name: key, node: resolved.get('value') }))
  return owner.get('example').exists ? [{ name: 'example', node: owner.get('example') }, ...named] : named
}

export function readResponse(node: SpecNode, contentOf: (response: SpecNode) => Media[]): DocumentedResponse {
  const { resolved } = node
  const headers = resolved.get('headers').resolved.entries.map(({ key, resolved: header }) => ({
    name: key,
    required: header.is('required'),
    // In Swagger 2 a header is its own schema.
    schema: readContent(header)[0]?.schema ?? (header.get('type').exists ? header : header.get('schema')),
    examples: readExamples(header),
  }))
  return { node, content: resolved.exists ? contentOf(resolved) : undefined, headers }
}
