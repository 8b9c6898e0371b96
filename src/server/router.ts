import { Router } from 'express'
import { jsonReply } from '../engine/respond/fixed-reply.js'
import { sendOrDrop } from '../engine/respond/send.js'
import type { NodeResponse } from '../request/raw-request.js'
import { SANDBOX_HEADER, targetOf, withoutOrigin } from '../request/sandbox-target.js'
import { HttpError, messageOf } from '../system/errors.js'
import type { ControlAccess } from './control/control-access.js'
import { MockExchange } from './exchange/mock-exchange.js'
import { OwnBody } from './exchange/request-body.js'
import { serveProtocol } from './exchange/serve-protocol.js'
import { serveRequest } from './exchange/serve-request.js'
import { SharedBody } from './exchange/shared-body.js'
import type { Middleware, Next, RoutedRequest } from './routing/routed-request.js'
import { asMiddleware, onNode, TARGET } from './routing/routed-request.js'
import type { TurnQueue } from './routing/turn-queue.js'
import type { ServerParts } from './server-parts.js'

export interface RouterOptions {
  access: ControlAccess
  /** Set inside a host app, whose own handlers may have read a request or may still want to. */
  host?: { passesMisses: boolean }
}

/** Without a group, so that the Router decodes nothing and a stray `%` still reaches the pairs. */
const ANY_PATH = /(?:)/

/**
 * Takes all traffic. It is a bare Router, because an Express app swaps each request's prototype, which is slow and
 * breaks HTTP/2.
 */
export function mockRouter(server: ServerParts, { access, host }: RouterOptions): Middleware {
  const router = Router({ caseSensitive: true })
  router.use(onNode((incoming, outgoing, next) => takeSandbox(server, incoming, outgoing, next)))
  router.use('/_control', onNode(atFirstUse(server, access)))
  router.all(
    ANY_PATH,
    onNode((incoming, outgoing, next) => {
      const body = host ? new SharedBody(incoming) : new OwnBody(incoming)
      const exchange = new MockExchange(incoming, outgoing, body, server, host?.passesMisses ? next : undefined)
      if (!serveProtocol(exchange)) void serveRequest(exchange)
    }),
  )
  return inTurns(asMiddleware(router), server.turns)
}

function takeSandbox({ ports }: ServerParts, incoming: RoutedRequest, outgoing: NodeResponse, next: Next): void {
  try {
    const named = ports.sandboxOf(incoming) ?? incoming.headers[SANDBOX_HEADER]
    incoming[TARGET] = targetOf(incoming.url ?? '/', named, incoming.baseUrl)
  } catch (error) {
    sendOrDrop(outgoing, jsonReply(error instanceof HttpError ? error.status : 500, { error: messageOf(error) }))
    return
  }
  incoming.url = incoming[TARGET].url
  next()
}

function atFirstUse(server: ServerParts, access: ControlAccess): Middleware {
  let control: Promise<Middleware> | undefined
  return (incoming, outgoing, next) => {
    control ??= import('./control/control-router.js').then(({ controlRouter }) => controlRouter(server, access))
    control
      .then((handle) => handle(incoming, outgoing, next))
      .catch((error) => {
        server.log.alert(`the control routes failed: ${error?.stack ?? error}`)
        sendOrDrop(outgoing, jsonReply(500, { error: messageOf(error) }))
      })
  }
}

function inTurns(handle: Middleware, turns: TurnQueue): Middleware {
  return (incoming, outgoing, next) => {
    if (!incoming.url?.startsWith('/')) withoutOrigin(incoming)
    const task = (): void => handle(incoming, outgoing, next)
    // A pipelined request gets the socket when the one before it is answered, and must see that one's transitions.
    if (!('stream' in outgoing) && !outgoing.socket) outgoing.once('socket', () => turns.add(task))
    // Any other method may have a body, which is all there by the end of the turn.
    else if (incoming.method === 'GET') turns.addSoon(task)
    else turns.add(task)
  }
}
