import { StringDecoder } from 'node:string_decoder'
import type { ValueMap } from '../../data/value.js'
import type { Exchange } from '../responder.js'

export type LoggedMessage = ValueMap

const MOST_MESSAGES = 200
const LONGEST_MESSAGE = 4096
const FLUSH_MS = 50

/**
 * The newest messages of a WebSocket, in its history entry. The entry holds this very list, so it is always current;
 * the store, which measures the whole entry each time, is told of changes only now and then.
 */
export class MessageLog {
  readonly #messages: LoggedMessage[] = []
  #dropped = 0
  #timer: NodeJS.Timeout | undefined

  constructor(private readonly exchange: Exchange) {
    this.flush()
  }

  add(direction: 'in' | 'out', bytes: Buffer, isBinary: boolean): LoggedMessage {
    const kept = bytes.subarray(0, LONGEST_MESSAGE)
    const message: LoggedMessage = { direction, time: new Date().toISOString(), size: bytes.length }
    if (this.#messages.push(message) > MOST_MESSAGES) {
      this.#messages.shift()
      this.#dropped++
    }
    // The decoder leaves out a character that the cut has split.
    this.amend(message, isBinary ? { data_base64: kept.toString('base64') } : { data: new StringDecoder().write(kept) })
    return message
  }

  amend(message: LoggedMessage, fields: ValueMap): void {
    Object.assign(message, fields)
    this.#timer ??= setTimeout(() => this.flush(), FLUSH_MS).unref()
  }

  /** Tells the store now, along with further fields of the entry. */
  flush(fields: ValueMap = {}): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    if (this.exchange.services.signal.aborted) return
    this.exchange.note({ messages: this.#messages, messages_dropped: this.#dropped, ...fields })
  }
}
