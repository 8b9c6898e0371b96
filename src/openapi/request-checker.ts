import type { Violation } from '../api/index.js'
import type { Head } from '../engine/respond/responder.js'
import { joinSpans } from '../language/match/spanning-segments.js'
import { isJsonType, mediaTypeOf } from '../request/media-type.js'
import type { MockRequest } from '../request/mock-request.js'
import { parseUrlEncoded } from '../request/url-text.js'
import { messageOf } from '../system/errors.js'
import { charsetOf } from '../value/charset.js'
import { parseJson } from '../value/parse-json.js'
import { quoted } from '../value/printable.js'
import { entriesOf, type Value } from '../value/value.js'
import { challenges, missingCredentials } from './credentials.js'
import { FieldReader, type Fields } from './field-reader.js'
import { FORM_TYPES, type Media, mediaFor, type Operation, type Parameter } from './operation.js'
import type { OperationMatch } from './operation-index.js'
import { mostSpecific, OperationIndex, withMethod } from './operation-index.js'
import { isSelected } from './routing.js'
import { schemaParts, typesIn } from './schema-parts.js'
import { MOST_VIOLATIONS, SchemaValidator } from './schema-validator.js'

/** The names that pairs have for the parts of a request. */
const FIELD_OF_PLACE = new Map(Object.entries({ path: 'params', query: 'query', header: 'headers', cookie: 'cookies' }))
/** OpenAPI describes these by other means, and says to ignore parameters of these names. */
const RESERVED_HEADERS = ['accept', 'content-type', 'authorization']
const EMPTY = 'should not be empty'
const CONTENT_TYPE = 'headers.content-type'
/** Stands for the content of an uploaded file, which is not checked. */
const FILE = '\0file'

export interface CheckerOptions {
  checkSecurity?: boolean | undefined
  /** In the place of 400. With it, a wrong method and a wrong media type get statuses of their own. */
  violationStatus?: number | undefined
}

/** Holds requests to the operations of a description. */
export class RequestChecker {
  readonly #index: OperationIndex
  readonly #validator = new SchemaValidator('request')
  readonly #reader = new FieldReader(this.#validator)

  constructor(
    operations: Operation[],
    private readonly options: CheckerOptions = {},
  ) {
    this.#index = new OperationIndex(operations)
  }

  /** Multipart and plain text may be streaming to a mount, and are checked only if they are buffered anyway. */
  needsBody({ method, mediaType, segments }: MockRequest): boolean {
    if (!isJsonType(mediaType) && mediaType !== 'application/x-www-form-urlencoded') return false
    return mostSpecific(withMethod(this.#index.routesOn(segments), method)).some(
      ({ operation: { body } }) => body && mediaFor(body.content, mediaType)?.schema.exists,
    )
  }

  violationsOf(request: MockRequest): Violation[] {
    const { method, headers, segments } = request
    const routes = this.#index.routesOn(segments)
    // A preflight has none of the headers or the body of the request that it asks about.
    if (routes.length === 0 || (method === 'OPTIONS' && headers['access-control-request-method'])) return []
    const results = this.routesFor(request).map((route) => this.#check(route, request))
    const [fewest] = results.sort((a, b) => a.length - b.length)
    return fewest ?? [{ field: 'method', message: `should be ${methodsOf(routes).join(' or ')}, not ${method}` }]
  }

  refusalOf(request: MockRequest, violations: Violation[]): Head {
    const routes = this.routesFor(request)
    const [route] = routes
    if (route && routes.every((each) => this.#missingCredentials(each, request).length > 0)) {
      const asked = challenges(route.operation)
      return { status: 401, headers: asked.length > 0 ? { 'WWW-Authenticate': asked.join(', ') } : {} }
    }
    const { violationStatus } = this.options
    if (violationStatus === undefined) return { status: 400, headers: {} }
    if (!route) return { status: 405, headers: { Allow: methodsOf(this.#index.routesOn(request.segments)).join(', ') } }
    return { status: violations.some(({ field }) => field === CONTENT_TYPE) ? 415 : violationStatus, headers: {} }
  }

  /** The routes that a request may be meant for. Mostly there is one. */
  routesFor(request: MockRequest): OperationMatch[] {
    const routes = withMethod(this.#index.routesOn(request.segments), request.method).filter(
      ({ operation }) => !this.#isStrict || operation.method === request.method,
    )
    const selected = mostSpecific(routes.filter(({ operation }) => isSelected(operation, request)))
    const most = Math.max(...selected.map(({ operation }) => operation.selectors.length))
    if (selected.length === 0) return mostSpecific(routes)
    return selected.filter(({ operation }) => operation.selectors.length === most)
  }

  /** As Prism does, this refuses a HEAD and a body that are not described. */
  get #isStrict(): boolean {
    return this.options.violationStatus !== undefined
  }

  #missingCredentials({ operation }: OperationMatch, request: MockRequest): Violation[] {
    return this.options.checkSecurity ? missingCredentials(operation, request) : []
  }

  #check(route: OperationMatch, request: MockRequest): Violation[] {
    const missing = this.#missingCredentials(route, request)
    if (missing.length > 0) return missing
    const fields = fieldsOf(request, route)
    return [
      ...route.operation.parameters.flatMap((parameter) => this.#parameter(parameter, fields.get(parameter.place))),
      ...this.#body(route.operation, request),
    ].slice(0, MOST_VIOLATIONS)
  }

  #parameter(parameter: Parameter, fields: Fields | undefined): Violation[] {
    const { place, required, mediaType, schema } = parameter
    const name = place === 'header' ? parameter.name.toLowerCase() : parameter.name
    if (!fields || (place === 'header' && RESERVED_HEADERS.includes(name))) return []
    const field = `${FIELD_OF_PLACE.get(place)}.${name}`
    const text = fields.find(([key]) => key === name)?.[1]
    if (text === '' && parameter.allowsEmpty !== undefined)
      return parameter.allowsEmpty ? [] : [{ field, message: EMPTY }]
    let value: Value | undefined
    if (mediaType !== undefined && text !== undefined) {
      if (!isJsonType(mediaTypeOf(mediaType))) return []
      try {
        value = parseJson(text)
      } catch (error) {
        return [{ field, message: `is not valid JSON: ${messageOf(error)}` }]
      }
    } else if (place === 'query' || place === 'cookie') {
      value = this.#reader.named(fields, name, parameter, [schema])
    } else if (text !== undefined) {
      value = this.#reader.joined(text, name, parameter, [schema])
    }
    if (value !== undefined) return this.#validator.violations(schema, value, field)
    // The members of an exploded map may have any name, so that there is no telling whether it was sent.
    const isNameless =
      parameter.style === 'form' && parameter.explode && typesIn(schemaParts([schema])).includes('object')
    return required && place !== 'path' && !(isNameless && fields.length > 0) ? [{ field, message: 'is required' }] : []
  }

  #body({ body, method, parameters }: Operation, request: MockRequest): Violation[] {
    const isSent = request.bodyPending || !!request.raw.content
    if (!body)
      return isSent && this.#isStrict
        ? [{ field: CONTENT_TYPE, message: 'is not allowed: the operation takes no body' }]
        : []
    if (!isSent) {
      return body.required && method !== 'GET' && method !== 'HEAD' ? [{ field: 'body', message: 'is required' }] : []
    }
    const media = mediaFor(body.content, request.mediaType)
    if (media) return media.schema.exists ? this.#content(media, parameters, request) : []
    if (body.content.length === 0) return []
    const wanted = `should be ${body.content.map(({ type }) => type).join(' or ')}`
    const message = request.mediaType ? `${wanted}, not ${quoted(request.mediaType)}` : `is required, and ${wanted}`
    return [{ field: CONTENT_TYPE, message }]
  }

  #content({ schema, encodings }: Media, parameters: Parameter[], request: MockRequest): Violation[] {
    const { mediaType, raw } = request
    if (isJsonType(mediaType)) {
      if (request.jsonError) return [{ field: 'body', message: `is not valid JSON: ${request.jsonError}` }]
      return this.#validator.violations(schema, request.json ?? null, 'json')
    }
    if (mediaType === 'text/plain' && !request.bodyPending && typesIn(schemaParts([schema])).includes('string'))
      return this.#validator.violations(schema, request.body, 'body')
    if (!FORM_TYPES.includes(mediaType)) return []
    let fields: Fields
    if (mediaType === 'multipart/form-data') {
      // It is streaming to a mount or a proxy, and may be far too large to hold.
      if (request.bodyPending) return []
      if (!raw.form) return [{ field: 'body', message: 'is not a valid multipart body' }]
      fields = [...raw.form.fields, ...raw.form.files.map(({ field }) => [field, FILE] as const)]
    } else {
      fields = [...parseUrlEncoded(request.body, charsetOf(request.headers['content-type']))]
    }
    const empty = parameters.find(
      ({ place, name, allowsEmpty }) =>
        place === 'formData' && allowsEmpty === false && fields.some(([key, text]) => key === name && text === ''),
    )
    if (empty) return [{ field: `body.${empty.name}`, message: EMPTY }]
    return this.#validator.violations(
      schema,
      this.#reader.form(fields, encodings, schema),
      'body',
      (value) => value === FILE,
    )
  }
}

function methodsOf(routes: OperationMatch[]): string[] {
  return [...new Set(routes.map(({ operation }) => operation.method))]
}

/** A request's texts, by the place that a parameter names. */
function fieldsOf({ segments, url, path, headers, cookies }: MockRequest, route: OperationMatch): Map<string, Fields> {
  const texts = joinSpans(route.segments, segments) ?? []
  const params = route.segments.flatMap((segment, index): Fields => {
    const text = texts[index] ?? ''
    if (segment.kind !== 'mixed') return segment.kind === 'parameter' ? [[segment.name, text]] : []
    return segment.names.map((name, position) => [name, segment.regex.exec(text)?.[position + 1] ?? ''])
  })
  return new Map<string, Fields>([
    ['path', params],
    ['query', [...parseUrlEncoded(url.slice(path.length + 1))]],
    ['header', entriesOf(headers)],
    ['cookie', entriesOf(cookies).map(([name, value]) => [name, String(value)])],
  ])
}
