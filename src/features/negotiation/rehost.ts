import { pipeline, Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import * as z from 'zod'
import { type Coding, codingsOf, encodedReply } from '../../engine/respond/content-encoding.js'
import { fixedReply } from '../../engine/respond/fixed-reply.js'
import { DIGESTS, headerOf, withoutHeaders } from '../../engine/respond/headers.js'
import { mapReply } from '../../engine/respond/map-reply.js'
import type { Reply, RequestContext, Responder } from '../../engine/respond/responder.js'
import { defineOption } from '../../engine/respond/response-kind.js'
import { isStreamed } from '../../engine/respond/send.js'
import { mayBeText } from '../../request/media-type.js'
import { messageOf } from '../../system/errors.js'
import { oneOrMany } from '../../value/schema.js'
import { asList, mapValues } from '../../value/value.js'
import { OriginMover } from './origin-mover.js'

type Chunks = AsyncIterable<string | Buffer>

const origin = z.string().regex(/^https?:\/\/[^\s/?#]+$/, 'should be an origin, such as https://api.example.com')

export const rehost = defineOption({
  schema: oneOrMany(origin).describe("URLs at these origins, in the body and the headers, get the mock's own address."),
  compile(written, { response }) {
    if (asList(written).length === 0) return {}
    const mover = new OriginMover(asList(written))
    // The streams of other kinds are compressed after this.
    const streamsEncoded = response.file !== undefined || response.proxy !== undefined
    const move = (reply: Reply, context: RequestContext): Reply => moved(reply, context, mover, streamsEncoded)
    return {
      wrap(inner) {
        if ('build' in inner) return mapReply(inner, move)
        const serve: typeof inner.serve = async (exchange) => {
          const reply = await inner.serve(exchange)
          if ('sent' in reply) return reply
          const { context, services } = exchange
          // An upstream's answer to HEAD has no body to measure.
          if (response.proxy !== undefined && context.request.method === 'HEAD') return move(reply, context)
          return withLength(move(reply, context), reply, services.maxBody)
        }
        return Object.assign(Object.create(inner) as Responder, { serve })
      },
    }
  },
})

function moved(given: Reply, { request }: RequestContext, mover: OriginMover, streamsEncoded: boolean): Reply {
  const address = request.origin + request.prefix
  const inHeader = (text: string): string => mover.text(text, address)
  const headers = mapValues(given.headers, (value) => (Array.isArray(value) ? value.map(inHeader) : inHeader(value)))
  const reply = { ...given, headers }
  const { status, body } = reply
  if (body === undefined || (isStreamed(body) && !mayBeText(headerOf(headers, 'content-type')))) return reply
  const unchanged = (why: string): Reply => ({
    ...reply,
    notes: { warning: `"rehost" was not applied to the body: ${why}`, ...reply.notes },
  })
  if (status === 206) return unchanged('it is only a part')
  const codings = codingsOf(headers)
  const named = headerOf(headers, 'content-encoding') ?? 'identity'
  if (codings.length === 0 && !/^identity$/i.test(named)) return unchanged(`mockctl cannot read ${named}`)

  const head = { ...reply, headers: withoutHeaders(headers, ['content-length', 'accept-ranges', ...DIGESTS]) }
  if (isStreamed(body)) {
    if (!streamsEncoded) return { ...head, body: mover.chunks(body, address) }
    return encodedReply({ ...head, body: mover.chunks(codings.reduceRight(decoded, body), address) }, { isPlain: true })
  }
  const bytes = Buffer.from(body)
  if (!codings.at(-1)?.isApplied(bytes)) return { ...head, ...fixedReply(head, mover.bytes(bytes, address)) }
  try {
    const plain = codings.reduceRight<Buffer>((packed, coding) => coding.undo(packed), bytes)
    return encodedReply({ ...head, body: mover.bytes(plain, address) }, { isPlain: true })
  } catch (error) {
    return unchanged(`it is not valid ${named}: ${messageOf(error)}`)
  }
}

async function* decoded(chunks: Chunks, coding: Coding): AsyncGenerator<Buffer> {
  const source = chunks[Symbol.asyncIterator]()
  const first = await source.next()
  if (first.done) return
  async function* all(): AsyncGenerator<string | Buffer> {
    yield first.value
    yield* { [Symbol.asyncIterator]: () => source }
  }
  // An error reaches the reader through the last stream.
  yield* pipeline(Readable.from(all()), coding.undoStream(Buffer.from(first.value)), () => {})
}

/** A stream that had a length gets its new one, unless it is too large to hold. */
async function withLength(reply: Reply, before: Reply, most: number): Promise<Reply> {
  const { body } = reply
  const length = Number(headerOf(before.headers, 'content-length'))
  if (!isStreamed(body) || body === before.body || !(length <= most)) return reply
  return { ...reply, ...fixedReply(reply, await buffer(body)) }
}
