import { once } from 'node:events'
import { Readable } from 'node:stream'
import type { ProtocolCall } from '../../../engine/hooks/protocol.js'
import { timerMs } from '../../../engine/respond/delay.js'
import { type Awaitable, andThen } from '../../../system/awaitable.js'
import { toText } from '../../../value/stringify-json.js'
import type { Value } from '../../../value/value.js'
import { isHealthCheck } from '../health.js'
import { encodeMessage, inFormat } from '../messages/codec.js'
import type { Method } from '../protos/protos.js'
import { OK, StatusError, statusOfError } from '../status.js'
import { CallWriter } from '../wire/call-writer.js'
import { type Dialect, encodingHeaderOf, timeoutOf } from '../wire/dialect.js'
import { type Frame, frameOf, framesFrom } from '../wire/frames.js'
import { bodyInQuery, framesOfBody, type Reading, readMessages } from '../wire/read-messages.js'
import { awaitCancellation } from './await-cancellation.js'
import { CallOutlet } from './call-outlet.js'
import { DecodedRequest } from './decoded-request.js'
import { drained } from './send-packed.js'

/** One gRPC call, from its head to its status. */
export class ServedCall {
  readonly #writer: CallWriter
  readonly #coding: string | undefined

  constructor(
    private readonly call: ProtocolCall,
    private readonly dialect: Dialect,
  ) {
    const { incoming, request } = call
    const coding = request.method === 'GET' ? request.query.compression : incoming.headers[encodingHeaderOf(dialect)]
    this.#coding = coding === undefined || coding === 'identity' ? undefined : toText(coding)
    this.#writer = new CallWriter(call, dialect)
    this.#writer.compresses = this.#coding === 'gzip'
  }

  /** Has the pairs answer. A two-way stream asks them for each message; any other call, once. */
  askPairs(method: Method): Promise<void> {
    if (method.givesStream && isHealthCheck(method.name)) return this.#within(() => this.#watchHealth(method))
    return this.#within(() =>
      method.takesStream && method.givesStream ? this.#askForEach(method) : this.#askOnce(method),
    )
  }

  /** For a method that no .proto file gives. A proxy, or a pair with the exact bytes, can still answer it. */
  askUndecoded(why: Error): Promise<void> {
    return this.#within(async () => this.call.askAsSent(new CallOutlet(this.call, this.#writer, why)))
  }

  /** Answers each message without the pairs, and so without an entry in the history. */
  answerEach(method: Method, answer: (message: Value) => Value): Promise<void> {
    const writer = this.#writer
    return this.#within(async () => {
      for await (const frame of this.#frames()) {
        const [message = {}] = await readMessages([frame], this.#reading(method))
        if (writer.isOver) return
        const encoded = encodeMessage(method.output, answer(message))
        writer.write(writer.pack(inFormat(method.output, encoded, this.dialect.format)))
        await drained(this.call)
      }
      writer.end(OK)
    })
  }

  async #within(serve: () => Awaitable<void>): Promise<void> {
    const timeout = timeoutOf(this.call.incoming.headers)
    const expire = (): void =>
      this.#writer.end({ name: 'DEADLINE_EXCEEDED', details: 'the deadline passed before the answer was complete' })
    const deadline = timeout === undefined ? undefined : setTimeout(expire, timerMs(timeout))
    try {
      const pending = serve()
      if (pending) await pending
    } catch (error) {
      const status = statusOfError(error)
      if (!this.#writer.isOver)
        this.call.services.log(`${this.call.request.path} refused with ${status.name}: ${status.details}`)
      this.#writer.end(status)
    } finally {
      clearTimeout(deadline)
    }
  }

  /** It makes no promise where nothing has to be waited for, which shows in the benchmark. */
  #askOnce(method: Method): Awaitable<void> {
    const { call } = this
    return andThen(call.readBody(), (body) => {
      this.#writer.isRequestRead = true
      if (method.takesStream) return awaitCancellation(call.incoming).then(() => this.#askWith(method, body))
      return this.#askWith(method, body)
    })
  }

  #askWith(method: Method, body: Buffer): Awaitable<void> {
    const { call, dialect } = this
    const frames = framesOfBody(dialect, call.request.method === 'GET' ? bodyInQuery(call.request) : body, this.#coding)
    if (!method.takesStream && frames.length !== 1)
      throw new StatusError('UNIMPLEMENTED', `${method.name} takes one message, but the client sent ${frames.length}`)
    return andThen(readMessages(frames, this.#reading(method)), (messages) => {
      // A stream that was cancelled, or ran past its deadline, is not a whole request.
      if (method.takesStream && this.#writer.isOver) return
      const request = new DecodedRequest(call.request, method, method.takesStream ? messages : (messages[0] ?? null))
      const sent = (): Readable => Readable.from([body], { objectMode: false })
      return call.ask(request, sent, new CallOutlet(call, this.#writer, method))
    })
  }

  /** It lasts as long as the stream, so that the deadline still ends that. */
  async #watchHealth(method: Method): Promise<void> {
    await this.#askOnce(method)
    const { signal } = this.call
    if (!this.#writer.isOver && !signal.aborted) await once(signal, 'abort')
  }

  async #askForEach(method: Method): Promise<void> {
    const { call } = this
    const outlet = new CallOutlet(call, this.#writer, method)
    const frames = this.#frames()
    const decode = async (frame: Frame): Promise<DecodedRequest> => {
      const [message = null] = await readMessages([frame], this.#reading(method))
      return new DecodedRequest(call.request, method, message)
    }
    /** A proxy takes the rest of the stream along with the message that it was chosen for. */
    async function* fromHereOn(first: Frame): AsyncGenerator<Buffer> {
      yield frameOf(first)
      for await (const frame of frames) {
        if (call.services.record) outlet.relay.notePassed(await decode(frame))
        yield frameOf(frame)
      }
    }
    // Not "for await", which would close the frames that a proxy is still reading.
    for (let next = await frames.next(); !next.done && !this.#writer.isOver; next = await frames.next()) {
      const frame = next.value
      await call.ask(await decode(frame), () => Readable.from(fromHereOn(frame), { objectMode: false }), outlet)
      if (this.#writer.isOver) return
      await drained(call)
    }
    this.#writer.end(OK)
  }

  async *#frames(): AsyncGenerator<Frame> {
    const { call, dialect } = this
    if ('stream' in call.incoming && dialect.protocol !== 'web-text')
      yield* framesFrom(call.rawBody(), call.services.maxBody)
    else yield* framesOfBody(dialect, await call.readBody(), this.#coding)
  }

  #reading({ input }: Method): Reading {
    return { type: input, format: this.dialect.format, coding: this.#coding, limit: this.call.services.maxBody }
  }
}
