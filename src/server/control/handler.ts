import type { CheckedInput, JsonOf, OperationName } from '../../api/operations.js'
import type { Reply } from '../../engine/respond/responder.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { NodeResponse } from '../../request/raw-request.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import type { Awaitable } from '../../system/awaitable.js'
import type { ServerParts } from '../server-parts.js'
import type { Written } from './replies.js'

export interface ControlCall<Input = unknown> extends ServerParts {
  /** With its body read. */
  request: MockRequest
  outgoing: NodeResponse
  sandbox: string
  /** The parameters from the path, the query and the body, checked against the operation's `input`. */
  input: Input
  /** Aborted when the client leaves or the server shuts down. */
  signal: AbortSignal
  /** Tells the caller of a likely slip, beside an answer that has no room for it. */
  warn(message: string): void
  /** An atomic step on this sandbox; see Store.transact. */
  transact<Result>(step: (data: SandboxData, view: View) => Result): Promise<Result>
}

type Result<Json> = [Json] extends [undefined] ? Reply : Json | Written<Json>

/** Each gives its operation's JSON, or a whole reply if the operation answers with something else. */
export type Handlers = {
  [Name in OperationName]: (call: ControlCall<CheckedInput<Name>>) => Awaitable<Result<JsonOf<Name>>>
}
