import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { Busboy } from '@fastify/busboy'
import type { Exchange } from '../../engine/respond/responder.js'
import { bodyChunks } from '../../storage/body-chunks.js'
import { checksumOf, observed } from '../../storage/checksum.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { quoted } from '../../value/printable.js'
import { checkedDigest, WrongDigest } from './read-request.js'
import { ShrineError } from './shrine-error.js'

export interface FormFile {
  filename: string | null
  /** It ends only once the rest of the body has proved sound, and throws otherwise. */
  content: AsyncIterable<Buffer>
}

/** Uppy names the field `files[]` unless told otherwise. */
const FILE_FIELD = /^files?(\[\d*\])?$/
const LIMITS = { fields: 100, fieldSize: 64 * 1024 }

/** A multipart body with one file, which is streamed. */
export class UploadForm {
  /** The fields that came before the file, by lower-case name. */
  readonly fields = new Map<string, string>()
  readonly #refused = new AbortController()

  constructor(private readonly exchange: Exchange) {}

  async receive<Result>(receive: (file: FormFile) => Promise<Result>): Promise<Result> {
    const { mediaType, headers } = this.exchange.context.request
    if (mediaType !== 'multipart/form-data') throw this.#noFile()
    const digest = checkedDigest(headers['content-md5'])
    // Shrine takes Content-MD5 for the file's, and HTTP for the whole body's.
    const [ofFile, ofBody] = digest ? [checksumOf('md5', digest), checksumOf('md5', digest)] : []
    const body = bodyChunks(this.exchange, this.#refused.signal)
    let file: Readable | undefined
    let receiving: Promise<Result> | undefined
    async function* contentOf(stream: Readable): AsyncGenerator<Buffer> {
      const chunks = stream.iterator({ destroyOnReturn: false })
      yield* ofFile ? observed(chunks, ofFile) : chunks
      await parsing
      if (ofFile && !ofFile.matches() && !ofBody?.matches()) throw new WrongDigest()
    }
    const parsing = this.#parse(ofBody ? observed(body, ofBody) : body, (stream, filename) => {
      file = stream
      receiving = receive({ filename, content: contentOf(stream) })
      receiving.catch((error) => this.#refused.abort(error))
    })
    try {
      await parsing
    } catch (error) {
      const malformed = new HttpError(400, `the multipart body is malformed: ${messageOf(error)}`)
      const cause = this.#refused.signal.reason ?? (error instanceof HttpError ? error : malformed)
      this.#refused.abort()
      file?.destroy()
      await receiving?.catch(() => {})
      throw cause
    }
    if (!receiving) throw this.#noFile()
    return receiving
  }

  async #parse(
    body: AsyncIterable<Buffer>,
    onFile: (stream: Readable, filename: string | null) => void,
  ): Promise<void> {
    const { signal } = this.#refused
    const type = this.exchange.context.request.headers['content-type'] ?? ''
    const parser = new Busboy({ headers: { 'content-type': type }, limits: LIMITS })
    let hasFile = false
    parser.on('field', (name, value) => hasFile || this.fields.set(String(name).toLowerCase(), value))
    parser.on('file', (name, stream, filename) => {
      // The parser reports the same error, which is where it is dealt with.
      stream.on('error', () => {})
      // A browser sends a part without a name for a file input that was left empty.
      if (filename === '') return void stream.resume()
      if (!FILE_FIELD.test(name)) {
        this.exchange.note({
          warning: `the file in the field ${quoted(String(name))} was not kept; only "file" and "files[]" are`,
        })
        return void stream.resume()
      }
      if (hasFile)
        return this.#refused.abort(
          new ShrineError(400, 'too many files: send each in a request of its own', 'Too Many Files'),
        )
      hasFile = true
      onFile(stream, filename ?? null)
    })
    await pipeline(Readable.from(body), parser, { signal })
    signal.throwIfAborted()
  }

  #noFile(): ShrineError {
    const isText = [...this.fields.keys()].some((name) => FILE_FIELD.test(name))
    return new ShrineError(
      400,
      'the body should be multipart/form-data with a file in the field "file"',
      isText ? 'Upload Not Valid' : 'Upload Not Found',
    )
  }
}
