import { readFileSync } from 'node:fs'
import { DEFAULT } from '../api/names.js'
import { contentTypeOf } from '../engine/respond/content-type.js'
import { BYTES_TYPE, forbidsBody, JSON_TYPE, TEXT_TYPE } from '../engine/respond/fixed-reply.js'
import { headerOf } from '../engine/respond/headers.js'
import type { ProjectParts } from '../engine/respond/project-access.js'
import type { Pair } from '../engine/snapshot/pair.js'
import { bodyKeysOf, mergeResponses } from '../language/pair/merge-responses.js'
import { type Variant, variantsOf } from '../language/pair/variants.js'
import { looksLikeTemplate } from '../language/template/template.js'
import { isJsonType, mediaTypeOf } from '../request/media-type.js'
import { type Finding, isError } from '../source/problem.js'
import { confinedPath } from '../system/confined-path.js'
import { messageOf } from '../system/errors.js'
import { statOf } from '../system/file-stats.js'
import { parseJson } from '../value/parse-json.js'
import { isRepeat } from '../value/repeat.js'
import { toText } from '../value/stringify-json.js'
import { isMap, mapValues, type Path, type Value, type ValueMap, valueAt } from '../value/value.js'
import { mentionsEvents } from './inputs.js'
import { listsOnlyErrors, type Media, mediaFor, nameOf, type Operation, responseFor } from './operation.js'
import { type Excuse, SchemaValidator } from './schema-validator.js'

/** The kinds whose answer is known beforehand, with the Content-Type that each has unless told otherwise. */
const USUAL_TYPES: Partial<Record<string, string>> = {
  json: JSON_TYPE,
  body: TEXT_TYPE,
  base64: BYTES_TYPE,
  template: TEXT_TYPE,
  file: BYTES_TYPE,
  stream: '',
  events: 'text/event-stream',
}
const LARGEST_CHECKED_FILE = 50 * 2 ** 20

/** What a template gives is unknown, except that text around an expression makes it a string. */
const excuseTemplates: Excuse = (value, keyword) =>
  keyword === 'oneOf' || keyword === 'uniqueItems'
    ? looksLikeTemplate(toText(value))
    : typeof value === 'string' && looksLikeTemplate(value) && (keyword !== 'type' || /^\{\{.*\}\}$/s.test(value))

/** A `$repeat` is checked as a list of its one item. Those lists are added to `repeated`. */
function withOneItemEach(value: Value, repeated: Set<Value>): Value {
  if (Array.isArray(value)) return value.map((item) => withOneItemEach(item, repeated))
  if (!isRepeat(value)) return isMap(value) ? mapValues(value, (item) => withOneItemEach(item, repeated)) : value
  const list = [withOneItemEach(value.$item, repeated)]
  repeated.add(list)
  return list
}

/** Holds a pair's responses to an operation's. */
export class ResponseChecker {
  readonly #validator = new SchemaValidator('response')

  constructor(private readonly project: ProjectParts) {}

  /** A response is fine if any of the operations allows it. The paths of the findings are relative to the pair. */
  findings({ definition }: Pair, operations: Operation[]): Finding[] {
    const variants = variantsOf(definition, 'response', () => {})
    const base = variants.find(({ name }) => name === DEFAULT)
    return variants.flatMap((variant) => {
      const below = variant === base || variant.written.inherit === false ? undefined : base
      const merged = below ? mergeResponses(below.written, variant.written, this.project.mergeLists) : variant.written
      const results = operations.map((operation) => this.#check(merged, operation))
      const errorsIn = (findings: Finding[]): number => findings.filter(isError).length
      const [best = []] = results.sort((a, b) => errorsIn(a) - errorsIn(b) || a.length - b.length)
      return best.map((finding) => ({ ...finding, at: writtenAt(finding.at, variant, below) }))
    })
  }

  #check(response: ValueMap, operation: Operation): Finding[] {
    const [kind] = bodyKeysOf(response)
    const status = Number(response.status ?? 200)
    const isUnknown =
      Number.isNaN(status) ||
      (response.fault ?? response.notFound) !== undefined ||
      (kind && USUAL_TYPES[kind] === undefined)
    if (isUnknown || operation.responses.length === 0) return []
    const documented = responseFor(operation, status)
    if (!documented && status === 200 && listsOnlyErrors(operation)) return []
    if (!documented) {
      const known = operation.responses.map(({ node }) => node.key).join(', ')
      return [{ at: ['status'], message: `${nameOf(operation)} has no status ${status}, only ${known}` }]
    }
    const subject = `the ${status} response of ${nameOf(operation)}`
    const headers = isMap(response.headers) ? response.headers : {}
    const missing = documented.headers
      .filter(
        ({ name, required }) => required && !/^(content-(type|length)|transfer-encoding|date|connection)$/i.test(name),
      )
      .filter(({ name }) => headerOf(headers, name.toLowerCase()) === undefined)
      .map(({ name }) => ({ at: ['headers'], message: `${subject} needs the header ${name}` }))
    if (!documented.content || forbidsBody(status) || operation.method === 'HEAD') return missing
    if (kind === 'events' && mentionsEvents(operation)) return missing
    return [...missing, ...this.#body(response, headerOf(headers, 'content-type'), documented.content, subject)]
  }

  #body(response: ValueMap, writtenType: string | undefined, content: Media[], subject: string): Finding[] {
    const [kind] = bodyKeysOf(response)
    const types = content.map(({ type }) => type).join(' or ')
    if (!kind || (kind === 'body' && toText(response.body) === '')) {
      const needsBody =
        content.length > 0 && content.every(({ type, schema }) => schema.exists && isJsonType(mediaTypeOf(type)))
      return needsBody ? [{ at: [], message: `${subject} needs a body of the type ${types}` }] : []
    }
    if (content.length === 0)
      return [{ at: [kind], onKey: true, severity: 'warning', message: `${subject} describes no body` }]
    const renders = response.render !== false
    const isTemplate = (text: string | undefined): boolean => renders && looksLikeTemplate(text ?? '')
    const name = kind === 'file' || kind === 'template' ? toText(response[kind]) : ''
    const fileName = kind === 'template' ? this.project.templates.find(name).name : name
    const mediaType = mediaTypeOf(writtenType ?? contentTypeOf(fileName) ?? USUAL_TYPES[kind])
    if (mediaType === '' || isTemplate(writtenType ?? name)) return []
    const media = mediaFor(content, mediaType)
    if (!media) return [{ at: [kind], onKey: true, message: `${subject} is ${types}, not ${mediaType}` }]
    if (kind !== 'json' && !isJsonType(mediaType)) return []
    let value: Value = response.json ?? null
    if (kind !== 'json') {
      const text = headerOf(isMap(response.headers) ? response.headers : {}, 'content-encoding')
        ? undefined
        : this.#textOf(kind, response)
      if (text === undefined || (kind !== 'file' && kind !== 'base64' && isTemplate(text))) return []
      try {
        value = parseJson(text.replace(/^\ufeff/, ''))
      } catch (error) {
        return [{ at: [kind], message: `${subject} is JSON, but this is not: ${messageOf(error)}` }]
      }
    }
    const repeated = new Set<Value>()
    const violations = this.#validator.violations(
      media.schema,
      renders && kind === 'json' ? withOneItemEach(value, repeated) : value,
      'json',
      renders && kind === 'json'
        ? (found, keyword) =>
            (repeated.has(found as Value) && /Items$/.test(keyword)) || excuseTemplates(found, keyword)
        : undefined,
    )
    return violations.map(({ field, message }) => ({
      at: kind === 'json' ? field.split('.') : [kind],
      message: `${field} ${message}, in ${subject}`,
    }))
  }

  #textOf(kind: string, response: ValueMap): string | undefined {
    const written = toText(response[kind])
    if (kind === 'body') return written
    if (kind === 'base64') return Buffer.from(written, 'base64').toString()
    if (kind === 'template') return this.project.templates.find(written).template.source
    const path = kind === 'file' ? confinedPath(this.project.filesFolder, written) : undefined
    return path && (statOf(path)?.size ?? Number.NaN) <= LARGEST_CHECKED_FILE ? readFileSync(path, 'utf8') : undefined
  }
}

/** A value that a response inherits is pointed out where it is written. */
function writtenAt(path: Path, variant: Variant, below: Variant | undefined): Path {
  const has = ({ written }: Variant, length: number): boolean => valueAt(written, path.slice(0, length)) !== undefined
  const isInherited = below && (!has(variant, 1) || (!has(variant, path.length) && has(below, path.length)))
  return [...(isInherited && has(below, 1) && variant.written.status === undefined ? below : variant).at, ...path]
}
