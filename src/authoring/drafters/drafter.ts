import type { ProjectParts } from '../../engine/respond/project-access.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { ValueMap } from '../../value/value.js'

/** The pair for one call of a protocol that runs over HTTP. Calls with the same endpoint and `request` share it. */
export interface ProtocolDraft {
  /** Names the file, as `GetUser` gives `graphql/get-user.yaml`. Without it, the method does. */
  operation?: string
  /** What to ask for besides the method and the path. A `path` here replaces the drafted one. */
  request: ValueMap
  response: ValueMap
  /** What the pair does not ask for, since the same call may come by several, or `request` stands for it. */
  omits?: ('method' | 'path')[]
}

/** Gives undefined for a request that is not of its protocol. It must not copy credentials into the draft. */
export type Drafter = (request: MockRequest, project: ProjectParts) => ProtocolDraft | undefined
