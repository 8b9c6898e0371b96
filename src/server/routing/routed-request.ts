import type express from 'express'
import type { Exchange } from '../../engine/respond/responder.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import type { NodeRequest, NodeResponse } from '../../request/raw-request.js'
import type { Target } from '../../request/sandbox-target.js'
export const RUNS = Symbol('runs')
export const UPGRADE = Symbol('upgrade')
export const TARGET = Symbol('target')
export const FORWARDED = Symbol('forwarded')

/** A request on its way through the Router. */
export type RoutedRequest = NodeRequest & {
  /** Set where the client asked for a WebSocket. */
  /** On a request that carries others: the run of each sandbox in which it began. They inherit it. */
  [RUNS]?: Map<string, number>
  [UPGRADE]?: Exchange['upgrade']
  /** Set where the forward proxy was asked for another host, with the pair that passes the request on if it may. */
  [FORWARDED]?: { fallback: Pair | undefined }
  /** Set by the sandbox middleware. */
  [TARGET]: Target
  /** The path on which a host app has mounted mockctl. */
  baseUrl: string
  params: Record<string, string | string[]>
}

export type Next = (error?: unknown) => void
export type Middleware = (incoming: NodeRequest, outgoing: NodeResponse, next: Next) => void

/** A bare Router passes Node's own objects on, whatever its types say. */
export function onNode(
  handle: (incoming: RoutedRequest, outgoing: NodeResponse, next: Next) => unknown,
): express.RequestHandler {
  return handle as unknown as express.RequestHandler
}

export function asMiddleware(router: express.Router): Middleware {
  return router as unknown as Middleware
}
