import { type Call, type LogName, type Logs, logOf, type Miss } from './entries.js'
import { MemoryLog, type Totals } from './memory-log.js'
import type { SandboxData } from './sandbox-data.js'
import { addServed, type Served } from './served.js'
import {
  DEFAULT_SANDBOX,
  LOG_BYTE_BUDGET,
  type LogPage,
  type LogQuery,
  MAX_SANDBOXES,
  newData,
  SANDBOX_IDLE_MS,
  type SandboxInfo,
  type Store,
  type StoreEvent,
  type StoreOptions,
  type TraceOf,
  tooManySandboxes,
} from './store.js'

interface Sandbox {
  data: SandboxData
  logs: { [Name in LogName]: MemoryLog<Logs[Name]> }
  lastUsed: number
}

export class MemoryStore implements Store {
  readonly #sandboxes = new Map<string, Sandbox>()
  readonly #listeners = new Set<(event: StoreEvent) => void>()
  readonly #totals: Totals = { bytes: 0, dropped: 0 }
  readonly #served: Served = new Map()
  readonly #byteBudget: number
  readonly #sweeper: NodeJS.Timeout
  #seq = 0

  constructor(private readonly options: StoreOptions) {
    const { idleMs = SANDBOX_IDLE_MS, byteBudget = LOG_BYTE_BUDGET } = options
    this.#byteBudget = byteBudget
    this.#sweeper = setInterval(() => this.#endIdle(Date.now() - idleMs), Math.min(idleMs, 60_000)).unref()
    this.#open(DEFAULT_SANDBOX)
  }

  transact<Result>(sandbox: string, step: (data: SandboxData) => Result, traceOf?: TraceOf<Result>): Result {
    const { data } = this.#open(sandbox)
    const before = this.#listeners.size > 0 ? data.visibleRevision : undefined
    const result = step(data)
    if (before !== undefined && data.visibleRevision !== before) this.#emit(sandbox, 'data')
    const trace = traceOf?.(result)
    if (trace) {
      addServed(this.#served, trace.call.pair, trace.served)
      this.append(sandbox, 'history', trace.call)
    }
    return result
  }

  peek<Result>(sandbox: string, step: (data: SandboxData) => Result, traceOf?: TraceOf<Result>): Result {
    return this.#sandboxes.has(sandbox) ? this.transact(sandbox, step, traceOf) : step(newData(this.options.seed))
  }

  replace(sandbox: string, fill: (data: SandboxData) => void, entries: readonly (Call | Miss)[]): void {
    this.transact(sandbox, (data) => {
      data.clear()
      fill(data)
    })
    for (const log of Object.values(this.#open(sandbox).logs)) log.remove()
    this.#emit(sandbox, 'removed')
    for (const entry of entries) this.append(sandbox, logOf(entry), entry)
  }

  append<Name extends LogName>(sandbox: string, name: Name, entry: Logs[Name]): void {
    const log: MemoryLog<Logs[Name]> = this.#open(sandbox).logs[name]
    entry.seq = ++this.#seq
    log.append(entry)
    if (log.length > this.options.historyLimit) log.dropOldest()
    this.#keepBudget()
    this.#emit(sandbox, 'appended')
  }

  amend(sandbox: string, call: Call): void {
    if (!this.#sandboxes.get(sandbox)?.logs.history.amend(call)) return
    this.#keepBudget()
    this.#emit(sandbox, 'amended', call.seq)
  }

  async read<Name extends LogName>(sandbox: string, name: Name, query: LogQuery = {}): Promise<LogPage<Logs[Name]>> {
    const log: MemoryLog<Logs[Name]> | undefined = this.#sandboxes.get(sandbox)?.logs[name]
    return log?.read(query) ?? { entries: [], dropped: 0 }
  }

  async remove(sandbox: string, name: LogName, seqs?: readonly number[]): Promise<void> {
    this.#sandboxes.get(sandbox)?.logs[name].remove(seqs)
    this.#emit(sandbox, 'removed')
  }

  async served(): Promise<Served> {
    return this.#served
  }

  async forgetServed(): Promise<void> {
    this.#served.clear()
  }

  async reset(sandbox: string): Promise<void> {
    this.replace(sandbox, this.options.seed, [])
  }

  async sandboxes(): Promise<SandboxInfo[]> {
    return [...this.#sandboxes].filter(([id]) => id !== DEFAULT_SANDBOX).map(([id, { lastUsed }]) => ({ id, lastUsed }))
  }

  async endSandbox(id: string): Promise<boolean> {
    const sandbox = this.#sandboxes.get(id)
    if (!sandbox || id === DEFAULT_SANDBOX) return false
    for (const log of Object.values(sandbox.logs)) log.remove()
    this.#sandboxes.delete(id)
    this.#emit(id, 'sandboxes')
    return true
  }

  async health(): Promise<{ dropped: number }> {
    return { dropped: this.#totals.dropped }
  }

  subscribe(listener: (event: StoreEvent) => void): () => void {
    this.#listeners.add(listener)
    return () => void this.#listeners.delete(listener)
  }

  async close(): Promise<void> {
    clearInterval(this.#sweeper)
  }

  #open(id: string): Sandbox {
    let sandbox = this.#sandboxes.get(id)
    if (!sandbox) {
      if (this.#sandboxes.size > MAX_SANDBOXES) throw tooManySandboxes()
      const logs: Sandbox['logs'] = { history: new MemoryLog(this.#totals), bucket: new MemoryLog(this.#totals) }
      sandbox = { data: newData(this.options.seed), logs, lastUsed: 0 }
      this.#sandboxes.set(id, sandbox)
      this.#emit(id, 'sandboxes')
    }
    if (id !== DEFAULT_SANDBOX) sandbox.lastUsed = Date.now()
    return sandbox
  }

  #endIdle(cutoff: number): void {
    for (const [id, { lastUsed }] of this.#sandboxes) if (lastUsed < cutoff) void this.endSandbox(id)
  }

  /** The largest logs give way first, so that one noisy sandbox cannot empty the others. */
  #keepBudget(): void {
    if (this.#totals.bytes <= this.#byteBudget) return
    const logs = [...this.#sandboxes.values()].flatMap((sandbox) => [sandbox.logs.history, sandbox.logs.bucket])
    const target = this.#byteBudget * 0.9
    while (this.#totals.bytes > target) {
      const ceiling = Math.max(...logs.map(({ bytes }) => bytes)) * 0.9
      for (const log of logs) while (log.bytes > ceiling && this.#totals.bytes > target) log.dropOldest()
    }
  }

  #emit(sandbox: string, topic: StoreEvent['topic'], seq?: number): void {
    if (this.#listeners.size > 0) for (const listener of this.#listeners) listener({ sandbox, topic, seq })
  }
}
