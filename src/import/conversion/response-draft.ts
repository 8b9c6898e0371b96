import { isUtf8 } from 'node:buffer'
import { validateHeaderName } from 'node:http'
import { contentTypeOf } from '../../engine/respond/content-type.js'
import { upstreamUrl } from '../../features/proxy/proxy.js'
import { type Destination, destinationOf } from '../../language/template/escape.js'
import { looksLikeTemplate, mayBeRendered } from '../../language/template/template.js'
import { messageOf } from '../../system/errors.js'
import { jsonIn } from '../../value/parse-json.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { isMap, mapOf, mapValues, stringsIn, type Value, type ValueMap } from '../../value/value.js'
import type { BodyFiles } from './body-files.js'
import { printTemplate } from './print-template.js'
import type { Section } from './section.js'
import { type Code, call, literal } from './template-code.js'
import { type Dialect, TemplateTranslation } from './template-translation.js'
import { unsupported } from './unsupported.js'

/** Foreign text, and where it is from. With a dialect it is a template. */
export interface Written {
  text: string
  section: Section
  key: string
  dialect?: Dialect | undefined
}

const ALWAYS_TEXT =
  /^(now (?!.*"(epoch|unix)")|(uuid|upper|lower|concat|replace|urlDecode|request\.(url|method))\b|faker "string)/
const KEY_ORDER = [
  'status',
  'reason',
  'headers',
  'imports',
  'json',
  'body',
  'base64',
  'template',
  'file',
  'proxy',
  'resource',
]

/** A response or a webhook in the making. It keeps translated templates apart from text that only looks like one. */
export class ResponseDraft {
  readonly #keys: ValueMap = {}
  readonly #headers = new Map<string, { name: string; values: string[] }>()

  /** A webhook shares the templates of its response. */
  constructor(private readonly templates = new Set<string>()) {}

  part(): ResponseDraft {
    return new ResponseDraft(this.templates)
  }

  get contentType(): string | undefined {
    return this.#headers.get('content-type')?.values[0]
  }

  /** Undefined takes the key away. */
  set(key: string, value: Value | undefined): void {
    if (value === undefined) delete this.#keys[key]
    else this.#keys[key] = value
  }

  text({ text, section, key, dialect }: Written, destination: Destination = 'text'): string {
    if (!dialect || !looksLikeTemplate(text)) return text
    const template = new TemplateTranslation(text, dialect, destination, { section, key }).run()
    if (looksLikeTemplate(template)) this.templates.add(template)
    return template
  }

  status(section: Section, key: string): void {
    const status = Math.trunc(section.number(key) ?? 0) || 200
    const isValid = status >= 200 && status <= 599
    if (!isValid) section.omit(key, `a status is from 200 to 599, so the answer is 500 instead of ${status}`)
    this.set('status', isValid ? status : 500)
  }

  /** Replaces an earlier header of that name, unless it `repeats`. */
  header(name: string, value: Written | string, repeats = false): void {
    try {
      validateHeaderName(name)
    } catch (error) {
      if (typeof value === 'string') throw error
      value.section.omit(value.key, `"${name}" is not a valid header name`)
      return
    }
    const earlier = (repeats && this.#headers.get(name.toLowerCase())?.values) || []
    const text = typeof value === 'string' ? value : this.text(value)
    this.#headers.set(name.toLowerCase(), { name, values: [...earlier, text] })
  }

  /** JSON is written as `json` where that gives the same bytes. Set the headers first. */
  body(written: Written): void {
    const destination = destinationOf(this.contentType)
    const text = this.text(written, destination)
    const json = destination === 'json' && !this.templates.has(text) ? compactJson(text) : undefined
    if (json) this.set('json', json)
    else if (text !== '') this.set('body', text)
  }

  /** `contentDialect` is set if the server would render what is in the file. `missing` is its status if a request names none. */
  file(name: Written, files: BodyFiles, contentDialect: Dialect | undefined, missing = 404): void {
    const isTemplate = (bytes: Buffer): boolean => !!contentDialect && bytes.includes('{{') && isUtf8(bytes)
    if (name.dialect && looksLikeTemplate(name.text)) {
      const choices = files.matching(name.text)
      if (choices.length === 0) unsupported(`no file in ${files.folder} fits "${name.text}"`)
      const chosen = new TemplateTranslation(name.text, name.dialect, 'text', name)
      if (choices.some((choice) => isTemplate(files.read(choice)))) {
        this.#templateChoice(chosen.value(), choices, { ...name, dialect: contentDialect }, files, missing)
        return
      }
      const copies = choices.map((choice) => ({ choice, copy: files.copy(choice, { keepsName: true }) }))
      const renamed = copies.filter(({ choice, copy }) => copy !== choice)
      const code = renamed.length > 0 ? chosen.value() : ''
      const mapped = renamed.reduce(
        (other, { choice, copy }) => call('when', call('eq', code, literal(choice)), literal(copy), other),
        code,
      )
      this.set('file', mapped ? this.expression(mapped) : this.text(name))
      if (missing !== 404) this.set('missing_status', missing)
      return
    }
    const bytes = files.read(name.text)
    if (contentDialect && !isUtf8(bytes)) {
      name.section.omitRecurring(name.key, 'a binary file is served as it is, where templating would read it as text')
    }
    if (!isTemplate(bytes)) {
      this.set('file', files.copy(name.text))
      return
    }
    const type = this.contentType ?? contentTypeOf(name.text)
    if (type && !this.contentType) this.header('Content-Type', type)
    const text = this.text({ ...name, text: bytes.toString(), dialect: contentDialect }, destinationOf(type))
    // Template files lose carriage returns and a byte-order mark when they are read.
    if (/[\r\0]|^\ufeff/.test(text)) this.set('body', text)
    else this.set('template', files.template(name.text, text))
  }

  /** `template` takes no template for its name, so each file is a partial, and the body picks one. */
  #templateChoice(chosen: Code, choices: string[], written: Written, files: BodyFiles, missing: number): void {
    const type = this.contentType ?? contentTypeOf(written.text)
    if (type && !this.contentType) this.header('Content-Type', type)
    const tests = choices.map((choice) => call('eq', chosen, literal(choice)))
    const branches = choices.map((choice, index) => {
      const text = this.text({ ...written, text: files.read(choice).toString() }, destinationOf(type))
      return `{{#if ${tests[index]}}}{{> ${literal(files.template(choice, text))}}}{{/if}}`
    })
    this.set('body', this.#own(branches.join('')))
    this.set('status', this.#own(`{{when ${call('or', 'false', ...tests)} ${this.#keys.status ?? 200} ${missing}}}`))
  }

  trimBody(): void {
    const { body } = this.#keys
    if (typeof body === 'string') this.set('body', this.templates.has(body) ? this.#own(body.trim()) : body.trim())
  }

  /** A string that has the value of this code. */
  expression(code: Code): string {
    return this.#own(`{{${code.startsWith('(') ? code.slice(1, -1) : code}}}`)
  }

  #own(template: string): string {
    this.templates.add(template)
    return template
  }

  /**
   * Sets `json` from a value whose strings are templates, each on its own, which reads better than one long text.
   * Gives false, and does nothing, if a tag reaches beyond its string.
   */
  json(value: Value, written: Written): boolean {
    const texts = [...stringsIn(value)].filter(looksLikeTemplate)
    const tags = texts.flatMap((text) => text.match(/\{\{.*?\}\}/gs) ?? [])
    const mayReachFurther = (tag: string): boolean =>
      /^\{+[~\s]*[#/^!]|["\\]|assign|parseJson|formData|regexExtract/.test(tag)
    if (tags.length === 0 || tags.some(mayReachFurther) || TEMPLATE_IN_KEY.test(written.text)) return false
    const translate = (item: Value): Value => {
      if (Array.isArray(item)) return item.map(translate)
      if (typeof item !== 'string') return isMap(item) ? mapValues(item, translate) : item
      const text = this.text({ ...written, text: item })
      // A string that is one expression would keep that value's type.
      const [, code] = /^\{\{((?:(?!\}\}).)*)\}\}$/s.exec(text) ?? []
      if (!code || !this.templates.has(text) || ALWAYS_TEXT.test(code)) return text
      return this.#own(`{{concat ${/^[\w-]+ /.test(code) ? `(${code})` : code}}}`)
    }
    this.set('json', translate(value))
    return true
  }

  /** The keys as they were set, for use inside another draft. */
  keys(): ValueMap {
    const headers = [...this.#headers.values()].map(({ name, values }): [string, Value] => [
      name,
      values.length > 1 ? values : (values[0] ?? ''),
    ])
    const all: ValueMap = { ...this.#keys, ...(headers.length > 0 && { headers: mapOf(headers) }) }
    const rank = (key: string): number => (KEY_ORDER.includes(key) ? KEY_ORDER.indexOf(key) : KEY_ORDER.length)
    return mapOf(Object.entries(all).sort(([a], [b]) => rank(a) - rank(b)))
  }

  finish(): ValueMap {
    const keys = this.keys()
    if (this.templates.size > 0) return mapValues(keys, (value) => this.#escaped(value))
    return [...stringsIn(keys)].some(mayBeRendered) ? { render: false, ...keys } : keys
  }

  #escaped(value: Value): Value {
    if (typeof value === 'string') return this.templates.has(value) ? value : printTemplate([value])
    if (Array.isArray(value)) return value.map((item) => this.#escaped(item))
    return isMap(value) ? mapValues(value, (item) => this.#escaped(item)) : value
  }
}

const TEMPLATE_IN_KEY = /\{\{(?:[^"\\]|\\.)*":/

function compactJson(text: string): Value | undefined {
  if (!/^[{[]/.test(text) || TEMPLATE_IN_KEY.test(text)) return undefined
  const json = jsonIn(text)
  return stringifyJson(json) === text ? json : undefined
}

export function proxyUrl(url: string): string {
  try {
    upstreamUrl(url)
    return url
  } catch (error) {
    return unsupported(messageOf(error))
  }
}

/** Its start must be fixed, so that a request cannot choose where a webhook goes. */
export function checkWebhookUrl(url: string): void {
  const isFixed = /^https?:\/\/[^/{]+(\/|$)/i.test(url) && URL.canParse(url.replace(/\{\{.*/s, ''))
  if (!isFixed) unsupported(`"${url}" does not begin with a fixed http or https host`)
}
