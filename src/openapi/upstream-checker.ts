import type { Violation } from '../api/index.js'
import { forbidsBody } from '../engine/respond/fixed-reply.js'
import { headerOf } from '../engine/respond/headers.js'
import type { Head, Reply } from '../engine/respond/responder.js'
import { isStreamed } from '../engine/respond/send.js'
import { decompress } from '../request/decompress.js'
import { isJsonType, mediaTypeOf } from '../request/media-type.js'
import { messageOf } from '../system/errors.js'
import { parseJson } from '../value/parse-json.js'
import { quoted } from '../value/printable.js'
import { FieldReader } from './field-reader.js'
import { type DocumentedResponse, listsOnlyErrors, mediaFor, type Operation, responseFor } from './operation.js'
import { SchemaValidator } from './schema-validator.js'
import type { SpecNode } from './spec-node.js'

const LARGEST_CHECKED_BODY = 10 * 2 ** 20
/** A proxy does not hand these on. */
const OWN_HEADERS = /^(content-(type|length)|transfer-encoding|connection|keep-alive)$/i

export interface CheckedReply {
  /** The same answer. Its body may have been read, and then plays again. */
  reply: Reply
  violations: Violation[]
}

/** Holds the answers of a real API to an operation's responses. */
export class UpstreamChecker {
  readonly #validator = new SchemaValidator('response')
  readonly #reader = new FieldReader(this.#validator)

  async check(operation: Operation, method: string, reply: Reply): Promise<CheckedReply> {
    const { status, headers } = reply
    const documented = responseFor(operation, status)
    if (!documented) {
      const known = operation.responses.map(({ node }) => node.key).join(' or ')
      const isAllowed = known === '' || (status === 200 && listsOnlyErrors(operation))
      return { reply, violations: isAllowed ? [] : [{ field: 'status', message: `should be ${known}, not ${status}` }] }
    }
    const violations = this.#headers(documented, reply)
    const { content = [] } = documented
    if (content.length === 0 || forbidsBody(status) || method === 'HEAD') return { reply, violations }
    const mediaType = mediaTypeOf(headerOf(headers, 'content-type'))
    const media = mediaFor(content, mediaType)
    if (!media) {
      const message = `should be ${content.map(({ type }) => type).join(' or ')}, not ${quoted(mediaType)}`
      violations.push({ field: 'headers.content-type', message })
    }
    if (!media?.schema.exists || !isJsonType(mediaType)) return { reply, violations }
    const { bytes, body } = await readAhead(reply.body)
    if (bytes) violations.push(...(await this.#json(media.schema, bytes, reply)))
    return { reply: { ...reply, body }, violations }
  }

  #headers(documented: DocumentedResponse, { headers }: Head): Violation[] {
    return documented.headers.flatMap(({ name, required, schema }) => {
      if (OWN_HEADERS.test(name)) return []
      const field = `headers.${name.toLowerCase()}`
      const text = headerOf(headers, name.toLowerCase())
      if (text === undefined) return required ? [{ field, message: 'is required' }] : []
      const value = this.#reader.joined(text, name, { style: 'simple', explode: false }, [schema])
      return this.#validator.violations(schema, value, field)
    })
  }

  async #json(schema: SpecNode, bytes: Buffer, { headers }: Head): Promise<Violation[]> {
    const coding = headerOf(headers, 'content-encoding') ?? 'identity'
    const content = await decompress(bytes, coding, LARGEST_CHECKED_BODY).catch(() => undefined)
    // It is too large once it is unpacked, or packed in a way that is not known here.
    if (!content || (content === bytes && coding !== 'identity')) return []
    try {
      return this.#validator.violations(schema, parseJson(content.toString().replace(/^\ufeff/, '')), 'json')
    } catch (error) {
      return [{ field: 'body', message: `is not valid JSON: ${messageOf(error)}` }]
    }
  }
}

/** Gives no bytes for a body that is too large or breaks off. `body` yields all of it either way, and fails as it did. */
async function readAhead(source: Reply['body']): Promise<{ bytes: Buffer | undefined; body: Reply['body'] }> {
  if (!isStreamed(source)) return { bytes: Buffer.from(source ?? ''), body: source }
  const iterator = source[Symbol.asyncIterator]()
  const chunks: Buffer[] = []
  let next = iterator.next()
  let isComplete = false
  for (let size = 0; size <= LARGEST_CHECKED_BODY; next = iterator.next()) {
    const step = await next.catch(() => undefined)
    isComplete = step?.done ?? false
    if (!step || step.done) break
    chunks.push(Buffer.from(step.value))
    size += step.value.length
  }
  // It is awaited again below, unless the client has left by then.
  next.catch(() => {})
  async function* again(): AsyncGenerator<string | Buffer> {
    yield* chunks
    for (let step = await next; !step.done; step = await iterator.next()) yield step.value
  }
  return { bytes: isComplete ? Buffer.concat(chunks) : undefined, body: again() }
}
