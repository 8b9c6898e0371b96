import { randomBytes } from 'node:crypto'
import { messageOf } from '../../system/errors.js'
import type { Call, LogName, Logs, Miss } from '../entries.js'
import type { SandboxData } from '../sandbox-data.js'
import { addServed, type Served } from '../served.js'
import {
  DEFAULT_SANDBOX,
  LOG_BYTE_BUDGET,
  type LogPage,
  type LogQuery,
  SANDBOX_IDLE_MS,
  type SandboxInfo,
  type Store,
  type StoreEvent,
  type StoreOptions,
  type TraceOf,
} from '../store.js'
import { Connection } from './connection.js'
import { decodeEntry } from './entry-codec.js'
import { LogWriter } from './log-writer.js'
import { ReplicatedSandbox, type Step } from './replicated-sandbox.js'
import {
  AGREE,
  END_SANDBOXES,
  FORGET_SERVED,
  LIST_SANDBOXES,
  PROBE,
  READ_LOG,
  READ_SERVED,
  REMOVE_ENTRIES,
} from './scripts.js'

/** One entry may be fifty megabytes. */
const LONG_READ_MS = 5000
const MOST_READ = 2 ** 31
/** An unused copy of a sandbox is let go after this long, and fetched again if it is needed. */
const COPY_IDLE_MS = 10 * 60 * 1000

/** Stored data has the secret under the name of its first use. */
const SECRET_NAME = 'signing key'

type Listeners = Set<(event: StoreEvent) => void>

/** Lets several servers act as one. */
export class RedisStore implements Store {
  readonly #copies = new Map<string, ReplicatedSandbox>()
  readonly #writer: LogWriter
  readonly #sweeper: NodeJS.Timeout
  #agree: (() => Promise<void>) | undefined

  private constructor(
    private readonly connection: Connection,
    private readonly listeners: Listeners,
    private readonly options: StoreOptions,
  ) {
    const { idleMs = SANDBOX_IDLE_MS, byteBudget = LOG_BYTE_BUDGET, historyLimit } = options
    this.#writer = new LogWriter(connection, { entries: historyLimit, bytes: byteBudget })
    // So that a replica which knows no seq yet does not begin below those that viewers have seen, and has the secret.
    connection.onReturn = () => void this.health()
    this.#sweeper = setInterval(() => this.#sweep(idleMs), Math.min(idleMs, 60_000)).unref()
  }

  static async open(url: string, options: StoreOptions, alert: (message: string) => void): Promise<RedisStore> {
    const listeners: Listeners = new Set()
    let store: RedisStore | undefined
    const onEvent = (message: string): void => {
      const [, topic, seq, sandbox = ''] = /^(\w+) (\d*) (.*)$/.exec(message) ?? []
      if (store) store.#writer.noteSeq(Number(seq ?? 0))
      if (topic === 'agreed') void store?.health()
      for (const listener of topic === 'seq' || topic === 'agreed' ? [] : listeners)
        listener({ sandbox, topic: topic as StoreEvent['topic'], seq: seq ? Number(seq) : undefined })
    }
    store = new RedisStore(await Connection.open(url, onEvent, alert), listeners, options)
    return store
  }

  transact<Result>(sandbox: string, step: (data: SandboxData) => Result, traceOf?: TraceOf<Result>): Promise<Result> {
    return this.#run(sandbox, { step, traceOf })
  }

  peek<Result>(sandbox: string, step: (data: SandboxData) => Result, traceOf?: TraceOf<Result>): Promise<Result> {
    return this.#run(sandbox, { step, traceOf, isPeek: true }).finally(() => this.#dropIfEmpty(sandbox))
  }

  async replace(sandbox: string, fill: (data: SandboxData) => void, logs: readonly (Call | Miss)[]): Promise<void> {
    // An entry that is on its way must not arrive afterwards.
    await this.#writer.flushed()
    const step = (data: SandboxData): void => {
      data.clear()
      fill(data)
    }
    await this.#run(sandbox, { step, logs })
  }

  #run<Result>(sandbox: string, step: Step<Result>): Promise<Result> {
    const copy =
      this.#copies.get(sandbox) ?? new ReplicatedSandbox(sandbox, this.connection, this.#writer, this.options.seed)
    this.#copies.set(sandbox, copy)
    return copy.transact(step).catch((error) => {
      this.#dropIfEmpty(sandbox)
      throw error
    })
  }

  /** Ids that were refused, or only looked at, must not pile up here. */
  #dropIfEmpty(sandbox: string): void {
    if (this.#copies.get(sandbox)?.isEmpty) this.#copies.delete(sandbox)
  }

  append<Name extends LogName>(sandbox: string, log: Name, entry: Logs[Name]): Promise<void> {
    return this.#writer.write(sandbox, log, entry)
  }

  amend(sandbox: string, call: Call): void {
    // The response is on its way already, so there is no one to tell that Redis is down.
    if (call.seq > 0) this.#writer.write(sandbox, 'history', call).catch(() => {})
  }

  async read<Name extends LogName>(
    sandbox: string,
    log: Name,
    { since = 0, limit }: LogQuery = {},
  ): Promise<LogPage<Logs[Name]>> {
    await this.#writer.flushed()
    const newestFirst: (Call | Miss)[] = []
    for (;;) {
      const [before = '+inf', wanted] = [
        newestFirst.at(-1)?.seq,
        Math.min(limit ?? MOST_READ, MOST_READ) - newestFirst.length,
      ]
      const args = [sandbox, log, String(since), String(before), String(wanted)]
      const [dropped, page, hasMore] = await this.connection.run<[string, string[], number]>(
        READ_LOG,
        args,
        limit === undefined || limit > 100 ? LONG_READ_MS : 0,
      )
      for (const member of page) newestFirst.push(decodeEntry(member))
      if (!hasMore) return { entries: newestFirst.reverse() as Logs[Name][], dropped: Number(dropped) }
    }
  }

  async remove(sandbox: string, log: LogName, seqs?: readonly number[]): Promise<void> {
    await this.connection.run(REMOVE_ENTRIES, [sandbox, log, seqs ? 'some' : 'all', ...(seqs ?? []).map(String)])
  }

  async served(): Promise<Served> {
    const served: Served = new Map()
    for (const member of await this.connection.run<string[]>(READ_SERVED, [], LONG_READ_MS)) {
      const [pair, response] = JSON.parse(member) as [string, string]
      addServed(served, pair, [response])
    }
    return served
  }

  async forgetServed(): Promise<void> {
    await this.connection.run(FORGET_SERVED, [])
  }

  reset(sandbox: string): Promise<void> {
    return this.replace(sandbox, this.options.seed, [])
  }

  /**
   * Keeps `held.secret` the same in all replicas, and through resets. Where Redis has none, as after losing its data,
   * the first replica to notice offers its own.
   */
  shareSecret(held: { secret?: string }): Promise<void> {
    this.#agree = async () => {
      held.secret = await this.connection.run<string>(AGREE, [
        SECRET_NAME,
        held.secret ?? randomBytes(32).toString('base64url'),
      ])
    }
    return this.#agree()
  }

  async sandboxes(): Promise<SandboxInfo[]> {
    const listed = await this.connection.run<string[]>(LIST_SANDBOXES, [])
    return listed.flatMap((id, index) => (index % 2 === 0 ? [{ id, lastUsed: Number(listed[index + 1]) }] : []))
  }

  async endSandbox(sandbox: string): Promise<boolean> {
    if (sandbox === DEFAULT_SANDBOX) return false
    this.#copies.delete(sandbox)
    return (await this.connection.run<number>(END_SANDBOXES, [sandbox])) > 0
  }

  async health(): Promise<{ dropped: number; problem?: string }> {
    try {
      const dropped = Number(await this.connection.run(PROBE, [String(this.#writer.highestSeq)]))
      await this.#agree?.()
      return { dropped, problem: await this.connection.subscriptionProblem() }
    } catch (error) {
      return { dropped: 0, problem: messageOf(error) }
    }
  }

  subscribe(listener: (event: StoreEvent) => void): () => void {
    this.listeners.add(listener)
    return () => void this.listeners.delete(listener)
  }

  async close(): Promise<void> {
    clearInterval(this.#sweeper)
    await this.#writer.flushed().catch(() => {})
    this.connection.close()
  }

  #sweep(idleMs: number): void {
    for (const [id, { lastUsed }] of this.#copies) if (lastUsed < Date.now() - COPY_IDLE_MS) this.#copies.delete(id)
    // If Redis is away, the next sweep does it.
    this.connection.run(END_SANDBOXES, ['', String(Date.now() - idleMs)]).catch(() => {})
  }
}
