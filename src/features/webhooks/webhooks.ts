import { compileDelay, timerMs } from '../../engine/respond/delay.js'
import { compileEach } from '../../engine/respond/each.js'
import { JSON_TYPE, TEXT_TYPE } from '../../engine/respond/fixed-reply.js'
import { compileHeaders, headerOf, mergeHeaders, withoutHeaders } from '../../engine/respond/headers.js'
import { parseHttpUrl } from '../../engine/respond/outbound.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { Context } from '../../language/context.js'
import { destinationOf } from '../../language/template/escape.js'
import type { Headers } from '../../store/entries.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { parseDuration } from '../../value/units.js'
import { child, type Path } from '../../value/value.js'
import { compileWebhookCondition } from './condition.js'
import type { WebhookDefinition } from './schema.js'

/** A webhook with its templates filled in. */
export interface Webhook {
  url: string
  method: string
  headers: Headers
  body: string
  delay: number
  timeout: number
  /** The wait before each retry. */
  backoffs: number[]
}

/** Stands in for a webhook with a condition, where that or a template has thrown an error. */
export interface FailedWebhook {
  url: string
  method: string
  failure: unknown
}

/** Gives the webhook if it is due after a response with this status. */
export type PlannedWebhook = (status: number | null) => Webhook | FailedWebhook | undefined

export type Webhooks = (context: Context) => PlannedWebhook[]

const DEFAULT_TIMEOUT = 5000
const DEFAULT_BACKOFF = 1000

/** `localNames` are for the conditions. */
export function compileWebhooks(
  written: WebhookDefinition[] | undefined,
  at: Path,
  tools: ResponseTools,
  localNames: readonly string[],
): Webhooks | undefined {
  const webhooks = written?.map((definition, index): Webhooks => {
    const place = [...at, index]
    return compileEach(definition.each, place, tools, () => compilePlan(definition, place, tools, localNames))
  })
  return webhooks && ((context) => webhooks.flatMap((webhook) => webhook(context)))
}

function compilePlan(
  written: WebhookDefinition,
  at: Path,
  tools: ResponseTools,
  localNames: readonly string[],
): (context: Context) => PlannedWebhook {
  const render = compileWebhook(written, at, tools)
  const condition =
    written.condition !== undefined &&
    compileWebhookCondition(written.condition, [...at, 'condition'], tools, localNames)
  if (!condition)
    return (context) => {
      const webhook = render(context)
      return () => webhook
    }
  const orFailed = <Result>(work: () => Result): Result | FailedWebhook => {
    try {
      return work()
    } catch (failure) {
      return { url: written.url, method: written.method?.toUpperCase() ?? 'POST', failure }
    }
  }
  return (context) => {
    const isDue = orFailed(() => condition(context))
    if (typeof isDue !== 'function') return () => isDue || undefined
    const webhook = orFailed(() => render(context))
    const seen = { url: webhook.url, method: webhook.method, body: 'body' in webhook ? webhook.body : null }
    return (status) => orFailed(() => (isDue({ response: { status }, webhook: seen }) ? webhook : undefined))
  }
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
  const backoffs = backoffsOf(written)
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
      backoffs,
    }
  }
}

function backoffsOf({ retry = 0 }: WebhookDefinition): number[] {
  const first = parseDuration(child(retry, 'backoff')) ?? DEFAULT_BACKOFF
  return Array.from({ length: Number(child(retry, 'times') ?? retry) }, (_, index) => first * 2 ** index)
}
