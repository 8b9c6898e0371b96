import type { WebhookOutcome } from '../../api/index.js'
import { sleep } from '../../engine/respond/delay.js'
import { mergeHeaders } from '../../engine/respond/headers.js'
import { HOPS_HEADER, MAX_HOPS, nextHop, openRequest, parseHttpUrl } from '../../engine/respond/outbound.js'
import type { Exchange } from '../../engine/respond/responder.js'
import { SANDBOX_HEADER } from '../../request/sandbox-target.js'
import type { Headers } from '../../store/entries.js'
import { messageOf } from '../../system/errors.js'
import type { FailedWebhook, PlannedWebhook, Webhook } from './webhooks.js'

const MAX_PENDING = 1000

type Result = Pick<WebhookOutcome, 'status' | 'duration_ms' | 'error'>

const outcomesOf = new WeakMap<Exchange, WebhookOutcome[]>()

const failure = (error: unknown): Result => ({ error: messageOf(error) })

/** Sends those that are due side by side, and notes each outcome in the call's history entry. */
export function sendWebhooks(planned: PlannedWebhook[], exchange: Exchange): void {
  const { services } = exchange
  const outcomes = outcomesOf.get(exchange) ?? []
  outcomesOf.set(exchange, outcomes)
  const load = services.shared('webhooks', () => ({ pending: 0 }))
  for (const webhook of planned.flatMap((plan) => plan(exchange.status) ?? [])) {
    const { method, url } = webhook
    const isRetried = 'backoffs' in webhook && webhook.backoffs.length > 0
    const index = outcomes.push({ method, url, pending: true }) - 1
    const attempts: Result[] = []
    const report = (result: Result, isLast: boolean): void => {
      if (services.signal.aborted) return
      const shown = isLast ? result : { pending: true }
      outcomes[index] = { method, url, ...shown, ...(isRetried && { attempts: [...attempts] }) }
      exchange.note({ webhooks: [...outcomes] })
      services.log(`webhook ${method} ${url}: ${result.status ?? result.error}${isLast ? '' : '; it will be retried'}`)
    }
    const sending =
      ++load.pending > MAX_PENDING
        ? Promise.reject(new Error('not sent: 1,000 webhooks are pending'))
        : deliver(webhook, exchange, (result, isLast) => {
            attempts.push(result)
            report(result, isLast)
          })
    void sending.catch((error) => report(failure(error), true)).finally(() => load.pending--)
  }
  exchange.note({ webhooks: [...outcomes] })
}

/** Rejects where an attempt is not made at all. */
async function deliver(
  webhook: Webhook | FailedWebhook,
  exchange: Exchange,
  onAttempt: (result: Result, isLast: boolean) => void,
): Promise<void> {
  if ('failure' in webhook) throw new Error(`not sent: ${exchange.describeFailure(webhook.failure)}`)
  const { context, services, sandbox } = exchange
  const { delay, backoffs } = webhook
  const hop = nextHop(context.request)
  if (hop > MAX_HOPS)
    throw new Error(`not sent: the request has been passed on ${MAX_HOPS} times, which suggests a loop`)
  const own: Headers = sandbox ? { [SANDBOX_HEADER]: sandbox } : {}
  const headers = mergeHeaders(mergeHeaders(own, webhook.headers), { [HOPS_HEADER]: String(hop) })
  if (webhook.body) headers['Content-Length'] = String(Buffer.byteLength(webhook.body))
  for (const [retries, wait] of [delay, ...backoffs].entries()) {
    // Only a step finds out about a reset.
    if (wait > 0 || backoffs.length > 0) await sleep(wait, services.signal).then(() => exchange.transact(() => {}))
    if (exchange.isOutdated) throw new Error('not sent: the sandbox has been reset or has ended')
    const result = await attempt(parseHttpUrl(webhook.url), { ...webhook, headers }, services.signal).catch(failure)
    const { status = 0 } = result
    const isLast = (status >= 200 && status < 300) || retries === backoffs.length
    onAttempt(result, isLast)
    if (isLast) return
  }
}

async function attempt(url: URL, { method, headers, body, timeout }: Webhook, signal: AbortSignal): Promise<Result> {
  const started = performance.now()
  const request = await openRequest(url, { method, headers, agent: false, signal })
  const timer = setTimeout(() => request.destroy(new Error(`no answer within ${timeout} ms`)), timeout)
  return new Promise((resolve, reject) => {
    request.on('close', () => {
      clearTimeout(timer)
      reject(new Error('the connection closed without an answer'))
    })
    request.on('error', reject)
    request.on('response', (response) => {
      response.on('error', reject).resume()
      resolve({ status: response.statusCode, duration_ms: Math.round(performance.now() - started) })
    })
    request.end(Buffer.from(body))
  })
}
