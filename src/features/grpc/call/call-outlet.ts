import type { Outlet, ProtocolCall } from '../../../engine/hooks/protocol.js'
import type { CompiledResponse } from '../../../engine/respond/compile-response.js'
import { cutShort } from '../../../engine/respond/faults.js'
import { headerOf } from '../../../engine/respond/headers.js'
import type { Proxied, Reply } from '../../../engine/respond/responder.js'
import { chunksOf } from '../../../engine/respond/send.js'
import type { Tap } from '../../../engine/respond/tap.js'
import { isJsonType, mediaTypeOf } from '../../../request/media-type.js'
import { messageOf } from '../../../system/errors.js'
import { parseJson } from '../../../value/parse-json.js'
import { child, type Value } from '../../../value/value.js'
import { isHealthCheck, SERVING } from '../health.js'
import { encodeMessage, inFormat } from '../messages/codec.js'
import type { Method } from '../protos/protos.js'
import type { EncodedReply } from '../response/grpc-kind.js'
import { OK, type Status, statusForHttp, statusIn, statusOfError } from '../status.js'
import type { CallWriter } from '../wire/call-writer.js'
import { addMetadata } from './metadata.js'
import { Relay } from './relay.js'
import { sendPacked } from './send-packed.js'

const WIRE_TYPE = /^application\/(grpc|connect\+|proto$)/i

/** Turns the replies of pairs into messages and a status. Any kind of response that gives JSON will do. */
export class CallOutlet implements Outlet {
  #relay: Relay | undefined

  /** `method` is an Error where the .proto files give none, and says why. */
  constructor(
    private readonly call: ProtocolCall,
    private readonly writer: CallWriter,
    private readonly method: Method | Error,
  ) {}

  get relay(): Relay {
    this.#relay ??= new Relay(this.call, this.writer, this.method instanceof Error ? undefined : this.method)
    return this.#relay
  }

  decodeProxied(proxied: Proxied): Promise<Proxied[]> {
    return this.relay.decode(proxied)
  }

  /** Answers a health check that no pair has. A Watch stays open, since a client takes its end for a failure. */
  answerItself(): boolean {
    const { method, writer } = this
    if (method instanceof Error || !isHealthCheck(method.name)) return false
    const message = this.#pack([encodeMessage(method.output, SERVING)])
    if (method.givesStream) writer.write(message)
    else writer.end(OK, message)
    return true
  }

  miss({ body }: Reply): void {
    const explanation = String(body).trimEnd()
    // A new pair is no remedy while the method is unknown.
    const details =
      this.method instanceof Error
        ? `${explanation.replace(/"mockctl generate".*$/, '').trimEnd()}\n\n${this.method.message}`
        : explanation
    this.writer.end({ name: 'UNIMPLEMENTED', details })
  }

  send(reply: EncodedReply): void {
    const { writer } = this
    if (writer.isOver) return
    if (!reply.encoded && this.#isInDialect(reply)) {
      this.relay.send(reply)
      return
    }
    try {
      const status = this.#takeHead(reply)
      const messages = this.#hasMessages(reply, status)
        ? (reply.encoded ?? this.#encode(String(reply.plainBody ?? reply.body ?? '')))
        : undefined
      this.#conclude(status, messages && this.#pack(messages))
    } catch (error) {
      writer.end(statusOfError(error))
    }
  }

  async deliver(reply: EncodedReply, response: CompiledResponse, tap: Tap): Promise<void> {
    const { writer, call } = this
    if (!reply.encoded && (response.forwards || this.#isInDialect(reply)))
      return this.relay.deliver(reply, response, tap)
    const status = this.#takeHead(reply)
    if (this.#hasMessages(reply, status)) {
      writer.begin()
      await sendPacked(this.#packedStream(reply, tap), response, { call, writer })
    } else {
      for await (const chunk of chunksOf(reply)) tap.add(chunk)
    }
    if (response.fault === 'truncate') return cutShort(call.outgoing, call.signal)
    this.#conclude(status, undefined)
  }

  #isInDialect({ headers }: Reply): boolean {
    if (this.call.outgoing.headersSent) return false
    const type = headerOf(headers, 'content-type') ?? ''
    const mayBeJson = this.writer.dialect.protocol === 'connect-unary' && this.method instanceof Error
    return WIRE_TYPE.test(type) || (mayBeJson && isJsonType(mediaTypeOf(type)))
  }

  /** Gives the status, if the reply names one. */
  #takeHead({ status, headers, trailers, body }: Reply): Status | undefined {
    const trailing = trailers?.()
    addMetadata(this.writer.metadata, headers)
    addMetadata(this.writer.trailers, trailing)
    const named = statusIn(trailing) ?? statusIn(headers)
    if (named || status < 300) return named
    return { name: statusForHttp(status), details: errorTextOf(body) }
  }

  #hasMessages(reply: Reply, status: Status | undefined): boolean {
    return reply.status < 300 && (!status || status.name === 'OK' || this.#declared.givesStream)
  }

  /** A two-way stream stays open for the next message, unless the reply names a status. */
  #conclude(status: Status | undefined, last: Buffer | undefined): void {
    const { method, writer } = this
    if (status || method instanceof Error || !method.takesStream || !method.givesStream) writer.end(status ?? OK, last)
    else writer.write(last)
  }

  get #declared(): Method {
    if (this.method instanceof Error) throw this.method
    return this.method
  }

  #encode(text: string): Buffer[] {
    const { output, givesStream } = this.#declared
    if (text.trim() === '') return []
    const json = jsonOf(text)
    return (givesStream && Array.isArray(json) ? json : [json]).map((message) => encodeMessage(output, message))
  }

  #pack(messages: Buffer[]): Buffer | undefined {
    const { output, givesStream } = this.#declared
    const pack = (message: Buffer): Buffer => this.writer.pack(inFormat(output, message, this.writer.dialect.format))
    if (!givesStream) return pack(messages[0] ?? Buffer.alloc(0))
    return messages.length > 0 ? Buffer.concat(messages.map(pack)) : undefined
  }

  /** A streamed reply has a message on each line, unless it is one JSON document. */
  async *#packedStream(reply: EncodedReply, tap: Tap): AsyncGenerator<Buffer> {
    const { givesStream } = this.#declared
    const hasLines = givesStream && !isJsonType(mediaTypeOf(headerOf(reply.headers, 'content-type')))
    const decoder = new TextDecoder()
    const packEach = (messages: Buffer[]): Buffer[] =>
      (givesStream ? messages.map((message) => [message]) : [messages]).flatMap((some) => this.#pack(some) ?? [])
    let text = ''
    for await (const chunk of chunksOf(reply)) {
      tap.add(chunk)
      text += typeof chunk === 'string' ? chunk : decoder.decode(chunk, { stream: true })
      const lines = hasLines ? text.split('\n') : [text]
      text = lines.pop() ?? ''
      for (const line of lines) yield* packEach(this.#encode(line))
    }
    yield* packEach(reply.encoded ?? this.#encode(text))
  }
}

function jsonOf(text: string): Value {
  try {
    return parseJson(text)
  } catch (error) {
    throw new Error(`the response to a gRPC call must be "grpc" or JSON: ${messageOf(error)}`)
  }
}

/** The `message` of a JSON error, or else the whole text. */
function errorTextOf(body: Reply['body']): string {
  const text = typeof body === 'string' || Buffer.isBuffer(body) ? String(body).trim() : ''
  try {
    const message = child(parseJson(text), 'message')
    return typeof message === 'string' ? message : text
  } catch {
    return text
  }
}
