import type { ServerResponse } from 'node:http'
import type { Socket } from 'node:net'

/** Node's own note of the response that is being written on a connection. */
export type HttpSocket = Socket & { _httpMessage?: ServerResponse | null }

const FIRST_CHECK_MS = 10
const LONGEST_PAUSE_MS = 5000

/** Every response begins so. */
const STATUS_LINE = 'HTTP/1.1 '
const MOST_ZEROS = 4

/**
 * A client that has ended its side may be waiting for the answer, as `nc` does, or may have left. TCP tells which only
 * once something is sent, since the system of a client that has left answers with a reset. So while an answer is due,
 * bytes that change nothing go out one by one: the start of the status line, or zeros before a chunk's size.
 */
export function onClientEnd(this: HttpSocket): void {
  let early = 0
  let zeros = 0
  const { write } = this
  const withoutEarly = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const unsent = chunk.slice(early)
    early = Math.max(0, early - chunk.length)
    return Reflect.apply(write, this, [unsent, ...rest])
  }
  const probe = (response: ServerResponse): string => {
    if (!response.headersSent) return early < STATUS_LINE.length ? STATUS_LINE.charAt(early++) : ''
    return response.chunkedEncoding && !response.writableEnded && early === 0 && zeros++ < MOST_ZEROS ? '0' : ''
  }
  const check = (pause: number): void => {
    if (!this._httpMessage || !this.writable) return
    this.write = withoutEarly
    if (this.writableLength === 0) Reflect.apply(write, this, [probe(this._httpMessage)])
    setTimeout(check, pause, Math.min(pause * 2, LONGEST_PAUSE_MS)).unref()
  }
  if (this._httpMessage) setTimeout(check, FIRST_CHECK_MS, FIRST_CHECK_MS).unref()
}
