import { STATUS_CODES } from 'node:http'
import { charsetOf, isForeignCharset } from '../../value/charset.js'
import { stringifyJson, toText } from '../../value/stringify-json.js'
import { child, isMap, mapOf } from '../../value/value.js'
import type { BodyFiles } from '../conversion/body-files.js'
import { proxyUrl, ResponseDraft } from '../conversion/response-draft.js'
import type { Section } from '../conversion/section.js'
import type { Dialect } from '../conversion/template-translation.js'
import { attempt, unsupported } from '../conversion/unsupported.js'
import { delayOf } from './convert-delay.js'
import { addHeaders } from './convert-headers.js'
import { webhooksOf } from './convert-webhooks.js'
import { wiremockDialect } from './template/dialect.js'
import { bodyFileName, type Templating } from './templating.js'

const FAULTS = new Map(
  Object.entries({
    CONNECTION_RESET_BY_PEER: 'reset',
    EMPTY_RESPONSE: 'empty',
    MALFORMED_RESPONSE_CHUNK: 'truncate',
    RANDOM_DATA_THEN_CLOSE: 'garbage',
  }),
)
/** In the order in which WireMock prefers them. */
const BODY_KEYS = ['proxyBaseUrl', 'base64Body', 'body', 'jsonBody', 'bodyFileName']

export interface Surroundings {
  files: BodyFiles
  templating: Templating
}

export function convertResponse(mapping: Section, { files, templating }: Surroundings): ResponseDraft {
  const response = mapping.section('response')
  const draft = new ResponseDraft()
  const dialect = dialectOf(response, templating)
  response.ignore('fromConfiguredStub')
  draft.status(response, 'status')
  const reason = response.text('statusMessage')
  if (reason && /[^\t -~\xa0-\xff]/.test(reason)) response.omit('statusMessage', 'a status line cannot hold this text')
  else if (reason && reason !== STATUS_CODES[response.number('status') ?? 200]) draft.set('reason', reason)
  if (isMap(response.peek('headers') ?? {})) addHeaders(response.section('headers'), draft, dialect)
  else response.omit('headers', 'they are not a map, and so are left out, as in WireMock')

  const [bodyKey, ...overruled] = BODY_KEYS.filter((key) => response.has(key))
  for (const key of overruled) response.omit(key, `a response has one body, and this one has ${bodyKey}`)
  if (bodyKey) {
    attempt(
      () => addBody(response, bodyKey, draft, dialect, files),
      (why) => {
        // WireMock fails on such a stub too. An empty 200 would pass for an answer.
        response.omitQuoting(bodyKey, `${why}; the answer is a server error`)
        draft.set('status', 500)
        draft.set('reason', undefined)
        draft.header('Content-Type', 'text/plain')
        draft.set('body', `this stub's ${bodyKey} could not be imported: ${toText(response.peek(bodyKey))}`)
      },
    )
  }

  // WireMock takes a negative delay for none.
  let wait = Number(response.value('fixedDelayMilliseconds')) < 0 ? 0 : (response.number('fixedDelayMilliseconds') ?? 0)
  if (response.has('chunkedDribbleDelay')) {
    const dribble = response.section('chunkedDribbleDelay')
    wait += dribble.number('totalDuration') ?? 0
    dribble.ignore('numberOfChunks')
    dribble.omit('', 'the body comes in one piece after the total duration')
  }
  draft.set('delay', delayOf(response.section('delayDistribution'), wait))
  const fault = response.text('fault')
  if (fault) draft.set('fault', FAULTS.get(fault) ?? response.omit('fault', `the fault ${fault} is not known`))
  // There must be something to cut short.
  if (fault === 'MALFORMED_RESPONSE_CHUNK' && !bodyKey) draft.set('body', 'cut short')

  const webhooks = ['serveEventListeners', 'postServeActions'].flatMap((key) => webhooksOf(mapping, key, draft))
  if (webhooks.length > 0) draft.set('webhooks', webhooks)
  return draft
}

function dialectOf(response: Section, templating: Templating): Dialect | undefined {
  const names = response.list('transformers').map(toText)
  for (const [index, name] of names.entries()) {
    if (name !== 'response-template') response.omit(`transformers.${index}`, `the extension "${name}" is not imported`)
  }
  const parameters = response.value('transformerParameters')
  return templating.appliesTo(response) ? wiremockDialect(parameters) : undefined
}

function addBody(
  section: Section,
  key: string,
  draft: ResponseDraft,
  dialect: Dialect | undefined,
  files: BodyFiles,
): void {
  if (key === 'jsonBody' && !draft.contentType) draft.header('Content-Type', 'application/json')
  const text = key === 'jsonBody' ? stringifyJson(section.value(key)) : (section.text(key) ?? '')
  const written = { text, section, key, dialect }
  if (key === 'proxyBaseUrl') {
    addProxy(section, draft, dialect)
  } else if (key === 'base64Body') {
    if (!/^[\w+/\s-]*={0,2}\s*$/.test(text)) section.fail(key, 'is not valid base64')
    draft.set('base64', Buffer.from(text, 'base64').toString('base64'))
  } else if (key === 'bodyFileName') {
    const isPlain = child(section.value('transformerParameters'), 'disableBodyFileTemplating')
    if (text.startsWith('/'))
      section.omitRecurring(key, 'a leading slash is dropped, where WireMock 3 refuses the file')
    draft.file({ ...written, text: bodyFileName(text) }, files, isPlain ? undefined : dialect, 500)
  } else {
    if (isForeignCharset(charsetOf(draft.contentType)) && Buffer.byteLength(text) > text.length) {
      section.omit(key, 'it is sent in the charset that Content-Type names, where WireMock sends UTF-8')
    }
    if (key !== 'jsonBody' || !dialect || !draft.json(section.value(key) ?? null, written)) draft.body(written)
  }
}

function addProxy(response: Section, draft: ResponseDraft, dialect: Dialect | undefined): void {
  const url = response.text('proxyBaseUrl') ?? ''
  if (dialect && url.includes('{{')) unsupported('a request cannot choose where it is passed on to')
  const upstream = draft.part()
  addHeaders(response.section('additionalProxyRequestHeaders'), upstream, dialect)
  const { headers } = upstream.keys()
  const removed = mapOf(response.list('removeProxyRequestHeaders').map((name) => [toText(name), null]))
  const all = { ...removed, ...(isMap(headers) && headers) }
  const prefix = response.text('proxyUrlPrefixToRemove')
  const options = { ...(prefix && { strip_prefix: prefix }), ...(Object.keys(all).length > 0 && { headers: all }) }
  draft.set('proxy', Object.keys(options).length > 0 ? { url: proxyUrl(url), ...options } : proxyUrl(url))
}
