import { pipeline, Readable, type Transform } from 'node:stream'
import { codeOf } from '../../system/errors.js'
import { loadOnDemand } from '../../system/load-on-demand.js'
import { headerOf, mergeHeaders, withoutHeaders } from './headers.js'
import { mapReply } from './map-reply.js'
import type { Reply, Responder } from './responder.js'
import type { ResponseTools } from './response-tools.js'
import { isStreamed } from './send.js'

const zlib = loadOnDemand<typeof import('node:zlib')>('node:zlib')

export interface Coding {
  /** Takes the first few kilobytes at least. */
  isApplied(start: Buffer): boolean
  apply(bytes: Buffer): Buffer
  /** Passes each chunk on at once, as events need. */
  stream(): Transform
  undo(bytes: Buffer): Buffer
  undoStream(start: Buffer): Transform
}

const flushing = (): object => ({ flush: zlib().constants.Z_SYNC_FLUSH })
/** Brotli's default takes seconds for a megabyte. */
const quickly = (): object => ({ params: { [zlib().constants.BROTLI_PARAM_QUALITY]: 4 } })
/** Some servers send "deflate" without its zlib wrapper. */
const isWrapped = (start: Buffer): boolean => ((start[0] ?? 0) & 0x0f) === 8

const gzip: Coding = {
  isApplied: (start) => start[0] === 0x1f && start[1] === 0x8b,
  apply: (bytes) => zlib().gzipSync(bytes),
  stream: () => zlib().createGzip(flushing()),
  undo: (bytes) => zlib().gunzipSync(bytes),
  undoStream: () => zlib().createGunzip(),
}

const CODINGS = new Map<string, Coding>(
  Object.entries({
    gzip,
    'x-gzip': gzip,
    deflate: {
      isApplied: (start) =>
        [zlib().inflateSync, zlib().inflateRawSync].some((inflate) =>
          decodes(start, inflate, zlib().constants.Z_SYNC_FLUSH),
        ),
      apply: (bytes) => zlib().deflateSync(bytes),
      stream: () => zlib().createDeflate(flushing()),
      undo: (bytes) => (isWrapped(bytes) ? zlib().inflateSync(bytes) : zlib().inflateRawSync(bytes)),
      undoStream: (start) => (isWrapped(start) ? zlib().createInflate() : zlib().createInflateRaw()),
    },
    br: {
      isApplied: (start) => decodes(start, zlib().brotliDecompressSync, zlib().constants.BROTLI_OPERATION_FLUSH),
      apply: (bytes) => zlib().brotliCompressSync(bytes, quickly()),
      stream: () => zlib().createBrotliCompress({ ...quickly(), flush: zlib().constants.BROTLI_OPERATION_FLUSH }),
      undo: (bytes) => zlib().brotliDecompressSync(bytes),
      undoStream: () => zlib().createBrotliDecompress(),
    },
  }),
)

/** These formats have no signature. Text is left out, since a few letters can be a valid beginning of one by chance. */
function decodes(start: Buffer, decode: (bytes: Buffer, options: object) => Buffer, finishFlush: number): boolean {
  const sample = start.subarray(0, 4096)
  if (!/[^\P{Cc}\t\n\r]|\ufffd./su.test(sample.toString())) return false
  try {
    decode(sample, { finishFlush, maxOutputLength: 2 ** 20 })
    return true
  } catch (error) {
    return codeOf(error) === 'ERR_BUFFER_TOO_LARGE'
  }
}

/** The codings that headers name, in the order in which they apply. Empty unless all of them are known here. */
export function codingsOf(headers: Record<string, unknown> | undefined): Coding[] {
  const names =
    headerOf(headers, 'content-encoding')
      ?.toLowerCase()
      .match(/[^\s,]+/g) ?? []
  const codings = names.filter((name) => name !== 'identity').map((name) => CODINGS.get(name))
  return codings.every((coding) => coding !== undefined) ? codings : []
}

/** Makes a written Content-Encoding true. Bytes that are compressed already stay as they are. */
export function withContentEncoding(
  inner: Responder,
  tools: ResponseTools,
  { isText }: { isText: boolean },
): Responder {
  const written = headerOf(tools.response.headers, 'content-encoding')
  if (written === undefined) return inner
  if (isText && /\b(zstd|compress)\b/i.test(written)) {
    const message = `mockctl compresses with gzip, deflate and br only; give bytes in ${written} as "base64" or "file"`
    tools.report({ at: ['headers'], severity: 'warning', message })
  }
  const done = new WeakMap<Reply, Reply>()
  return mapReply(inner, (reply) => {
    const encoded = done.get(reply) ?? encodedReply(reply)
    done.set(reply, encoded)
    return encoded
  })
}

/** Unless `isPlain` says so, the body's start tells whether it is compressed already. */
export function encodedReply(reply: Reply, { isPlain = false } = {}): Reply {
  const codings = codingsOf(reply.headers)
  const { body } = reply
  if (codings.length === 0 || body === undefined || reply.status === 205) return reply
  if (isStreamed(body))
    return {
      ...reply,
      headers: withoutHeaders(reply.headers, ['content-length']),
      body: encodedChunks(body, codings, isPlain),
    }
  if (!isPlain && codings.at(-1)?.isApplied(Buffer.from(body))) return reply
  const bytes = codings.reduce<Buffer>((plain, coding) => coding.apply(plain), Buffer.from(body))
  const headers = mergeHeaders(reply.headers, { 'Content-Length': String(bytes.length) })
  return { ...reply, headers, body: bytes, plainBody: body }
}

async function* encodedChunks(
  chunks: AsyncIterable<string | Buffer>,
  codings: Coding[],
  isPlain: boolean,
): AsyncGenerator<string | Buffer> {
  const source = Readable.from(chunks)[Symbol.asyncIterator]()
  const first = await source.next()
  async function* all(): AsyncGenerator<string | Buffer> {
    if (!first.done) yield first.value
    yield* source
  }
  if (!isPlain && !first.done && codings.at(-1)?.isApplied(Buffer.from(first.value))) return yield* all()
  // An error reaches the reader through the last stream.
  yield* codings.reduce<Readable>((plain, coding) => pipeline(plain, coding.stream(), () => {}), Readable.from(all()))
}
