import { STATUS_CODES } from 'node:http'
import type { ErrorAnswer, ErrorSource } from '../../../openapi/error-answer.js'
import type { Description } from '../../../openapi/load-description.js'
import { type DocumentedResponse, type Media, type Operation, responseFor } from '../../../openapi/operation.js'
import { groupBy } from '../../../value/group-by.js'
import { entriesOf, isMap, mapOf, mapValues, type Value } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { Links } from '../../openapi/links.js'
import { concreteType, isJsonMedia, ResponseWriter } from '../../openapi/response-writer.js'
import { isPlaceholder } from '../items/believable.js'
import { repaired } from '../items/repair.js'
import { firstLike } from '../names.js'
import { type Shape, Shapes } from '../shape.js'

interface Documented {
  operation: Operation
  documented: DocumentedResponse
  media: Media
}

const MESSAGE = [/^(message|error_message|msg)$/, /^(detail|error_description|description)$/, /^(error|reason|title)$/]
const CODE = /^(status|code|(status|error|http)_(code|status))$/
/** The members of an `enum` of codes that suit a status. */
const CODES: Partial<Record<number, RegExp[]>> = {
  401: [/unauth|authenticat/i],
  403: [/forbid|permission|denied/i],
  404: [/not_?found|missing/i],
  409: [/conflict|duplicate|exists|taken/i],
  429: [/rate|limit|many/i],
}
/** A text that stands in for the message until the request is known. */
const MARK = '\0message'

/** Finds how an API says that something is missing or wrong. */
export class ErrorAnswers implements ErrorSource {
  readonly #known = new Map<unknown, Map<number, ErrorAnswer>>()
  #all?: Documented[]
  readonly #usual = new Map<number, Documented | undefined>()
  readonly #operations: Operation[]
  readonly #writer: ResponseWriter

  constructor(
    { root, operations }: Description,
    private readonly shapes = new Shapes(),
  ) {
    this.#operations = operations
    this.#writer = new ResponseWriter(new Links(root, []), () => {})
  }

  of(operation: Operation, statuses: [number, ...number[]]): ErrorAnswer {
    const status =
      statuses.find((one) => operation.responses.some(({ node }) => node.key === String(one))) ?? statuses[0]
    const documented = responseFor(operation, status)
    const hasSuccess = operation.responses.some(({ node }) => /^[23]/.test(node.key))
    const own = documented && (hasSuccess || documented.node.key !== 'default') ? documented : undefined
    const media = own && jsonOf(own)
    if (own?.content?.length === 0 && status === 404) return { status, type: undefined, json: () => undefined }
    const source = own && media ? { operation, documented: own, media } : this.#commonest(status)
    if (!source) return { status, type: undefined, json: (message) => ({ message }) }
    const key = source.media.examples[0]?.node.value ?? source.media.schema.resolved.value
    const byStatus = this.#known.get(key) ?? new Map<number, ErrorAnswer>()
    const answer = byStatus.get(status) ?? this.#answer(source, status)
    this.#known.set(key, byStatus.set(status, answer))
    return answer
  }

  #commonest(status: number): Documented | undefined {
    if (!this.#usual.has(status)) this.#usual.set(status, this.#findCommonest(status))
    return this.#usual.get(status)
  }

  #findCommonest(status: number): Documented | undefined {
    this.#all ??= this.#operations.flatMap((operation) =>
      operation.responses.flatMap((documented) => {
        const isError =
          /^4/.test(documented.node.key) || (documented.node.key === 'default' && operation.responses.length > 1)
        const media = isError ? jsonOf(documented) : undefined
        return media ? [{ operation, documented, media }] : []
      }),
    )
    const alike = this.#all.filter(({ documented }) => documented.node.key === String(status))
    // Where hardly any operation describes a 404, those few are no guide to the rest.
    const isGuide = alike.length > (status === 404 ? this.#operations.length / 20 : 0)
    const groups = groupBy(isGuide ? alike : this.#all, ({ media }) => media.schema.resolved.value)
    return [...groups.values()].sort((a, b) => b.length - a.length)[0]?.[0]
  }

  #answer({ operation, documented, media }: Documented, status: number): ErrorAnswer {
    const [example] = media.examples.filter(({ node }) => node.exists)
    const { json: written = {} } = this.#writer.write(operation, { status, documented, media, example })
    const whole = this.shapes.of([media.schema].filter(({ exists }) => exists))
    const saysStatus = ({ fields }: Shape): boolean =>
      [...fields.values()].some(({ choices }) => choices?.some((one) => String(one) === String(status)))
    const own = whole.alternatives.find(saysStatus)
    const shape = own ?? whole
    const sound = repaired(own && !own.accepts(written) ? undefined : written, shape, '') ?? written
    const isOwnExample = !!example && documented.node.key === String(status)
    const told =
      isOwnExample && status === 404 ? sound : tell(sound, shape, { status, isOwnExample, hasMessage: false })
    const type = concreteType(media)
    return {
      status,
      type: type === 'application/json' ? undefined : type,
      json: (message, spell = (text) => text) => withMessage(spell(told), message),
    }
  }
}

export function errorsOf(description: Description): ErrorSource {
  return new ErrorAnswers(description)
}

function jsonOf({ content }: DocumentedResponse): Media | undefined {
  return content?.find((media) => isJsonMedia(media) && (media.schema.exists || media.examples.length > 0))
}

interface Telling {
  status: number
  isOwnExample: boolean
  hasMessage: boolean
}

/** Makes a sample of an error say this status, and marks the place of its message. */
function tell(value: Value, shape: Shape, telling: Telling): Value {
  const { status, isOwnExample } = telling
  const takesText = (field: Shape | undefined): boolean => !field?.choices && (field?.accepts('x'.repeat(300)) ?? true)
  if (Array.isArray(value)) {
    const entries = value.slice(0, 1).map((entry) => tell(entry, shape.entry, telling))
    const isFiller = (entry: Value): boolean =>
      isPlaceholder(entry) || (isMap(entry) && Object.keys(entry).length === 0)
    return entries.some(isFiller) && shape.accepts([]) ? [] : entries
  }
  if (typeof value === 'string' && !telling.hasMessage && takesText(shape)) return mark(telling)
  if (!isMap(value)) return value
  const texts = Object.keys(value).filter(
    (name) => typeof value[name] === 'string' && takesText(shape.fields.get(name)),
  )
  const message = firstLike(texts, ...MESSAGE)
  if (message !== undefined) mark(telling)
  const phrase = STATUS_CODES[status] ?? 'Error'
  const entries = entriesOf(value).flatMap(([name, member]): [string, Value][] => {
    const field = shape.fields.get(name) ?? shape.others
    const first = (...values: (Value | undefined)[]): [string, Value][] => [
      [name, values.find((one) => one !== undefined && (field?.accepts(one) ?? true)) ?? member],
    ]
    const words = wordsOf(name)
    if (name === message) return [[name, MARK]]
    if (typeof member === 'boolean') return /^(ok|success)$/.test(words) ? first(false) : first()
    if (isMap(member) || Array.isArray(member)) return [[name, field ? tell(member, field, telling) : member]]
    if (isOwnExample) return first()
    const likely = [
      ...(CODES[status] ?? (status >= 500 ? [/internal|server|unavailable|api_error/i] : [])),
      /invalid|validation|bad/i,
    ]
    const choices = field?.choices
    if (choices) return first(...likely.map((pattern) => choices.find((one) => pattern.test(String(one)))), status)
    if (CODE.test(words) && /^\d+$/.test(String(member)))
      return first(typeof member === 'string' ? String(status) : status)
    if (/^(title|error)$/.test(words)) return first(phrase)
    if (/^(code|type|id|error_code)$/.test(words)) return first(wordsOf(phrase))
    const isFiller = isPlaceholder(member) || /^https:\/\/example\.com/.test(String(member))
    if (isFiller && !shape.requires(name)) return []
    return isPlaceholder(member) ? first(wordsOf(phrase)) : first()
  })
  return mapOf(entries)
}

function mark(telling: Telling): string {
  telling.hasMessage = true
  return MARK
}

function withMessage(value: Value, message: string): Value {
  if (Array.isArray(value)) return value.map((entry) => withMessage(entry, message))
  if (isMap(value)) return mapValues(value, (member) => withMessage(member, message))
  return value === MARK ? message : value
}
