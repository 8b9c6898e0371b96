import { compileHeaders, mergeHeaders } from '../engine/respond/headers.js'
import type { Exchange, Head, Reply, Responder } from '../engine/respond/responder.js'
import type { ResponseTools } from '../engine/respond/response-tools.js'
import { sendWhole } from '../engine/respond/send.js'
import { MASK } from '../value/storage-url.js'
import { HOMES, type Home } from './compile-home.js'

const AWS_CREDENTIAL = /([?&]X-Amz-(?:Credential|Security-Token|Signature)=)[^&]*/g

/** What both upload mounts do around their own work. `load` gives that work, whose code is loaded at first use. */
export function mountResponder(
  tools: ResponseTools,
  home: Home,
  load: () => Promise<(exchange: Exchange) => Promise<Reply>>,
): Responder {
  const headers = compileHeaders(tools.response.headers, ['headers'], tools)
  const responder: Responder = {
    streamsBody: true,
    async serve(exchange) {
      try {
        const written = headers(exchange.context)
        const [serve, { placesOf }] = await Promise.all([load(), import('./places.js')])
        exchange.services.signal.throwIfAborted()
        const reply = await placesOf(exchange.services).track(serve(exchange))
        return withoutShowingCredentials({ ...reply, headers: mergeHeaders(reply.headers, written) }, exchange)
      } finally {
        // A client may not read a refusal until it has sent the rest of its body.
        exchange.incoming.on('data', () => {}).resume()
      }
    },
  }
  HOMES.set(responder, home)
  return responder
}

/** A redirect to S3 names the access key. It is sent from here, so that history gets a copy without it. */
function withoutShowingCredentials(reply: Reply, exchange: Exchange): Reply | { sent: Head } {
  const { Location: location } = reply.headers
  if (reply.status !== 302 || typeof location !== 'string' || !location.includes('X-Amz-Credential=')) return reply
  const headers = exchange.withCors(reply.headers)
  sendWhole(exchange.outgoing, { ...reply, headers })
  return {
    sent: { status: reply.status, headers: { ...headers, Location: location.replace(AWS_CREDENTIAL, `$1${MASK}`) } },
  }
}
