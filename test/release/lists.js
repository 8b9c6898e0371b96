// Lists what the build offers, in the form of a release's interface.json.

import { dirname, join } from 'node:path'
import { spawnBinary } from '../support/binary.js'
import { ROOT } from '../support/project.js'
import { until } from '../support/until.js'
import { requireBuilt } from './support.js'

export const missing = (wanted, present) => wanted.filter((item) => !present.includes(item))

/** Every key and listed value that a JSON Schema allows, as paths that do not depend on how it is organised. */
export function keyPaths(root) {
  const paths = new Set()
  function walk(node, path, refs) {
    if (!node || typeof node !== 'object') return
    if (node.$ref && !refs.includes(node.$ref)) {
      const steps = node.$ref.split('/').slice(1)
      const target = steps.reduce((at, step) => at[step], root)
      walk(target, path, [...refs, node.$ref])
    }
    for (const part of [node.anyOf, node.oneOf, node.allOf, node.then, node.else].flat()) walk(part, path, refs)
    for (const item of [node.items, node.prefixItems].flat()) walk(item, `${path}[]`, refs)
    walk(node.additionalProperties, `${path}.*`, refs)
    for (const value of node.enum ?? ('const' in node ? [node.const] : [])) paths.add(`${path}=${value}`)
    for (const [key, child] of Object.entries(node.properties ?? {})) {
      paths.add(`${path}.${key}`)
      walk(child, `${path}.${key}`, refs)
    }
  }
  walk(root, '', [])
  return [...paths].sort()
}

/** Each described control route, with its query parameters, and the media types and fields of its body. */
export async function routeInputs({ url }) {
  const description = await (await fetch(`${url}/_control/openapi.json`)).json()
  return Object.entries(description.paths).flatMap(([path, operations]) =>
    Object.entries(operations).flatMap(([method, { parameters = [], requestBody }]) => {
      const route = `${method} ${path.replace('/_control', '').replace(/\{\w+\}/g, '*')}`
      const query = parameters.flatMap((parameter) => (parameter.in === 'query' ? `?${parameter.name}` : []))
      const bodies = Object.entries(requestBody?.content ?? {})
      const fields = bodies.flatMap(([type, { schema }]) => [type, ...Object.keys(schema?.properties ?? {})])
      return [route, ...[...new Set([...query, ...fields])].map((input) => `${route} ${input}`)]
    }),
  )
}

/** The live events that a call of /ping, a miss and a change of state cause. */
export async function eventNames(mock) {
  const { body } = await fetch(`${mock.url}/_control/events`, { signal: AbortSignal.timeout(20_000) })
  await fetch(`${mock.url}/ping`)
  await fetch(`${mock.url}/missing`)
  await fetch(`${mock.url}/_control/state?changed=yes`, { method: 'PUT' })
  let text = ''
  for await (const chunk of body.pipeThrough(new TextDecoderStream())) {
    text += chunk
    if (['/ping', '/missing', 'event: data'].every((part) => text.includes(part))) break
  }
  return [...new Set(text.match(/(?<=^event: )\w+/gm))].sort()
}

export async function mcpTools(t) {
  const server = spawnBinary(t, ['mcp', '.', '--url', 'http://localhost:4250', '--token', 'secret', '--sandbox', 'box'])
  const params = { protocolVersion: '2025-03-26', capabilities: {}, clientInfo: { name: 'test', version: '1' } }
  for (const message of [
    { id: 1, method: 'initialize', params },
    { method: 'notifications/initialized' },
    { id: 2, method: 'tools/list' },
  ])
    server.child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`)
  const [line] = await until(() => /^.*"tools":\[.*\n/m.exec(server.output()), 'the list of tools')
  return JSON.parse(line).result.tools.flatMap(({ name, inputSchema }) => [
    name,
    ...Object.keys(inputSchema.properties ?? {}).map((key) => `${name} ${key}`),
  ])
}

/** The file of each subpath and condition in the export map, as in `./vite types`. */
export function exportTargets() {
  const root = dirname(requireBuilt.resolve('mockctl/package.json'))
  const flatten = (node, names) =>
    typeof node === 'string'
      ? [[names.join(' '), join(root, node)]]
      : Object.entries(node).flatMap(([name, child]) => flatten(child, [...names, name]))
  return Object.fromEntries(flatten(requireBuilt('mockctl/package.json').exports, []))
}

/** The names that a TypeScript file exports, and the members of the interfaces that it declares itself. */
export function typeNames(file) {
  const ts = requireBuilt('typescript')
  const program = ts.createProgram([file, ...ts.sys.readDirectory(join(ROOT, 'src/client'))], {
    module: ts.ModuleKind.NodeNext,
    noResolve: true,
    noLib: true,
    types: [],
  })
  const checker = program.getTypeChecker()
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).flatMap((symbol) => {
    const { members = new Map() } = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
    return [symbol.name, ...[...members.keys()].map((member) => `${symbol.name}.${member}`)]
  })
}
