import type { Explanation } from '../../api/index.js'
import { answer } from '../../engine/answer.js'
import { matchInput } from '../../engine/choose.js'
import { carrierOf } from '../../engine/hooks/protocol.js'
import { explain } from '../../engine/inspect/explain.js'
import { JSON_TYPE } from '../../engine/respond/fixed-reply.js'
import { headerOf } from '../../engine/respond/headers.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import type { Snapshot } from '../../engine/snapshot/snapshot.js'
import { MockRequest } from '../../request/mock-request.js'
import { acceptBody } from '../../request/read-body.js'
import { SANDBOX_HEADER, splitWholeUrl, targetOf } from '../../request/sandbox-target.js'
import { SandboxData } from '../../store/sandbox-data.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { asList } from '../../value/value.js'
import { requestFor, surroundingsOf } from '../exchange/carried-requests.js'
import { otherRemedy } from '../exchange/own-replies.js'
import type { ServerParts } from '../server-parts.js'
import type { Handlers } from './handler.js'

export const explainHandlers = {
  async 'POST /explain'({
    input: asked,
    request: own,
    sandbox,
    store,
    project,
    settings,
    fallback,
    contract,
    services,
  }) {
    const headers = { ...asked.headers }
    if (asked.json !== undefined && headerOf(headers, 'content-type') === undefined) headers['content-type'] = JSON_TYPE
    const target = targetOf(
      Buffer.from(asked.url.replace(/#.*/s, '')).toString('latin1'),
      headerOf(headers, SANDBOX_HEADER),
    )
    if (headerOf(headers, 'host') === undefined)
      headers.host = splitWholeUrl(asked.url).authority ?? own.headers.host ?? 'localhost'
    const rawHeaders = Object.entries(headers).flatMap(([name, values]) =>
      asList(values).flatMap((value) => [name, String(value)]),
    )
    const method = (asked.method ?? 'GET').toUpperCase()
    const request = new MockRequest({
      ...own.raw,
      method,
      url: target.url,
      rawHeaders,
      isSecure: /^https:/i.test(asked.url),
      content: undefined,
      form: undefined,
    })
    await acceptBody(
      request,
      Buffer.from(asked.json === undefined ? (asked.body ?? '') : stringifyJson(asked.json)),
      services.maxBody,
    )
    const server = { snapshot: project.snapshot, settings, fallback, contract }
    return store.transact(target.sandbox || sandbox, (data) => explainAny(request, data, server))
  },
} satisfies Partial<Handlers>

type Server = Pick<ServerParts, 'settings' | 'fallback' | 'contract'> & { snapshot: Snapshot }

/** A batch's requests see the transitions of those before them, so they are played on a copy of the data. */
function explainAny(request: MockRequest, data: SandboxData, server: Server, isCopy = false): Explanation {
  const { snapshot, settings, fallback, contract } = server
  const input = matchInput(request, viewOf(snapshot, data), data, settings, { isCertain: true })
  const carrier = carrierOf(request, input.view)
  if (!carrier) {
    const explanation = explain(input, fallback, contract)
    if (isCopy) answer(input, { isPreflight: false, isPlainGet: false, fallback, contract })
    return { ...explanation, remedy: explanation.matched ? undefined : otherRemedy(request, snapshot.problems) }
  }
  if (!isCopy) return explainAny(request, copyOf(data), server, true)
  const inside =
    'expand' in carrier ? carrier.expand(request, surroundingsOf(input, fallback)) : carrier.unpack?.(request)
  if (!inside)
    return forNoPair('The connection would be accepted. Each request on it is matched on its own, as a POST.')
  if (inside instanceof MockRequest) return explainAny(inside, data, server, true)
  if (!Array.isArray(inside)) return forNoPair(`Before any pair, it would get a ${inside.status}: ${inside.body}`)
  const carried = inside.map((one) => explainAny(requestFor(request, one), data, server, true))
  return { ...(carried.find(({ matched }) => !matched) ?? (carried[0] as Explanation)), carried }
}

function copyOf(data: SandboxData): SandboxData {
  const copy = new SandboxData()
  const tables = new Map(copy.tables)
  for (const [name, table] of data.tables) for (const [key, item] of table) tables.get(name)?.set(key, item)
  return copy
}

function forNoPair(note: string): Explanation {
  const chosen = { id: null, request_variant: null, response_variant: null, response_variants: [] }
  return { matched: false, ...chosen, params: {}, transitions: {}, losers: [], near_misses: [], note }
}
