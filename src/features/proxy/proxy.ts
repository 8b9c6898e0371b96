import { contentTypeOf } from '../../engine/respond/content-type.js'
import { timerMs } from '../../engine/respond/delay.js'
import { compileHeaders, headerOf, mergeHeaders, withoutHeaders } from '../../engine/respond/headers.js'
import { emptyResponder } from '../../engine/respond/inline.js'
import type { Responder } from '../../engine/respond/responder.js'
import { defineKind } from '../../engine/respond/response-kind.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { Context } from '../../language/context.js'
import type { HeadersDefinition } from '../../language/pair/schema/parts.js'
import { mayBeText } from '../../request/media-type.js'
import type { Headers } from '../../store/entries.js'
import { HttpError } from '../../system/errors.js'
import { parseDuration } from '../../value/units.js'
import type { Path } from '../../value/value.js'
import { forward } from './forward.js'
import { patched } from './patch.js'
import { patchWarnings } from './patch-warnings.js'
import { upstreamHeaders } from './proxy-headers.js'
import { recordedBody } from './record-answer.js'
import { rewriteHeaders } from './rewrite.js'
import { compileRoute } from './route.js'
import { type ProxySettings, proxySchema } from './schema.js'
import { compileSecureContext } from './upstream/credentials.js'
import { Upstream } from './upstream/upstream.js'
import { upstreamUrl } from './upstream-url.js'
import { joinSockets } from './websocket-tunnel.js'

export { upstreamUrl }

const DEFAULT_TIMEOUT = 30_000
/** These are for the upstream's own site. A page that mockctl allows gets mockctl's. */
const UPSTREAM_CORS = ['allow-origin', 'allow-credentials', 'expose-headers'].map((name) => `access-control-${name}`)

export const proxyKind = defineKind({
  schema: proxySchema,
  ownsStatus: true,
  forwards: true,
  compile(proxy, tools) {
    const written = typeof proxy === 'object' ? proxy : { url: proxy }
    const url = tools.attempt(['proxy'], () => {
      if (written.url !== undefined) return upstreamUrl(written.url, tools.project)
      throw new Error('"proxy" needs a "url"; it inherits one only from a default that is written as {url: …}')
    })
    return url ? proxyResponder(written, url, tools) : emptyResponder(tools)
  },
})

function proxyResponder(written: ProxySettings, url: URL, tools: ResponseTools): Responder {
  const routeOf =
    tools.attempt(['proxy', 'strip_prefix'], () => compileRoute(url, written.strip_prefix)) ?? compileRoute(url)
  const upstream = new Upstream({ secureContext: compileSecureContext(written, url, tools), http2: written.http2 })
  const requestChanges = compileChanges(written.headers, ['proxy', 'headers'], tools)
  const answerChanges = compileChanges(tools.response.headers, ['headers'], tools)
  for (const finding of patchWarnings(written.patch, ['proxy', 'patch'])) tools.report(finding)
  const patchOf = written.patch === undefined ? undefined : tools.value(written.patch, ['proxy', 'patch'])
  const rehosts = tools.response.rehost !== undefined
  const timeout = timerMs(parseDuration(written.timeout) ?? DEFAULT_TIMEOUT)
  return {
    streamsBody: true,
    async serve(exchange) {
      const { context, services, origin } = exchange
      const route = routeOf(context.request)
      exchange.note({ proxy: url.origin + route.target })
      // Templates come first, so that a mistake in one leaves the upstream alone.
      const [changeRequest, changeAnswer, patch] = [requestChanges(context), answerChanges(context), patchOf?.(context)]
      const needsWhole = patch !== undefined || (rehosts && mayBeText(contentTypeOf(context.request.path)))
      const passed = upstreamHeaders(exchange, url, { readsAnswer: !!services.record || needsWhole })
      const changed = changeRequest(needsWhole ? withoutHeaders(passed, ['range', 'if-range']) : passed)
      const headers = mergeHeaders({ Host: url.host }, changed)

      const { result, sent } = await forward({ upstream, timeout, url, target: route.target, headers }, exchange)
      if ('socket' in result) return joinSockets(result, exchange)
      if (result.status < 200 || result.status > 599)
        throw new HttpError(502, `the upstream answered with the status ${result.status}`)

      const answer = patch === undefined ? result : await patched(result, patch, exchange)
      const upstreamHost = headerOf(headers, 'host')
      const headersAt = (mock: { origin: string; prefix: string }): Headers =>
        written.rewrite ? rewriteHeaders(answer.headers, route, { ...mock, upstreamHost }) : answer.headers
      // A recording is replayed at any address, and in any sandbox.
      const body = await recordedBody(answer, { headers: headersAt({ origin: '', prefix: '' }), sent }, exchange)
      const passedBack = headersAt({ origin, prefix: context.request.prefix })
      const replaced = exchange.corsOrigin === undefined ? [] : UPSTREAM_CORS
      return { ...answer, headers: changeAnswer(withoutHeaders(passedBack, replaced)), body }
    },
  }
}

/** A header that is named with null is taken away. */
function compileChanges(
  written: HeadersDefinition | undefined,
  at: Path,
  tools: ResponseTools,
): (context: Context) => (headers: Headers) => Headers {
  const render = compileHeaders(written, at, tools)
  const names = Object.keys(written ?? {}).map((name) => name.toLowerCase())
  return (context) => {
    const own = render(context)
    return (headers) => mergeHeaders(withoutHeaders(headers, names), own)
  }
}
