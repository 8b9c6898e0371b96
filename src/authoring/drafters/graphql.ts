import { ProjectAccess, type ProjectParts } from '../../engine/respond/project-access.js'
import { type GraphqlCall, recognisedCall } from '../../features/graphql/call.js'
import { schemaFor } from '../../features/graphql/federation.js'
import { loadSchema } from '../../features/graphql/load-schema.js'
import { validationErrors } from '../../features/graphql/validate.js'
import { skeletonOf } from '../../features/graphql/without-schema.js'
import type { ValueMap } from '../../value/value.js'
import type { Drafter } from './drafter.js'

/** One pair for each operation, whatever its variables and its HTTP method. It uses a schema of the project that knows the query. */
export const draftGraphql: Drafter = (request, project) => {
  const call = recognisedCall(request)
  if (!call?.operation) return undefined
  const { name, fieldNames } = call
  const field = fieldNames.length === 1 ? (fieldNames[0] as string) : fieldNames.toSorted()
  const graphql: ValueMap = name ? { operation: name } : { type: call.operation.operation, field }
  const schema = schemaFileFor(call, project)
  const answer: ValueMap = schema ? { schema, data: {} } : { data: skeletonOf(call.operation, call) }
  return {
    operation: name ?? [call.type, ...fieldNames.slice(0, 3)].join(' '),
    request: { graphql },
    response: { graphql: answer },
    omits: ['method'],
  }
}

function schemaFileFor(call: GraphqlCall, parts: ProjectParts): string | undefined {
  const { document } = call.parsed
  const project = new ProjectAccess(parts, false)
  const candidates = project.listFiles('files').filter((name) => /\.(graphqls?|gql)$|schema\.json$/.test(name))
  return candidates.find((name) => {
    try {
      return document && validationErrors(schemaFor(call, loadSchema([name], project)), document).length === 0
    } catch {
      // Such a file may as well hold queries.
      return false
    }
  })
}
