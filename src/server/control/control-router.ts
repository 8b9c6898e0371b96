import { Router } from 'express'
import { VIEWER_HEADER, WARNING_HEADER } from '../../api/names.js'
import type { OperationName } from '../../api/operations.js'
import { jsonReply } from '../../engine/respond/fixed-reply.js'
import type { Reply } from '../../engine/respond/responder.js'
import { carriesBody, isStreamed, sendChunks, sendHead, sendWhole } from '../../engine/respond/send.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { NodeResponse } from '../../request/raw-request.js'
import { acceptBody } from '../../request/read-body.js'
import { ProblemsError } from '../../source/problem.js'
import type { Headers } from '../../store/entries.js'
import type { Awaitable } from '../../system/awaitable.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { clip } from '../../value/printable.js'
import { mapValues } from '../../value/value.js'
import type { RequestBody } from '../exchange/request-body.js'
import { OwnBody } from '../exchange/request-body.js'
import { SharedBody } from '../exchange/shared-body.js'
import { isPreflight, preflightReply, withCors } from '../routing/cors.js'
import { responseSignal } from '../routing/response-signal.js'
import type { Middleware, RoutedRequest } from '../routing/routed-request.js'
import { asMiddleware, onNode, TARGET } from '../routing/routed-request.js'
import type { ServerParts } from '../server-parts.js'
import { type ControlAccess, checkCaller, checkToken } from './control-access.js'
import type { ControlCall } from './handler.js'
import { inputOf } from './input.js'
import { Written } from './replies.js'
import { HANDLERS, ROUTES } from './routes.js'

/** Control calls may carry whole pair and fixture files, whatever the limit for mock requests is. */
const LEAST_MAX_BODY = 50 * 2 ** 20

/** What a route needs of a request, besides the services. */
type Arrival = Pick<ControlCall, 'request' | 'outgoing' | 'sandbox' | 'signal'> & { body: RequestBody }

const routes = Object.entries(ROUTES).map(([name, operation]) => {
  const [method = '', path = ''] = name.split(' ')
  // The input that a handler is given has been checked against its own operation.
  const handle = HANDLERS[name as OperationName] as (call: ControlCall) => unknown
  return { ...operation, method: method.toLowerCase() as 'get' | 'post' | 'put' | 'delete', path, handle }
})

type Route = (typeof routes)[number]

/** The routes below /_control. */
export function controlRouter(server: ServerParts, access: ControlAccess): Middleware {
  const { project, store, services } = server
  const maxBody = Math.max(services.maxBody, LEAST_MAX_BODY)

  /** Guards a handler, and sends what it gives or throws. */
  function handler(isPublic: boolean, handle: (arrival: Arrival, incoming: RoutedRequest) => Awaitable<Reply>) {
    return async (incoming: RoutedRequest, outgoing: NodeResponse): Promise<void> => {
      const body = incoming.readableEnded ? new SharedBody(incoming) : new OwnBody(incoming)
      const request = body.request(incoming[TARGET])
      const signal = responseSignal(incoming, outgoing, services.signal)
      let origin: string | undefined
      let reply: Reply
      try {
        checkCaller(request, access)
        origin = request.headers.origin
        if (!isPublic && !isPreflight(incoming)) checkToken(request, access)
        reply = isPreflight(incoming)
          ? preflightReply(incoming.headers)
          : await handle({ request, outgoing, sandbox: incoming[TARGET].sandbox, signal, body }, incoming)
      } catch (error) {
        reply = errorReply(error)
      }
      await send(reply, request, outgoing, { origin, signal }).catch(() => outgoing.destroy())
    }
  }

  async function run(route: Route, { body, ...arrival }: Arrival, { params }: RoutedRequest): Promise<Reply> {
    await acceptBody(arrival.request, await body.read(maxBody), maxBody)
    // Only a call's first step begins the sandbox, so that one which waits does not bring it back.
    let mayBegin = !(route.method === 'get' && VIEWER_HEADER in arrival.request.headers)
    const inPath = mapValues(params, (value) => [value].flat().join('/'))
    let warning: Headers | undefined
    const result = await route.handle({
      ...server,
      ...arrival,
      input: Object.assign(inputOf(arrival.request, route), inPath),
      warn(message) {
        warning = { [WARNING_HEADER]: encodeURIComponent(Buffer.from(clip(message, 500)).toString()) }
      },
      async transact(step) {
        const how = mayBegin ? 'transact' : 'peek'
        mayBegin = false
        return store[how](arrival.sandbox, (data) => step(data, viewOf(project.snapshot, data)))
      },
    })
    if (typeof route.answer === 'string') return result as Reply
    const reply = result instanceof Written ? result.reply : jsonReply(200, result)
    return { ...reply, headers: { ...reply.headers, ...warning } }
  }

  const router = Router({ caseSensitive: true })
  const otherMethods = new WeakMap<RoutedRequest, Set<string>>()
  for (const route of routes)
    router[route.method](
      route.path,
      onNode(handler(!!route.public, (arrival, incoming) => run(route, arrival, incoming))),
    )
  for (const { path, method } of routes) {
    router.all(
      path,
      onNode((incoming, _, next) => {
        otherMethods.set(incoming, (otherMethods.get(incoming) ?? new Set<string>()).add(method.toUpperCase()))
        next()
      }),
    )
  }
  router.use(onNode(handler(false, ({ request }, incoming) => noSuchRoute(request, otherMethods.get(incoming)))))
  // The Router's only error is a parameter that it cannot decode.
  return (incoming, outgoing) =>
    asMiddleware(router)(incoming, outgoing, (error) =>
      handler(true, () => errorReply(new HttpError(400, messageOf(error))))(incoming as RoutedRequest, outgoing),
    )
}

async function send(
  reply: Reply,
  { method }: MockRequest,
  outgoing: NodeResponse,
  { origin, signal }: { origin: string | undefined; signal: AbortSignal },
): Promise<void> {
  const headers = withCors(
    { 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff', ...reply.headers },
    origin,
  )
  if (!isStreamed(reply.body)) return sendWhole(outgoing, { ...reply, headers })
  sendHead(outgoing, { status: reply.status, headers })
  if (carriesBody(method, reply.status)) await sendChunks(outgoing, reply.body, signal)
  outgoing.end()
}

function noSuchRoute({ method, path }: MockRequest, others: Set<string> | undefined): Reply {
  const allowed = ['GET', 'POST', 'PUT', 'DELETE'].filter((other) => others?.has(other)).join(', ')
  if (allowed) return jsonReply(405, { error: `${path} takes ${allowed}, not ${method}` }, { Allow: allowed })
  const remedy = didYouMean(
    path.slice('/_control'.length),
    routes.map((route) => route.path),
  )
  return jsonReply(404, { error: `there is no control route ${path}${remedy}` })
}

function errorReply(error: unknown): Reply {
  if (error instanceof ProblemsError) return jsonReply(400, { error: error.message, problems: error.problems })
  const status = error instanceof HttpError ? error.status : 500
  return jsonReply(status, { error: messageOf(error) }, status === 401 ? { 'WWW-Authenticate': 'Bearer' } : {})
}
