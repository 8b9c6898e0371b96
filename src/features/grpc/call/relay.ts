import type { ProtocolCall } from '../../../engine/hooks/protocol.js'
import type { CompiledResponse } from '../../../engine/respond/compile-response.js'
import { cutShort } from '../../../engine/respond/faults.js'
import { JSON_TYPE } from '../../../engine/respond/fixed-reply.js'
import { headerOf } from '../../../engine/respond/headers.js'
import type { Proxied, Reply } from '../../../engine/respond/responder.js'
import { chunksOf } from '../../../engine/respond/send.js'
import { Tap } from '../../../engine/respond/tap.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { stringifyJson } from '../../../value/stringify-json.js'
import { child, type Value, type ValueMap } from '../../../value/value.js'
import { decodeMessage } from '../messages/codec.js'
import type { Method } from '../protos/protos.js'
import { httpStatusOf, type Status, statusIn } from '../status.js'
import type { CallWriter } from '../wire/call-writer.js'
import { type ReadAnswer, readAnswer } from '../wire/read-answer.js'
import { addMetadata } from './metadata.js'
import { sendPacked } from './send-packed.js'

/** Sends on an answer that is in the call's dialect already, as an upstream's is, and decodes it for history and recordings. */
export class Relay {
  /** The messages that went upstream after a two-way stream's first, each with how much had come back by then. */
  readonly #later: { request: MockRequest; after: number }[] = []
  #tap: Tap | undefined

  constructor(
    private readonly call: ProtocolCall,
    private readonly writer: CallWriter,
    private readonly method: Method | undefined,
  ) {}

  notePassed(request: MockRequest): void {
    this.#later.push({ request, after: this.#tap?.size ?? 0 })
  }

  send(reply: Reply): void {
    // As a recording of an error has it. HTTP would send this head and then an empty body, which clients refuse.
    const alone = this.#isGrpc(reply) && String(reply.body ?? '') === '' && statusIn(reply.headers)
    if (alone) {
      addMetadata(this.writer.trailers, reply.headers)
      this.writer.end(alone)
    } else {
      this.call.asItIs.send(reply)
    }
  }

  async deliver(reply: Reply, response: CompiledResponse, history: Tap): Promise<void> {
    const { call, method } = this
    this.#tap = method ? new Tap(history.limit) : history
    if (this.#isGrpc(reply)) await this.#relayGrpc(reply, response, this.#tap)
    else if (call.outgoing.headersSent)
      throw new Error('the upstream cannot take over a stream that a pair has begun to answer')
    else await call.asItIs.deliver(reply, response, this.#tap)
    if (!method) return
    const { bytes } = this.#tap
    const answer = bytes && (await this.#read(reply, bytes, method).catch(() => undefined))
    if (!bytes) history.size = this.#tap.size
    else history.add(answer ? stringifyJson(shown(answer, method)) : bytes)
  }

  /** Each has the `grpc` key of its pair as a JSON body. A two-way stream gives one for each message of the client. */
  async decode(proxied: Proxied): Promise<Proxied[]> {
    const { method } = this
    if (!method || !proxied.body) return [proxied]
    const { messages, ends, headers, trailers, status } = await this.#read(proxied.head, proxied.body, method)
    if (!status) throw new Error(`the upstream answered with HTTP status ${proxied.head.status} and no gRPC status`)
    const turns = [{ request: proxied.request, after: 0 }, ...this.#later]
    return turns.map(({ request, after }, index) => {
      const until = turns[index + 1]?.after ?? Number.POSITIVE_INFINITY
      const own = messages.filter((_, at) => (ends[at] ?? 1) > after && (ends[at] ?? 1) <= until)
      const isLast = index === turns.length - 1
      const head: Reply = {
        status: isLast ? httpStatusOf(status.name) : 200,
        headers: addMetadata({ 'content-type': JSON_TYPE }, index === 0 ? headers : {}),
        trailers: () => addMetadata({}, isLast ? trailers : {}),
      }
      const definition = { ...messagesKey(own, method), ...(isLast ? errorKeys(status, method) : {}) }
      return { request, head, pair: proxied.pair, body: Buffer.from(stringifyJson(definition)) }
    })
  }

  #isGrpc({ headers }: Reply): boolean {
    return (
      this.writer.dialect.protocol === 'grpc' && /^application\/grpc/i.test(headerOf(headers, 'content-type') ?? '')
    )
  }

  #read(head: Reply, body: Buffer, method: Method): Promise<ReadAnswer> {
    return readAnswer(head, body, { dialect: this.writer.dialect, method, limit: this.call.services.maxBody })
  }

  /** Through the writer, which knows how a status that comes alone must be sent. */
  async #relayGrpc(reply: Reply, response: CompiledResponse, tap: Tap): Promise<void> {
    const { call, writer } = this
    const early = statusIn(reply.headers)
    const coding = headerOf(reply.headers, 'grpc-encoding')
    addMetadata(early ? writer.trailers : writer.metadata, reply.headers)
    if (call.outgoing.headersSent && coding && coding !== 'identity' && !(coding === 'gzip' && writer.compresses))
      throw new Error(`the upstream compresses with ${coding} in a stream that a pair has begun to answer`)
    writer.compresses = false
    if (coding) writer.metadata['grpc-encoding'] = coding
    async function* tapped(): AsyncGenerator<string | Buffer> {
      for await (const chunk of chunksOf(reply)) {
        tap.add(chunk)
        yield chunk
      }
    }
    if (!early) writer.begin()
    await sendPacked(tapped(), response, { call, writer })
    if (response.fault === 'truncate') return cutShort(call.outgoing, call.signal)
    const trailers = reply.trailers?.()
    addMetadata(writer.trailers, trailers)
    writer.end(statusIn(trailers) ?? early ?? { name: 'INTERNAL', details: 'the answer ended without a status' })
  }
}

function shown({ messages, status }: ReadAnswer, { givesStream }: Method): Value {
  if (messages.length === 0 && status && status.name !== 'OK')
    return { status: status.name, details: status.details ?? '' }
  return givesStream ? messages : (messages[0] ?? {})
}

function messagesKey(messages: Value[], { givesStream }: Method): ValueMap {
  if (givesStream) return { messages }
  return messages[0] === undefined ? {} : { message: messages[0] }
}

function errorKeys({ name, details, rich }: Status, { file }: Method): ValueMap {
  if (name === 'OK') return {}
  const status = rich && decodeMessage(file.root.lookupType('google.rpc.Status'), Buffer.from(rich, 'base64'), 'proto')
  const items = child(status, 'details')
  return { status: name, ...(details ? { details } : {}), ...(items ? { error_details: items } : {}) }
}
