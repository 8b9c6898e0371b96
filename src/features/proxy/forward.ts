import type { ServerResponse } from 'node:http'
import { headerOf } from '../../engine/respond/headers.js'
import type { Exchange } from '../../engine/respond/responder.js'
import type { Headers } from '../../store/entries.js'
import { codeOf, HttpError, messageOf } from '../../system/errors.js'
import { hasBody } from './proxy-headers.js'
import type { Question, UpstreamAnswer } from './upstream/answer.js'
import type { Upgraded } from './upstream/http1.js'
import { RequestSource } from './upstream/request-source.js'
import type { Upstream } from './upstream/upstream.js'

interface Forwarding extends Pick<Question, 'url' | 'target' | 'headers'> {
  upstream: Upstream
  /** For the answer to begin, counted from the last piece of the request. */
  timeout: number
}

const REMEDIES: [code: RegExp, remedy: string][] = [
  [/SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/, '; the proxy\'s "ca" names an authority to trust'],
  [/CERTIFICATE_REQUIRED/, '; the proxy\'s "cert" and "key" give it a client certificate'],
]

/** Throws a 502 or a 504 that names the cause. */
export async function forward(
  { upstream, timeout, url, target, headers }: Forwarding,
  exchange: Exchange,
): Promise<{ result: UpstreamAnswer | Upgraded; sent: RequestSource | undefined }> {
  const { context, incoming } = exchange
  const controller = new AbortController()
  const { signal } = controller
  exchange.signal.throwIfAborted()
  exchange.signal.addEventListener('abort', () => controller.abort(), { once: true })
  let timer: NodeJS.Timeout | undefined
  try {
    const late = (): HttpError => new HttpError(504, `the upstream ${url.origin} gave no answer within ${timeout} ms`)
    timer = setTimeout(() => controller.abort(late()), timeout)
    const sent = hasBody(exchange) ? new RequestSource(exchange, () => timer?.refresh()) : undefined
    const onHints = (hints: Headers): void => passHints(hints, exchange)
    const question = { url, method: context.request.method, target, headers, body: sent, signal, onHints }
    return { result: await upstream.ask(question, { isHttp2: 'stream' in incoming }), sent }
  } catch (error) {
    const cause = signal.reason instanceof HttpError ? signal.reason : error
    controller.abort()
    if (cause instanceof HttpError) throw cause
    const code = codeOf(cause) ?? ''
    const remedy = REMEDIES.find(([codes]) => codes.test(code))?.[1] ?? ''
    throw new HttpError(
      code === 'ETIMEDOUT' ? 504 : 502,
      `the upstream ${url.origin} failed: ${messageOf(cause).trim()}${remedy}`,
    )
  } finally {
    clearTimeout(timer)
    timer = undefined
  }
}

function passHints(hints: Headers, { outgoing, incoming }: Exchange): void {
  const link = headerOf(hints, 'link')
  try {
    if (link && incoming.httpVersion !== '1.0')
      (outgoing as ServerResponse).writeEarlyHints({ link: link.split(/,\s*(?=<)/) })
  } catch {
    // Node takes only some forms of a link, and a hint can be done without.
  }
}
