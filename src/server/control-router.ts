import { type Request, type Response, Router } from 'express'
import { inputOf } from '../control/input.js'
import type { ControlCall, ControlServices, Route } from '../control/route.js'
import { ROUTES } from '../control/routes.js'
import { HttpError, messageOf } from '../data/errors.js'
import { didYouMean } from '../data/nearest.js'
import { mapValues } from '../data/value.js'
import type { MockRequest } from '../request/mock-request.js'
import { acceptBody, NO_BYTES, readBytes, requestOf } from '../request/read-body.js'
import type { NodeRequest, NodeResponse } from '../request/request-facts.js'
import type { Target } from '../request/sandbox-target.js'
import { jsonReply } from '../respond/fixed-reply.js'
import type { Reply } from '../respond/responder.js'
import { carriesBody, isStreamed, sendChunks, sendHead, sendWhole } from '../respond/send.js'
import { viewOf } from '../snapshot/runtime-view.js'
import { ProblemsError } from '../source/problem.js'
import { type ControlAccess, checkCaller, checkToken } from './control-access.js'
import { isPreflight, preflightReply, withCors } from './cors.js'
import { responseSignal } from './response-signal.js'

export type ControlHandler = (incoming: NodeRequest, outgoing: NodeResponse, target: Target) => Promise<void>

interface Routed {
  route: Route
  params: Record<string, string>
}

/** Control calls may carry whole pair and fixture files, whatever the limit for mock requests is. */
const LEAST_MAX_BODY = 50 * 2 ** 20

export function controlHandler(
  services: ControlServices,
  access: ControlAccess,
  shutdown: AbortSignal,
): ControlHandler {
  const findRoute = routeFinder()
  const maxBody = Math.max(services.maxBody, LEAST_MAX_BODY)

  async function run(
    incoming: NodeRequest,
    request: MockRequest,
    call: Pick<ControlCall, 'outgoing' | 'sandbox' | 'signal'>,
  ): Promise<Reply> {
    if (isPreflight(incoming)) return preflightReply(incoming.headers)
    const routed = await findRoute(request)
    if (!routed?.route.public) checkToken(request.headers.authorization, access)
    if (!routed) return noSuchRoute(request, findRoute)
    await acceptBody(request, request.bodyPending ? await readBytes(incoming, maxBody) : NO_BYTES, maxBody)
    return routed.route.handle({
      ...services,
      ...call,
      request,
      params: routed.params,
      input: inputOf(request, routed.route),
      transact: async (step) =>
        services.store.transact(call.sandbox, (data) => step(data, viewOf(services.project.snapshot, data))),
    })
  }

  return async (incoming, outgoing, target) => {
    const request = requestOf(incoming, target)
    const signal = responseSignal(incoming, outgoing, shutdown)
    let origin: string | undefined
    let reply: Reply
    try {
      checkCaller(request.headers, access)
      origin = request.headers.origin
      reply = await run(incoming, request, { outgoing, sandbox: target.sandbox, signal })
    } catch (error) {
      reply = errorReply(error)
    }
    const headers = withCors(
      { 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff', ...reply.headers },
      origin,
    )
    if (!isStreamed(reply.body)) return sendWhole(outgoing, { ...reply, headers })
    sendHead(outgoing, { status: reply.status, headers })
    if (carriesBody(request.method, reply.status)) await sendChunks(outgoing, reply.body, signal)
    outgoing.end()
  }
}

type RouteFinder = (request: Pick<MockRequest, 'method' | 'path'>) => Promise<Routed | undefined>

/** A bare Router, because an Express app swaps each request's prototype, which is slow and breaks HTTP/2. */
function routeFinder(): RouteFinder {
  type Lookup = Request & { found(routed: Routed): void }
  const router = Router({ caseSensitive: true })
  for (const route of ROUTES) {
    router[route.method](route.path, (lookup) => {
      const params = mapValues(lookup.params, (value) => [value].flat().join('/'))
      ;(lookup as Lookup).found({ route, params })
    })
  }
  return ({ method, path }) =>
    new Promise((found, reject) => {
      // The Router would answer OPTIONS on its own.
      if (method === 'OPTIONS') return found(undefined)
      const lookup = { method, url: path.slice('/_control'.length) || '/', found } as Lookup
      router(lookup, {} as Response, (error) =>
        error ? reject(new HttpError(400, messageOf(error))) : found(undefined),
      )
    })
}

async function noSuchRoute({ method, path }: MockRequest, findRoute: RouteFinder): Promise<Reply> {
  const methods = ['GET', 'POST', 'PUT', 'DELETE']
  const routed = await Promise.all(methods.map((other) => findRoute({ method: other, path })))
  const allowed = methods.filter((_, index) => routed[index]).join(', ')
  if (allowed) return jsonReply(405, { error: `${path} takes ${allowed}, not ${method}` }, { Allow: allowed })
  const remedy = didYouMean(
    path.slice('/_control'.length),
    ROUTES.map((route) => route.path),
  )
  return jsonReply(404, { error: `there is no control route ${path}${remedy}` })
}

function errorReply(error: unknown): Reply {
  if (error instanceof ProblemsError) return jsonReply(400, { error: error.message, problems: error.problems })
  const status = error instanceof HttpError ? error.status : 500
  return jsonReply(status, { error: messageOf(error) }, status === 401 ? { 'WWW-Authenticate': 'Bearer' } : {})
}
