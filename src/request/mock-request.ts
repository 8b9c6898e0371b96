import { isUtf8 } from 'node:buffer'
import { parse as parseCookies } from 'cookie'
import { HttpError, messageOf } from '../system/errors.js'
import { nodeCrypto } from '../system/node-crypto.js'
import { charsetOf, decodeBytes } from '../value/charset.js'
import { NestingError, parseJson, surveyJson } from '../value/parse-json.js'
import { isMap, MAX_NESTING, setKey, type Value, type ValueMap } from '../value/value.js'
import { charsetOfBody } from './body-charset.js'
import { cgiHeaders } from './cgi-headers.js'
import { isReadAsJson, mediaTypeOf } from './media-type.js'
import { nestFields } from './nested-fields.js'
import { hostNameOf, originOf } from './origin.js'
import type { RawRequest } from './raw-request.js'
import { parseUrlEncoded, pathSegments, percentDecode } from './url-text.js'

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
    readonly raw: RawRequest,
    /** The mount path and `/_sandbox/<id>` that the client put before the URL, for URLs that are handed back. */
    readonly prefix = '',
  ) {
    this.method = raw.method
    this.url = raw.url
    const mark = raw.url.indexOf('?')
    this.path = mark === -1 ? raw.url : raw.url.slice(0, mark)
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
    this.#headers ??= joinHeaders(this.raw.rawHeaders)
    return this.#headers
  }

  get host(): string {
    return hostNameOf(this.headers.host ?? '')
  }

  /** As in `https://pay.test:8443`. */
  get origin(): string {
    return originOf(this.raw, this.headers)
  }

  /** By the sandbox's clock, in milliseconds since 1970. */
  get time(): number {
    return this.raw.time ?? Date.now()
  }

  get cgi(): Record<string, string> {
    this.#cgi ??= cgiHeaders(this.raw, this.headers)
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
    return this.raw.decodedTo ?? mediaTypeOf(this.headers['content-type'])
  }

  get body(): string {
    this.#requireBody()
    const { content } = this.raw
    this.#body ??= content ? decodeBytes(content, charsetOfBody(content, this.headers['content-type'])) : ''
    return this.#body
  }

  get sha256(): string {
    this.#requireBody()
    this.#sha256 ??= nodeCrypto()
      .createHash('sha256')
      .update(this.raw.content ?? '')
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
    this.#requireBody()
    if (this.raw.form) {
      const { fields, files } = this.raw.form
      const blobs = files.flatMap(({ field, text }) => (text === undefined ? [] : [[field, text] as const]))
      return nestFields([...fields, ...blobs])
    }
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
    this.#requireBody()
    const files = this.raw.form?.files ?? []
    return nestFields(
      files.map(({ field, filename, size, mimeType }) => [field, { filename, size, mime_type: mimeType }]),
    )
  }

  /** Refuses input that is nested too deeply now, so that no later look at this request can throw. */
  checkLimits(): void {
    if (this.url.length > MAX_NESTING) void this.query
    if ((this.raw.content?.length ?? 0) <= MAX_NESTING) return
    if (!isReadAsJson(this.mediaType)) void [this.formFields, this.files]
    else if (surveyJson(this.body).depth > MAX_NESTING)
      throw new HttpError(400, `the JSON body is ${new NestingError().message}`)
  }

  /** What reads a body says so at load, and the server buffers it first. This catches what failed to say so. */
  #requireBody(): void {
    if (this.bodyPending) throw new Error('the request body is streamed here, and cannot be looked at')
  }

  #parsedJson(): { value?: Value; error?: string } {
    if (this.#json) return this.#json
    const text = isReadAsJson(this.mediaType) ? this.body : ''
    try {
      this.#json = text === '' ? {} : { value: parseJson(text) }
    } catch (error) {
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
