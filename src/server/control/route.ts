import type * as z from 'zod'
import type { EngineSettings } from '../../engine/choose.js'
import type { Contract } from '../../engine/contract.js'
import type { Reply, ResponseServices } from '../../engine/respond/responder.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import type { Project } from '../../engine/snapshot/project.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { NodeResponse } from '../../request/raw-request.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import type { Store } from '../../store/store.js'
import type { SandboxPorts } from '../listening/sandbox-ports.js'
import type { CallTally } from '../metrics/call-tally.js'
import type { ServerParts } from '../server-parts.js'

/** What the server hands to the control routes. */
export interface ControlServices {
  project: Project
  store: Store
  settings: EngineSettings
  fallback: Pair | undefined
  contract: Contract | undefined
  /** The path of the --openapi description. */
  openapi?: string
  services: ResponseServices
  tally: CallTally
  ports: SandboxPorts
  maxBody: number
  /** All of the server, for a route that has the pairs answer a request. */
  server: ServerParts
}

export interface ControlCall<Input = unknown> extends ControlServices {
  /** With its body read. */
  request: MockRequest
  outgoing: NodeResponse
  sandbox: string
  params: Record<string, string>
  /** The query and the body's fields, checked against the route's `input`. */
  input: Input
  /** Aborted when the client leaves or the server shuts down. */
  signal: AbortSignal
  /** An atomic step on this sandbox; see Store.transact. */
  transact<Result>(step: (data: SandboxData, view: View) => Result): Promise<Result>
}

export interface Route<Input = unknown> {
  method: 'get' | 'post' | 'put' | 'delete'
  /** Below /_control, in Express's syntax. */
  path: string
  summary: string
  /** Without it, the route takes no parameters. */
  input?: z.ZodType<Input>
  /** `document` leaves the body, a YAML or JSON file, to the route; `input` then covers the query alone. */
  body?: 'fields' | 'document'
  /** The name of the answer's schema in the OpenAPI description, or a media type. */
  returns: string
  /** Served without a token. */
  public?: boolean
  handle(call: ControlCall<Input>): Promise<Reply> | Reply
}

/** Infers a route's input from its schema. */
export function route<Input>(definition: Route<Input>): Route {
  return definition as Route
}
