import type { Socket } from 'node:net'
import type { Store } from '../../store/store.js'
import { codeOf, HttpError, messageOf } from '../../system/errors.js'
import { type Listener, listen } from './listen.js'

const MAX_PORTS = 1000

/** Ports on which all traffic belongs to one sandbox. Each closes when its sandbox ends, on whichever replica. */
export class SandboxPorts {
  readonly #listeners = new Map<string, Promise<Listener>>()
  readonly #sandboxes = new Map<number | undefined, string>()
  /** A store with a subscriber does more for each request, so there is one only while a port is open. */
  #unsubscribe: (() => void) | undefined

  constructor(
    private readonly store: Store,
    private readonly host: string | undefined,
    private readonly accept: (socket: Socket) => void,
  ) {}

  /** The sandbox on whose port a request came. */
  sandboxOf(message: { socket: { localPort?: number } | null }): string | undefined {
    return this.#sandboxes.size === 0 ? undefined : this.#sandboxes.get(message.socket?.localPort)
  }

  portOf(sandbox: string): number | undefined {
    for (const [port, owner] of this.#sandboxes) if (owner === sandbox) return port
    return undefined
  }

  /** A sandbox that has a port keeps it. 0 takes any free one. */
  async open(sandbox: string, wanted: number): Promise<number> {
    const { port } = await (this.#listeners.get(sandbox) ?? this.#listen(sandbox, wanted))
    if (wanted !== 0 && wanted !== port) throw new HttpError(409, `the sandbox "${sandbox}" has port ${port} already`)
    return port
  }

  async close(sandbox: string): Promise<void> {
    const opening = this.#listeners.get(sandbox)
    this.#forget(sandbox)
    const listener = await opening?.catch(() => undefined)
    await listener?.close()
    // Not before, or the last requests would land in the default sandbox.
    if (listener && this.#sandboxes.get(listener.port) === sandbox) this.#sandboxes.delete(listener.port)
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.#listeners.keys()].map((sandbox) => this.close(sandbox)))
  }

  #listen(sandbox: string, port: number): Promise<Listener> {
    if (this.#listeners.size >= MAX_PORTS)
      throw new HttpError(429, '1,000 sandboxes have a port; end some with DELETE /_control/sandboxes/:id')
    this.#unsubscribe ??= this.store.subscribe((event) => {
      if (event.topic === 'sandboxes' && this.#listeners.has(event.sandbox)) void this.#closeIfEnded(event.sandbox)
    })
    const opening = listen(port, this.host, this.accept).then(
      (listener) => {
        this.#sandboxes.set(listener.port, sandbox)
        return listener
      },
      (error) => {
        this.#forget(sandbox)
        throw new HttpError(409, codeOf(error) === 'EADDRINUSE' ? `port ${port} is in use` : messageOf(error))
      },
    )
    this.#listeners.set(sandbox, opening)
    return opening
  }

  async #closeIfEnded(sandbox: string): Promise<void> {
    const living = await this.store.sandboxes().catch(() => undefined)
    if (living && !living.some(({ id }) => id === sandbox)) await this.close(sandbox)
  }

  #forget(sandbox: string): void {
    this.#listeners.delete(sandbox)
    if (this.#listeners.size > 0) return
    this.#unsubscribe?.()
    this.#unsubscribe = undefined
  }
}
