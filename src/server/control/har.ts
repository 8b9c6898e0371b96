import { isUtf8 } from 'node:buffer'
import { STATUS_CODES } from 'node:http'
import { Secrets } from '../../authoring/secrets/secrets.js'
import { JSON_TYPE } from '../../engine/respond/fixed-reply.js'
import { headerOf } from '../../engine/respond/headers.js'
import { MockRequest } from '../../request/mock-request.js'
import type { Call, Headers, Miss } from '../../store/entries.js'
import { mapPaced, pacer } from '../../system/pacer.js'
import { VERSION } from '../../system/version.js'
import { asList } from '../../value/value.js'
import type { Handlers } from './handler.js'
import { isYes } from './input.js'
import { writtenAs } from './replies.js'
import { entriesOf } from './resend.js'

// The HTTP Archive format, 1.2. A key that begins with "_" is one that the format leaves to each tool.

function headerList(headers: Headers, secrets: Secrets): { name: string; value: string }[] {
  return Object.entries(headers).flatMap(([name, values]) =>
    asList(values).map((value) => ({ name, value: secrets.maskHeader(name, value) })),
  )
}

function bodyText(bytes: Buffer, type: string, secrets: Secrets): { text: string; encoding?: 'base64' } {
  const masked = secrets.maskBody(bytes, type)
  return isUtf8(masked) ? { text: masked.toString() } : { text: masked.toString('base64'), encoding: 'base64' }
}

function archivedRequest(request: MockRequest, secrets: Secrets): object {
  const { method, headers, raw, origin, path } = request
  const query = secrets.inner(raw.url.split(/\?(.*)/s)[1] ?? '', 'form')
  const mimeType = raw.decodedTo ?? headers['content-type'] ?? ''
  const body = raw.content && bodyText(raw.content, mimeType, secrets)
  return {
    method,
    url: origin + secrets.maskText(raw.url.split('?', 1)[0] ?? path) + (query && `?${query}`),
    httpVersion: `HTTP/${raw.httpVersion}`,
    cookies: [],
    headers: headerList(headers, secrets),
    queryString: [...new URLSearchParams(query)].map(([name, value]) => ({ name, value })),
    postData: body && { mimeType, text: body.text, _encoding: body.encoding },
    headersSize: -1,
    bodySize: raw.content?.length ?? 0,
  }
}

function archivedResponse(entry: Call | Miss, secrets: Secrets): object {
  const call = 'pair' in entry ? entry : undefined
  const status = call ? (call.status ?? 0) : 404
  const headers = call?.responseHeaders ?? {}
  const mimeType = headerOf(headers, 'content-type') ?? ''
  const body = call?.responseBody === undefined ? undefined : Buffer.from(call.responseBody)
  const size = body?.length ?? Number(headerOf(headers, 'content-length') ?? 0)
  return {
    status,
    statusText: STATUS_CODES[status] ?? '',
    httpVersion: `HTTP/${entry.request.httpVersion}`,
    cookies: [],
    headers: headerList(headers, secrets),
    content: { size, mimeType, ...(body ? bodyText(body, mimeType, secrets) : { comment: 'The body was not kept.' }) },
    redirectURL: secrets.maskHeader('location', headerOf(headers, 'location') ?? ''),
    headersSize: -1,
    bodySize: -1,
  }
}

function archived(entry: Call | Miss, secrets: Secrets): object {
  const call = 'pair' in entry ? entry : undefined
  const time = Math.round((call?.duration ?? 0) * 100) / 100
  const messages = call?.notes?.messages
  return {
    startedDateTime: new Date(entry.time).toISOString(),
    time,
    request: archivedRequest(new MockRequest(entry.request), secrets),
    response: archivedResponse(entry, secrets),
    cache: {},
    timings: { send: 0, wait: time, receive: 0 },
    _seq: entry.seq,
    _pair: call?.pair ?? null,
    _resourceType: messages && 'websocket',
    _webSocketMessages: messages?.map(({ direction, time, data, data_base64 }) => ({
      type: direction === 'in' ? 'send' : 'receive',
      time: Date.parse(time) / 1000,
      opcode: data === undefined ? 2 : 1,
      data: data === undefined ? data_base64 : secrets.maskText(data),
    })),
  }
}

/** Entry by entry, so that a long history is never one huge string. */
async function* archive(entries: (Call | Miss)[], secrets: Secrets): AsyncGenerator<string> {
  const pace = pacer()
  yield `{"log":{"version":"1.2","creator":${JSON.stringify({ name: 'mockctl', version: VERSION })},"entries":[`
  for (const [index, entry] of entries.entries()) {
    yield `${index > 0 ? ',' : ''}\n${JSON.stringify(archived(entry, secrets))}`
    await pace()
  }
  yield '\n]}}\n'
}

export const harHandlers = {
  async 'GET /har'(call) {
    const entries = await entriesOf(call)
    const secrets = new Secrets({ keep: isYes(call.input.keep_secrets) })
    // A credential that a later call gives away must be masked in the earlier ones too.
    await mapPaced(entries, (entry) => {
      secrets.learnRequest(new MockRequest(entry.request))
      if ('pair' in entry) secrets.learnMessage(entry.responseHeaders ?? {}, Buffer.from(entry.responseBody ?? ''))
    })
    return writtenAs(JSON_TYPE, archive(entries, secrets))
  },
} satisfies Partial<Handlers>
