import { toYaml } from '../../authoring/to-yaml.js'
import { BYTES_TYPE, JSON_TYPE } from '../../engine/respond/fixed-reply.js'
import { HOP_BY_HOP } from '../../engine/respond/headers.js'
import { mayBeRendered } from '../../language/template/template.js'
import type { DocumentedResponse, Example, Media, Operation } from '../../openapi/operation.js'
import { keywordIn, schemaParts, typesIn } from '../../openapi/schema-parts.js'
import { SchemaValidator } from '../../openapi/schema-validator.js'
import type { SpecNode } from '../../openapi/spec-node.js'
import { isJsonType, isMarkupType, mediaTypeOf } from '../../request/media-type.js'
import { HEADER_NAME } from '../../value/header-names.js'
import { documentIn } from '../../value/parse-json.js'
import { stringifyJson, toText } from '../../value/stringify-json.js'
import { asList, entriesOf, isMap, isScalar, mapOf, stringsIn, type Value, type ValueMap } from '../../value/value.js'
import { EVENTS_TYPE, eventsOf } from './event-writer.js'
import { LastPage } from './last-page.js'
import type { Links } from './links.js'
import { Sampler } from './sampler.js'
import { toXml } from './to-xml.js'

export type Omitter = (node: SpecNode, reason: string, cause?: string) => void

/** One status, in one media type, with one example. */
export interface DescribedAnswer {
  status: number
  documented: DocumentedResponse
  media?: Media | undefined
  example?: Example | undefined
}

type Outcome = 'success' | 'failure'

const GIVING_KEYWORDS = ['example', 'examples', 'default', 'const', 'enum']
/** These follow from the body. */
const DERIVED_HEADERS = ['content-type', 'content-length', 'trailer', 'date']
/** A made-up value in one of these would keep clients from reading the answer. */
const DISRUPTIVE_HEADER = new RegExp(`^(${HOP_BY_HOP.join('|')}|content-encoding|access-control-.*)$`, 'i')

/** Writes documented responses as the responses of a pair. */
export class ResponseWriter {
  readonly #validator = new SchemaValidator('response')
  readonly #samplers = {
    success: new Sampler(this.#validator, 'success'),
    failure: new Sampler(this.#validator, 'failure'),
  }
  readonly #lastPage = new LastPage(this.#validator)
  /** Samples that have been ended and checked. Many operations share one. */
  readonly #pages = new Map<Value, Value>()

  constructor(
    private readonly links: Links,
    private readonly omit: Omitter,
    /** Tells of a body that the caller will replace, so that none need be made up. */
    private readonly isReplaced = (_media: Media): boolean => false,
  ) {}

  write(operation: Operation, { status, documented, media, example }: DescribedAnswer): ValueMap {
    const outcome = status < 400 ? 'success' : 'failure'
    const { type, ...body } = media ? this.#body(media, example, outcome) : { type: undefined }
    const headers = [
      ...(type === undefined ? [] : [['Content-Type', type] as const]),
      ...this.#headers(operation, status, documented, example?.name),
    ]
    const response = { ...(headers.length > 0 && { headers: mapOf<Value>(headers) }), ...body }
    const origins = this.links.originsIn(response)
    return {
      status,
      ...([...stringsIn(response)].some(mayBeRendered) && { render: false }),
      ...(origins.length > 0 && { rehost: origins.length > 1 ? origins : (origins[0] as string) }),
      ...response,
    }
  }

  #headers(
    operation: Operation,
    status: number,
    { node, headers }: DocumentedResponse,
    exampleName: string | undefined,
  ): (readonly [string, Value])[] {
    return headers.flatMap(({ name, required, schema, examples }): (readonly [string, Value])[] => {
      if (DERIVED_HEADERS.includes(name.toLowerCase())) return []
      if (!HEADER_NAME.test(name) || DISRUPTIVE_HEADER.test(name)) {
        const reason = HEADER_NAME.test(name) ? 'mockctl decides this header itself' : 'this is not a valid header name'
        this.omit(node.resolved.get('headers').get(name), reason)
        return []
      }
      const example = examples.find((one) => exampleName !== undefined && one.name === exampleName) ?? examples[0]
      const value = example?.node.value ?? (schema.exists ? this.#samplers.success.sample(schema, name) : 'string')
      const texts = (isMap(value) ? entriesOf(value).flat() : asList(value)).map(toText)
      if (name.toLowerCase() === 'set-cookie' && texts.length > 1) return [[name, texts] as const]
      const parts = schemaParts([schema])
      const isMadeUp =
        examples.length === 0 && GIVING_KEYWORDS.every((keyword) => keywordIn(parts, keyword).length === 0)
      const text = this.links.header(name, texts.join(','), { operation, status, isMadeUp })
      return text === undefined && !required ? [] : [[name, text ?? ''] as const]
    })
  }

  #body(
    media: Media,
    example: Example | undefined,
    outcome: Outcome,
  ): { type: string | undefined; json?: Value; body?: string; events?: Value } {
    const type = concreteType(media)
    const mediaType = mediaTypeOf(type)
    if (mediaType === EVENTS_TYPE)
      return { type: undefined, events: eventsOf(media, example, (schema) => this.#samplers[outcome].sample(schema)) }
    const isJson = isJsonType(mediaType)
    // A null that the schema rules out is an example left empty.
    const isEmpty = example?.node.value === null && !this.#validator.accepts(media.schema, null)
    const value =
      example && !isEmpty
        ? this.#lastPage.of(this.#exampleValue(example, media, isJson), media.schema)
        : this.#madeUp(media, outcome)
    if (isJson) return { type: type === JSON_TYPE ? undefined : type, json: value }
    if (isScalar(value)) return { type, body: toText(value) }
    if (isMarkupType(mediaType)) return { type, body: toXml(value, media.schema) }
    if (/yaml$/.test(mediaType)) return { type, body: toYaml(value) }
    if (/(ndjson|jsonl)$/.test(mediaType))
      return {
        type,
        body: asList(value)
          .map((item) => `${stringifyJson(item)}\n`)
          .join(''),
      }
    if (mediaType === 'application/x-www-form-urlencoded' && isMap(value)) {
      const fields = entriesOf(value).flatMap(([name, items]) =>
        asList(items).map((item): [string, string] => [name, toText(item)]),
      )
      return { type, body: new URLSearchParams(fields).toString() }
    }
    if (!mediaType.includes('json'))
      this.omit(
        media.node,
        `the body is written as JSON, since its form in ${mediaType} is unknown`,
        'the body is written as JSON, since its form in its media type is unknown',
      )
    return { type, body: stringifyJson(value) }
  }

  #exampleValue({ node }: Example, { schema }: Media, isJson: boolean): Value {
    // Authors often put an example behind a $ref, or write JSON as a string, though the format has neither.
    const isLink = node.isBareReference && node.resolved.exists
    const value = (isLink ? node.resolved : node).value ?? null
    if (!isJson || typeof value !== 'string') return value
    return typesIn(schemaParts([schema], true)).includes('string') ? value : (documentIn(value) ?? value)
  }

  #madeUp(media: Media, outcome: Outcome): Value {
    const { schema } = media
    const isJson = isJsonMedia(media)
    if (!schema.exists || this.isReplaced(media)) return isJson ? {} : ''
    const sampled = this.#samplers[outcome].sample(schema)
    if (this.#pages.has(sampled)) return this.#pages.get(sampled) ?? null
    const value = this.#lastPage.of(sampled, schema)
    const [violation] = isJson ? this.#validator.violations(schema, value, 'json') : []
    const cause = 'the body made from this schema does not meet it'
    if (violation) this.omit(schema, `${cause}: ${violation.field} ${violation.message}`, cause)
    else if (isJson && isMap(sampled)) this.#pages.set(sampled, value)
    return value
  }
}

/** A range such as `image/*` cannot be sent, so this picks a type within it. */
export function concreteType(media: Media): string {
  const { type } = media
  const mediaType = mediaTypeOf(type)
  if (!mediaType.includes('*')) return type
  if (mediaType === 'text/*') return 'text/plain'
  if (mediaType === 'image/*') return 'image/png'
  if (!/^(\*|application)\/\*$/.test(mediaType)) return mediaType.replace('*', 'example')
  return isBinary(media) ? BYTES_TYPE : JSON_TYPE
}

export function isBinary({ schema }: Media): boolean {
  return schemaParts([schema]).some((part) => part.get('format').text === 'binary' || part.get('type').text === 'file')
}

export function isJsonMedia(media: Media): boolean {
  return isJsonType(mediaTypeOf(concreteType(media)))
}
