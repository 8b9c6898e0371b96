import { isMap, typeName } from '../value/value.js'
import { basePaths } from './base-paths.js'
import type { Operation, OperationParts } from './operation.js'
import { readContent, readParameter, readResponse } from './operation-parts.js'
import { readSwaggerOperation } from './read-swagger-operation.js'
import { readRouting } from './routing.js'
import type { Note, SpecNode } from './spec-node.js'

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query']
export const ANY_METHOD = 'x-amazon-apigateway-any-method'
const ANY_METHOD_MEANS = ['get', 'put', 'post', 'delete', 'options', 'patch']

export function readOperations(root: SpecNode, errors: Note[]): Operation[] {
  const isSound = (node: SpecNode): boolean => {
    if (isMap(node.value)) return true
    if (node.exists && node.value !== null)
      errors.push({ node, message: `"${node.key}" should be a map, not ${typeName(node.value)}` })
    return false
  }
  const pathItems = pathMaps(root)
    .flatMap(({ resolved }) => resolved.entries)
    .filter((item) => !item.key.startsWith('x-') && isSound(item))
  return pathItems.flatMap((written) => {
    const item = written.resolved
    const members = written.isReference ? [...item.entries, ...written.entries] : item.entries
    const named = members.map(({ key }) => key.toLowerCase())
    const methodsOf = ({ key }: SpecNode): string[] =>
      key === ANY_METHOD
        ? ANY_METHOD_MEANS.filter((method) => !named.includes(method))
        : METHODS.filter((method) => method === key.toLowerCase())
    return members
      .filter((node) => methodsOf(node).length > 0 && isSound(node))
      .flatMap((node) => {
        isSound(node.resolved.get('responses'))
        const declared = declaredParameters(node.resolved, item)
        const parts = readOperation(node.resolved, declared, item, root)
        const routing = readRouting(written.key, declared, parts.parameters)
        const security = readSecurity(node.resolved, root)
        return methodsOf(node).map((method) => ({ ...parts, ...routing, security, method: method.toUpperCase() }))
      })
  })
}

/** Azure keeps the paths that have a query in a map of their own. */
export function pathMaps(root: SpecNode): SpecNode[] {
  return [root.get('paths'), root.get('x-ms-paths')]
}

function declaredParameters(node: SpecNode, item: SpecNode): SpecNode[] {
  const inherited = [item, node].flatMap((owner) =>
    owner.get('parameters').resolved.items.map(({ resolved }) => resolved),
  )
  return [...new Map(inherited.map((each) => [`${each.get('in').text} ${each.get('name').text}`, each])).values()]
}

function readSecurity(node: SpecNode, root: SpecNode): SpecNode[][] {
  const schemes = root.get('swagger').exists
    ? root.get('securityDefinitions')
    : root.get('components').get('securitySchemes')
  const { items } = (node.get('security').exists ? node : root).get('security')
  return items.map(({ entries }) => entries.map(({ key }) => schemes.resolved.get(key).resolved))
}

function readOperation(node: SpecNode, declared: SpecNode[], item: SpecNode, root: SpecNode): OperationParts {
  const responses = node.get('responses').resolved.entries.filter(({ key }) => !key.startsWith('x-'))
  if (root.get('swagger').exists) return readSwaggerOperation(node, declared, responses, root)
  const servers =
    [node, item].map((owner) => owner.get('servers')).find(({ items }) => items.length > 0) ?? root.get('servers')
  const body = node.get('requestBody').resolved
  return {
    node,
    servers,
    bases: basePaths(servers),
    parameters: declared.map(readParameter),
    body: body.exists ? { required: body.is('required'), content: readContent(body) } : undefined,
    responses: responses.map((response) => readResponse(response, readContent)),
  }
}
