import type { WebhookOutcome } from '../../api/index.js'
import { compileDelay, sleep, timerMs } from '../../engine/respond/delay.js'
import { JSON_TYPE, TEXT_TYPE } from '../../engine/respond/fixed-reply.js'
import { compileHeaders, headerOf, mergeHeaders, withoutHeaders } from '../../engine/respond/headers.js'
import { HOPS_HEADER, MAX_HOPS, nextHop, openRequest, parseHttpUrl } from '../../engine/respond/outbound.js'
import type { Exchange } from '../../engine/respond/responder.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { Context } from '../../language/context.js'
import { destinationOf } from '../../language/template/escape.js'
import { SANDBOX_HEADER } from '../../request/sandbox-target.js'
import type { Headers } from '../../store/entries.js'
import { messageOf } from '../../system/errors.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { parseDuration } from '../../value/units.js'
import type { Path } from '../../value/value.js'
import type { WebhookDefinition } from './schema.js'

/** A webhook with its templates filled in. */
export interface Webhook {
  url: string
  method: string
  headers: Headers
  body: string
  delay: number
  timeout: number
}

export type Webhooks = (context: Context) => Webhook[]

const DEFAULT_TIMEOUT = 5000
const MAX_PENDING = 1000

export function compileWebhooks(
  written: WebhookDefinition[] | undefined,
  at: Path,
  tools: ResponseTools,
): Webhooks | undefined {
  const webhooks = written?.map((definition, index) => compileWebhook(definition, [...at, index], tools))
  return webhooks && ((context) => webhooks.map((webhook) => webhook(context)))
}

function compileWebhook(written: WebhookDefinition, at: Path, tools: ResponseTools): (context: Context) => Webhook {
  const isJson = written.json !== undefined
  if (isJson && written.body !== undefined)
    tools.report({ at: [...at, 'body'], onKey: true, message: 'a webhook has either "json" or "body"' })
  if (!tools.hasTemplate(written.url)) tools.attempt([...at, 'url'], () => parseHttpUrl(written.url))
  const url = tools.text(written.url, [...at, 'url'])
  const method = tools.text(written.method ?? 'POST', [...at, 'method'])
  const headers = compileHeaders(written.headers, [...at, 'headers'], tools)
  const json = tools.value(written.json ?? null, [...at, 'json'])
  const text = tools.text(written.body, [...at, 'body'], destinationOf(headerOf(written.headers, 'content-type')))
  const type: Headers = isJson || written.body !== undefined ? { 'Content-Type': isJson ? JSON_TYPE : TEXT_TYPE } : {}
  const delay = compileDelay(written.delay, [...at, 'delay'], tools)
  const timeout = timerMs(parseDuration(written.timeout) ?? DEFAULT_TIMEOUT)
  return (outer) => {
    // A signature often covers a timestamp that is also sent, so the clock stands still for one webhook.
    const time = outer.now()
    const context = { ...outer, now: () => time }
    const body = isJson ? stringifyJson(json(context)) : text(context)
    const sent = { url: url(context), method: method(context).toUpperCase(), body }
    const own = headers({ ...context, extra: { ...context.extra, webhook: sent } })
    return {
      ...sent,
      headers: withoutHeaders(mergeHeaders(type, own), ['content-length', 'transfer-encoding']),
      delay: delay?.(context) ?? 0,
      timeout,
    }
  }
}

type Result = Omit<WebhookOutcome, 'method' | 'url'>

const outcomesOf = new WeakMap<Exchange, WebhookOutcome[]>()

/** Sends them side by side, and notes each outcome in the call's history entry. */
export function sendWebhooks(webhooks: Webhook[], exchange: Exchange): void {
  const outcomes = outcomesOf.get(exchange) ?? []
  outcomesOf.set(exchange, outcomes)
  const load = exchange.services.shared('webhooks', () => ({ pending: 0 }))
  for (const webhook of webhooks) {
    const { method, url } = webhook
    const index = outcomes.push({ method, url, pending: true }) - 1
    const sending =
      ++load.pending > MAX_PENDING
        ? Promise.reject(new Error('not sent: 1,000 webhooks are pending'))
        : send(webhook, exchange)
    void sending
      .catch((error): Result => ({ error: messageOf(error) }))
      .then((outcome) => {
        load.pending--
        if (exchange.services.signal.aborted) return
        outcomes[index] = { method, url, ...outcome }
        exchange.note({ webhooks: [...outcomes] })
        exchange.services.log(`webhook ${method} ${url}: ${outcome.status ?? outcome.error}`)
      })
  }
  exchange.note({ webhooks: [...outcomes] })
}

async function send(webhook: Webhook, exchange: Exchange): Promise<Result> {
  const { context, services, sandbox } = exchange
  const hop = nextHop(context.request)
  if (hop > MAX_HOPS)
    throw new Error(`not sent: the request has been passed on ${MAX_HOPS} times, which suggests a loop`)
  if (webhook.delay > 0) await sleep(webhook.delay, services.signal).then(() => exchange.transact(() => {}))
  if (exchange.isOutdated) throw new Error('not sent: the sandbox has been reset or has ended')
  const own: Headers = sandbox ? { [SANDBOX_HEADER]: sandbox } : {}
  const headers = mergeHeaders(mergeHeaders(own, webhook.headers), { [HOPS_HEADER]: String(hop) })
  if (webhook.body) headers['Content-Length'] = String(Buffer.byteLength(webhook.body))
  const started = performance.now()
  const request = await openRequest(parseHttpUrl(webhook.url), {
    method: webhook.method,
    headers,
    agent: false,
    signal: services.signal,
  })
  const timer = setTimeout(() => request.destroy(new Error(`no answer within ${webhook.timeout} ms`)), webhook.timeout)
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
    request.end(Buffer.from(webhook.body))
  })
}
