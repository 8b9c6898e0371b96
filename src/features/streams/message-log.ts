import { StringDecoder } from 'node:string_decoder'
import type { CallNotes, SocketMessage } from '../../api/index.js'
import type { Exchange } from '../../engine/respond/responder.js'
import type { StateChanges } from '../../store/change-state.js'
import { mapValues } from '../../value/value.js'

const MOST_MESSAGES = 200
const LONGEST_MESSAGE = 4096
const FLUSH_MS = 50

/**
 * The newest messages of a WebSocket, in its history entry. The entry holds this very list, so it is always current;
 * the store, which measures the whole entry each time, is told of changes only now and then.
 */
export class MessageLog {
  readonly #messages: SocketMessage[] = []
  #dropped = 0
  #timer: NodeJS.Timeout | undefined

  constructor(private readonly exchange: Exchange) {
    this.flush()
  }

  add(direction: 'in' | 'out', bytes: Buffer, isBinary: boolean): SocketMessage {
    const message: SocketMessage = { direction, time: new Date().toISOString(), size: bytes.length }
    if (this.#messages.push(message) > MOST_MESSAGES) {
      this.#messages.shift()
      this.#dropped++
    }
    const head = bytes.subarray(0, LONGEST_MESSAGE)
    this.#amend(message, isBinary ? { data_base64: head.toString('base64') } : { data: startOf(bytes) })
    return message
  }

  matched(message: SocketMessage, rule: number | null): void {
    this.#amend(message, { rule })
  }

  /** A transition may hold a whole message, so its values are cut short too. */
  transitioned(message: SocketMessage, changes: StateChanges): void {
    const transitions = mapValues(changes, (value) => (typeof value === 'string' ? startOf(Buffer.from(value)) : value))
    this.#amend(message, { transitions })
  }

  #amend(message: SocketMessage, fields: Partial<SocketMessage>): void {
    Object.assign(message, fields)
    this.#timer ??= setTimeout(() => this.flush(), FLUSH_MS).unref()
  }

  /** Tells the store now, along with further fields of the entry. */
  flush(fields: CallNotes = {}): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    if (this.exchange.services.signal.aborted) return
    this.exchange.note({ messages: this.#messages, messages_dropped: this.#dropped, ...fields })
  }
}

/** The decoder leaves out a character that the cut has split. */
function startOf(text: Buffer): string {
  return new StringDecoder().write(text.subarray(0, LONGEST_MESSAGE))
}
