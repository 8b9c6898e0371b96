import type { ServerResponse } from 'node:http'
import type { ProtocolCall } from '../../../engine/hooks/protocol.js'
import { JSON_TYPE } from '../../../engine/respond/fixed-reply.js'
import { sendHead } from '../../../engine/respond/send.js'
import { NO_BYTES } from '../../../request/read-body.js'
import type { Headers } from '../../../store/entries.js'
import { loadOnDemand } from '../../../system/load-on-demand.js'
import { httpStatusOf, type Status, statusHeaders } from '../status.js'
import { type Dialect, encodingHeaderOf } from './dialect.js'
import { connectEnding, connectError, webEnding } from './endings.js'
import { COMPRESSED, frameOf } from './frames.js'

const zlib = loadOnDemand<typeof import('node:zlib')>('node:zlib')

/** Node adds `endStream` to a copy of this if it is missing, which shows in the benchmark. */
const WITH_TRAILERS = { waitForTrailers: true, sendDate: false, endStream: false }

/** Writes the answering side of one call in its dialect. Names of metadata must be in lower case. */
export class CallWriter {
  /** Sent before the first message. */
  readonly metadata: Headers = {}
  readonly trailers: Headers = {}
  /** A client that compresses is answered in kind. */
  compresses = false
  /** Otherwise the rest of the request is discarded when the call ends. */
  isRequestRead = false
  #hasEnded = false

  constructor(
    private readonly call: ProtocolCall,
    readonly dialect: Dialect,
  ) {}

  get isOver(): boolean {
    const { outgoing } = this.call
    return (
      this.#hasEnded ||
      outgoing.writableEnded ||
      ('stream' in outgoing ? outgoing.stream.closed || outgoing.stream.destroyed : outgoing.destroyed)
    )
  }

  /** The bytes that carry one message. */
  pack(message: Buffer): Buffer {
    const payload = this.compresses ? zlib().gzipSync(message) : message
    if (this.dialect.protocol === 'connect-unary') return payload
    return this.#asSent(frameOf({ flags: this.compresses ? COMPRESSED : 0, payload }))
  }

  /** Sends the head, unless it has gone. */
  begin(): void {
    const { outgoing } = this.call
    if (outgoing.headersSent) return
    const headers = this.#head(this.dialect.contentType)
    if (this.compresses) headers[encodingHeaderOf(this.dialect)] = 'gzip'
    // Going past Node's response object shows in the benchmark. It still sends the trailers.
    if (this.dialect.protocol === 'grpc' && 'stream' in outgoing) outgoing.stream.respond(headers, WITH_TRAILERS)
    else sendHead(outgoing, { status: 200, headers: this.call.withCors(headers) })
  }

  /** Sends packed messages, and leaves the call open. */
  write(packed: Buffer | undefined): void {
    this.begin()
    if (packed) (this.call.outgoing as ServerResponse).write(packed)
  }

  /** Ends the call, after these last packed messages. It does nothing if the call is over, and never throws. */
  end(status: Status, last?: Buffer): void {
    if (this.isOver) return
    this.#hasEnded = true
    try {
      const { protocol } = this.dialect
      if (protocol === 'grpc') this.#endWithTrailers(status, last)
      else if (protocol === 'connect-unary' && status.name !== 'OK') this.#refuse(status)
      else this.#endInBody(status, last)
      if (!this.isRequestRead) this.call.incoming.resume()
    } catch {
      this.call.outgoing.destroy()
    }
  }

  #endInBody(status: Status, last: Buffer = NO_BYTES): void {
    const { protocol } = this.dialect
    const ending =
      protocol === 'connect-unary'
        ? NO_BYTES
        : (protocol === 'connect-stream' ? connectEnding : webEnding)(status, this.trailers)
    this.begin()
    this.call.outgoing.end(Buffer.concat([last, this.#asSent(ending)]))
  }

  #endWithTrailers(status: Status, last: Buffer | undefined): void {
    const { outgoing } = this.call
    const trailers = Object.assign(statusHeaders(status), this.trailers)
    // Clients retry only a call whose status came without a head before it.
    if ('stream' in outgoing && !outgoing.headersSent && !last && Object.keys(this.metadata).length === 0) {
      outgoing.stream.respond({ ...this.#head(this.dialect.contentType), ...trailers }, { endStream: true })
      return
    }
    this.begin()
    outgoing.addTrailers(trailers)
    if ('stream' in outgoing) outgoing.stream.end(last)
    else outgoing.end(last)
  }

  #refuse(status: Status): void {
    const { outgoing } = this.call
    if (outgoing.headersSent) return void outgoing.destroy()
    sendHead(outgoing, { status: httpStatusOf(status.name), headers: this.call.withCors(this.#head(JSON_TYPE)) })
    outgoing.end(JSON.stringify(connectError(status)))
  }

  #head(contentType: string): Headers {
    const headers: Headers = { 'content-type': contentType, ...this.metadata }
    const { protocol } = this.dialect
    if (protocol === 'grpc' && 'grpc-encoding' in this.call.incoming.headers)
      headers['grpc-accept-encoding'] = 'identity,deflate,gzip'
    if (protocol === 'connect-unary')
      for (const [name, value] of Object.entries(this.trailers)) headers[`trailer-${name}`] = value
    return headers
  }

  #asSent(bytes: Buffer): Buffer {
    return this.dialect.protocol === 'web-text' ? Buffer.from(bytes.toString('base64')) : bytes
  }
}
