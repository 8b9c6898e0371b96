import type { Socket } from 'node:net'

interface Watch {
  /** Zero for none. */
  timeoutMs: number
  quietMs: number
  /** All bytes in and out at the last look. */
  bytes: number
}

/**
 * Runs the timeouts of many sockets on one clock. Node's HTTP server makes a new timer after each response, to close an
 * idle connection, which costs a twentieth of the throughput. Here a timeout may come up to two steps late.
 */
export class CoarseTimeouts {
  readonly #watches = new Map<Socket, Watch>()
  readonly #clock: NodeJS.Timeout

  constructor(private readonly stepMs: number) {
    this.#clock = setInterval(() => this.#look(), stepMs).unref()
  }

  adopt(socket: Socket): void {
    const watch = { timeoutMs: 0, quietMs: 0, bytes: -1 }
    this.#watches.set(socket, watch)
    socket.once('close', () => this.#watches.delete(socket))
    socket.setTimeout = (timeoutMs, onTimeout) => {
      watch.timeoutMs = timeoutMs
      watch.bytes = -1
      return onTimeout ? socket.once('timeout', onTimeout) : socket
    }
  }

  close(): void {
    clearInterval(this.#clock)
  }

  #look(): void {
    for (const [socket, watch] of this.#watches) {
      if (watch.timeoutMs === 0) continue
      const bytes = socket.bytesRead + socket.bytesWritten
      watch.quietMs = bytes === watch.bytes ? watch.quietMs + this.stepMs : 0
      watch.bytes = bytes
      if (watch.quietMs < watch.timeoutMs) continue
      watch.timeoutMs = 0
      socket.emit('timeout')
    }
  }
}
