import { isUtf8 } from 'node:buffer'
import { parse as parseCookies } from 'cookie'
import { charsetOf, decodeBytes } from '../data/charset.js'
import { HttpError, messageOf } from '../data/errors.js'
import { loadOnDemand } from '../data/load-on-demand.js'
import { NestingError, parseJson, surveyJson } from '../data/parse-json.js'
import { isMap, MAX_NESTING, setKey, type Value, type ValueMap } from '../data/value.js'
import { cgiHeaders } from './cgi-headers.js'
import { isJsonType, mediaTypeOf } from './media-type.js'
import { nestFields } from './nested-fields.js'
import type { RequestFacts } from './request-facts.js'
import { parseUrlEncoded, pathSegments, percentDecode } from './url-text.js'

const nodeCrypto = loadOnDemand<typeof import('node:crypto')>('node:crypto')

/** Thrown on a look at a body that is still on the wire. The server reads it and tries again. */
export const BODY_NEEDED = new Error('the request body has not been read')

/** A request whose parts are parsed at first use. */
export class MockRequest {
  readonly method: string
  readonly url: string
  /** As sent, not decoded. */
  readonly path: string
  bodyPending = false
  #segments?: string[]
  #headers?: Record<string, string>
  #cgi?: Record<string, string>
  #query?: ValueMap
  #cookies?: ValueMap
  #parameters?: ValueMap
  #body?: string
  #sha256?: string
  #json?: { value?: Value; error?: string }

  constructor(
    readonly facts: RequestFacts,
    /** The `/_sandbox/<id>` that the client put before the URL, for URLs that are handed back. */
    readonly prefix = '',
  ) {
    this.method = facts.method
    this.url = facts.url
    const mark = facts.url.indexOf('?')
    this.path = mark === -1 ? facts.url : facts.url.slice(0, mark)
  }

  get segments(): string[] {
    this.#segments ??= pathSegments(this.path)
    return this.#segments
  }

  /** Decoded, except that a slash inside a segment stays `%2F`. */
  get decodedPath(): string {
    if (!this.path.includes('%')) return this.path
    return `/${this.segments.map((segment) => segment.replaceAll('/', '%2F')).join('/')}`
  }

  /** By lower-case name, with repeated headers joined. */
  get headers(): Record<string, string> {
    this.#headers ??= joinHeaders(this.facts.rawHeaders)
    return this.#headers
  }

  get cgi(): Record<string, string> {
    this.#cgi ??= cgiHeaders(this.facts, this.headers)
    return this.#cgi
  }

  get query(): ValueMap {
    this.#query ??= this.url === this.path ? {} : nestFields(parseUrlEncoded(this.url.slice(this.path.length + 1)))
    return this.#query
  }

  get cookies(): ValueMap {
    this.#cookies ??= { ...parseCookies(this.headers.cookie ?? '') } as ValueMap
    return this.#cookies
  }

  get oauth(): ValueMap {
    const authorization = this.headers.authorization ?? ''
    if (!/^OAuth\s/i.test(authorization)) return {}
    const fields = authorization.slice('OAuth'.length).matchAll(/(?<=[\s,])([^\s,=]+)=(?:"([^"]*)"|([^\s,]*))/g)
    return Object.fromEntries([...fields].map(([, name, text, bare]) => [name, percentDecode(text ?? bare ?? '')]))
  }

  get mediaType(): string {
    return mediaTypeOf(this.headers['content-type'])
  }

  get body(): string {
    if (this.bodyPending) throw BODY_NEEDED
    const { content } = this.facts
    this.#body ??= content ? decodeBytes(content, charsetOf(this.headers['content-type'])) : ''
    return this.#body
  }

  get sha256(): string {
    if (this.bodyPending) throw BODY_NEEDED
    this.#sha256 ??= nodeCrypto()
      .createHash('sha256')
      .update(this.facts.content ?? '')
      .digest('hex')
    return this.#sha256
  }

  get json(): Value | undefined {
    return this.#parsedJson().value
  }

  /** Why a body that is declared as JSON could not be parsed. */
  get jsonError(): string | undefined {
    return this.#parsedJson().error
  }

  get formFields(): ValueMap {
    if (this.bodyPending) throw BODY_NEEDED
    if (this.facts.form) return nestFields(this.facts.form.fields)
    if (this.mediaType !== 'application/x-www-form-urlencoded') return {}
    return nestFields(parseUrlEncoded(this.body, charsetOf(this.headers['content-type'])))
  }

  /** Whether the body is a form. curl -d calls everything one, JSON and XML included. */
  get isForm(): boolean {
    return Object.keys(this.formFields).length > 0 && !/^\s*[{[<]/.test(this.body)
  }

  get parameters(): ValueMap {
    this.#parameters ??= { ...this.query, ...this.formFields, ...(isMap(this.json) ? this.json : {}) }
    return this.#parameters
  }

  get files(): ValueMap {
    if (this.bodyPending) throw BODY_NEEDED
    const files = this.facts.form?.files ?? []
    return nestFields(
      files.map(({ field, filename, size, mimeType }) => [field, { filename, size, mime_type: mimeType }]),
    )
  }

  /** Refuses input that is nested too deeply now, so that no later look at this request can throw. */
  checkLimits(): void {
    if (this.url.length > MAX_NESTING) void this.query
    if ((this.facts.content?.length ?? 0) <= MAX_NESTING) return
    if (!isJsonType(this.mediaType)) void [this.formFields, this.files]
    else if (surveyJson(this.body).depth > MAX_NESTING)
      throw new HttpError(400, `the JSON body is ${new NestingError().message}`)
  }

  #parsedJson(): { value?: Value; error?: string } {
    if (this.#json) return this.#json
    try {
      this.#json = isJsonType(this.mediaType) && this.body !== '' ? { value: parseJson(this.body) } : {}
    } catch (error) {
      if (error === BODY_NEEDED) throw error
      this.#json = { error: messageOf(error) }
    }
    return this.#json
  }
}

/** Node reads headers as Latin-1, but most clients that go beyond ASCII send UTF-8. */
function headerText(latin1: string): string {
  const bytes = /[\x80-\xff]/.test(latin1) ? Buffer.from(latin1, 'latin1') : undefined
  return bytes && isUtf8(bytes) ? bytes.toString() : latin1
}

function joinHeaders(raw: string[]): Record<string, string> {
  const headers: Record<string, string> = {}
  for (let at = 0; at < raw.length; at += 2) {
    const sent = (raw[at] as string).toLowerCase()
    const value = headerText(raw[at + 1] as string)
    const name = sent === ':authority' ? 'host' : sent
    if (name.startsWith(':')) continue
    const isRepeat = name !== 'host' && Object.hasOwn(headers, name)
    setKey(headers, name, isRepeat ? `${headers[name]}${name === 'cookie' ? '; ' : ', '}${value}` : value)
  }
  return headers
}
