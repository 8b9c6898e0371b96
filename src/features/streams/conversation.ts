import type { WebSocket } from 'ws'
import type { SocketMessage } from '../../api/index.js'
import { sleep } from '../../engine/respond/delay.js'
import type { Exchange } from '../../engine/respond/responder.js'
import type { Context } from '../../language/context.js'
import type { Render } from '../../language/template/expression.js'
import { messageOf } from '../../system/errors.js'
import { MessageLog } from './message-log.js'
import { type Rule, readMessage } from './websocket-rules.js'

export interface Script {
  open: Render[]
  rules: Rule[]
}

const GOING_AWAY = 1001
const INTERNAL_ERROR = 1011
const LONGEST_REASON = 123
/** Reading pauses while this many bytes of messages wait for their turn. */
const LONGEST_BACKLOG = 2 ** 20
const MESSAGE_OVERHEAD = 1024

/** One open WebSocket. It answers messages one at a time, in the order in which they came. */
export class Conversation {
  readonly #log: MessageLog
  #turn: Promise<void> = Promise.resolve()
  #backlog = 0
  #hasClosed = false

  constructor(
    private readonly client: WebSocket,
    private readonly exchange: Exchange,
    private readonly script: Script,
  ) {
    this.#log = new MessageLog(exchange)
  }

  begin(): void {
    const { client, exchange } = this
    const goAway = (): void => this.#close(GOING_AWAY, 'the server is shutting down')
    exchange.services.signal.addEventListener('abort', goAway)
    client.on('message', (bytes: Buffer, isBinary) => this.#receive(bytes, isBinary))
    client.on('error', (error) => this.#log.flush({ error: error.message }))
    client.on('close', (code, reason) => {
      exchange.services.signal.removeEventListener('abort', goAway)
      this.#log.flush(this.#hasClosed ? {} : { close: { by: 'client', code, reason: reason.toString() } })
    })
    this.#enqueue(0, async () => {
      for (const render of this.script.open) await this.#send(render(exchange.context))
    })
  }

  #receive(bytes: Buffer, isBinary: boolean): void {
    const logged = this.#log.add('in', bytes, isBinary)
    this.#enqueue(bytes.length + MESSAGE_OVERHEAD, () => this.#answer(bytes, isBinary, logged))
  }

  #enqueue(weight: number, work: () => Promise<void>): void {
    this.#backlog += weight
    if (this.#backlog > LONGEST_BACKLOG) this.client.pause()
    this.#turn = this.#turn
      .then(() => (this.#hasClosed ? undefined : work()))
      .catch((error) => {
        this.#log.flush({ error: this.exchange.describeFailure(error) })
        this.#close(INTERNAL_ERROR, messageOf(error))
      })
      .then(() => {
        this.#backlog -= weight
        if (this.client.isPaused && this.#backlog <= LONGEST_BACKLOG) this.client.resume()
      })
  }

  /** A message that came just before the client left still has its transitions applied. */
  async #answer(bytes: Buffer, isBinary: boolean, logged: SocketMessage): Promise<void> {
    const message = readMessage(bytes.toString())
    const index = this.script.rules.findIndex((rule) => rule.matches(message))
    const rule = this.script.rules[index]
    this.#log.matched(logged, rule ? index : null)
    if (!rule) return
    const render = (context: Context): { texts: string[]; reason: string; wait: number } => ({
      texts: rule.send.map((text) => text(context)),
      reason: rule.close?.reason(context) ?? '',
      wait: rule.delay?.(context) ?? 0,
    })
    const { changes, rendered } = await this.exchange.transition((context) => rule.transitions?.(context), render, {
      message: message.value,
    })
    if (changes) this.#log.transitioned(logged, changes)
    if (rendered.wait > 0) await sleep(rendered.wait, this.exchange.signal).catch(() => {})
    // Decoding may have damaged a binary message, so its echo is made from the bytes.
    for (const text of rendered.texts) await this.#send(isBinary && text === message.text ? bytes : text)
    if (rule.close) this.#close(rule.close.code, rendered.reason)
  }

  /** Resolves once the message has left, so a client that does not read holds back further ones. */
  async #send(content: string | Buffer): Promise<void> {
    if (this.client.readyState !== this.client.OPEN) return
    const binary = typeof content !== 'string'
    const bytes = binary ? content : Buffer.from(content)
    this.#log.add('out', bytes, binary)
    await new Promise((sent) => this.client.send(bytes, { binary }, sent))
  }

  #close(code: number, fullReason: string): void {
    if (this.client.readyState !== this.client.OPEN) return
    const { read } = new TextEncoder().encodeInto(fullReason, new Uint8Array(LONGEST_REASON))
    const reason = fullReason.slice(0, read)
    this.#hasClosed = true
    this.#log.flush({ close: { by: 'server', code, reason } })
    this.client.close(code, reason)
  }
}
