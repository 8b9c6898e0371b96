import type { Context } from '../../language/context.js'
import { FRAMING } from '../../value/header-names.js'
import { quoted } from '../../value/printable.js'
import { entriesOf, mapOf } from '../../value/value.js'
import { compileHeaders, headerOf } from './headers.js'
import type { Head } from './responder.js'
import type { ResponseTools } from './response-tools.js'

/** A response's status and headers. Each call gives a head of its own. */
export function compileHead(tools: ResponseTools, defaultType?: string): (context: Context) => Head {
  const definition = tools.response
  const written = entriesOf(definition.headers ?? {}).filter(([name]) => !FRAMING.test(name))
  const needsType = defaultType !== undefined && headerOf(definition.headers, 'content-type') === undefined
  const headers = compileHeaders(
    mapOf(needsType ? [['Content-Type', defaultType], ...written] : written),
    ['headers'],
    tools,
  )
  if (tools.hasTemplate(definition.status)) {
    const status = tools.text(definition.status, ['status'])
    return (context) => ({ status: toStatus(status(context)), headers: headers(context) })
  }
  const status = tools.attempt(['status'], () => toStatus(definition.status ?? 200)) ?? 200
  return (context) => ({ status, headers: headers(context) })
}

function toStatus(value: unknown): number {
  const status = Number(value)
  if (Number.isInteger(status) && status >= 200 && status <= 599) return status
  throw new Error(`the status should be a number from 200 to 599, not ${quoted(value)}`)
}
