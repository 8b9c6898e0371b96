import type { Operation } from './operation.js'
import { propertiesIn, schemaParts } from './schema-parts.js'
import type { SpecNode } from './spec-node.js'

/** What describes an operation's query parameter or body field of this name. Empty if it has none. */
export function inputNamed({ parameters, body }: Operation, name: string): SpecNode[] {
  const inQuery = parameters.filter((each) => each.place === 'query' && each.name === name).map(({ schema }) => schema)
  const bodies = schemaParts(body?.content.map(({ schema }) => schema) ?? [], true)
  const schemas = [...inQuery, ...(propertiesIn(bodies).get(name) ?? [])]
  return [...inQuery.flatMap(({ parent }) => parent ?? []), ...schemaParts(schemas, true)]
}

/** Whether its `stream` switch is said to give server-sent events, which its responses may not list. */
export function mentionsEvents(operation: Operation): boolean {
  return inputNamed(operation, 'stream').some((node) =>
    /server.sent.events|\bSSE\b/i.test(node.get('description').text ?? ''),
  )
}
