import type { Awaitable } from '../system/awaitable.js'
import { HttpError } from '../system/errors.js'
import type { Call, LogName, Logs, Miss } from './entries.js'
import { SandboxData } from './sandbox-data.js'
import type { Served } from './served.js'

/** The sandbox of requests that name none. It is always there, and is not listed. */
export const DEFAULT_SANDBOX = ''

export const MAX_SANDBOXES = 10_000
export const SANDBOX_IDLE_MS = 60 * 60 * 1000
export const LOG_BYTE_BUDGET = 128 * 2 ** 20

export function tooManySandboxes(): HttpError {
  return new HttpError(429, 'there are 10,000 sandboxes; end some with DELETE /_control/sandboxes/:id')
}

export interface StoreOptions {
  /** Fills a new or reset sandbox. */
  seed(data: SandboxData): void
  /** Entries to keep in each sandbox's history, and in its bucket. */
  historyLimit: number
  /** Bytes for all histories and buckets together. */
  byteBudget?: number
  idleMs?: number
}

export interface LogQuery {
  /** Only entries with a higher `seq`. */
  since?: number
  /** Only the newest so many. */
  limit?: number
}

export interface LogPage<Entry> {
  /** Oldest first. */
  entries: Entry[]
  /** How many entries the limits have pushed out since the log was last cleared. */
  dropped: number
}

/** Says only that there is something new to read, so that a slow listener holds nothing back. */
export interface StoreEvent {
  sandbox: string
  topic: 'appended' | 'amended' | 'removed' | 'data' | 'sandboxes'
  /** The entry that was amended. */
  seq?: number
}

export interface SandboxInfo {
  id: string
  lastUsed: number
}

/** What a step's result adds to the history and the coverage. */
export interface Trace {
  call: Call
  /** The responses of the call's pair that count as given. */
  served: readonly string[]
}

export type TraceOf<Result> = (result: Result) => Trace | undefined

/** Everything that requests change. A sandbox begins with its first `transact` or `append`. */
export interface Store {
  /**
   * Runs a step atomically. A store may run it more than once, so it must change nothing but the data,
   * and it must not throw after its first change. `traceOf` is called after each run, and the last trace is
   * kept together with the changes.
   */
  transact<Result>(sandbox: string, step: (data: SandboxData) => Result, traceOf?: TraceOf<Result>): Awaitable<Result>
  /** As `transact`, but a sandbox that is not there stays so: the step gets new data, which is not kept. */
  peek<Result>(sandbox: string, step: (data: SandboxData) => Result, traceOf?: TraceOf<Result>): Awaitable<Result>
  /** Replaces all that a sandbox holds, history and bucket included, in one step. */
  replace(sandbox: string, fill: (data: SandboxData) => void, entries: readonly (Call | Miss)[]): Awaitable<void>
  /** Gives the entry its `seq`. */
  append<Name extends LogName>(sandbox: string, log: Name, entry: Logs[Name]): Awaitable<void>
  /** Keeps changes made to a call since it was appended. */
  amend(sandbox: string, call: Call): void
  read<Name extends LogName>(sandbox: string, log: Name, query?: LogQuery): Promise<LogPage<Logs[Name]>>
  /** Removes the given entries, or all. */
  remove(sandbox: string, log: LogName, seqs?: readonly number[]): Promise<void>
  /** For coverage, which outlasts resets and sandboxes. */
  served(): Promise<Served>
  forgetServed(): Promise<void>
  reset(sandbox: string): Promise<void>
  sandboxes(): Promise<SandboxInfo[]>
  /** False if there was no such sandbox. */
  endSandbox(sandbox: string): Promise<boolean>
  /** `dropped` counts for the whole server. `problem` says why the store is out of service. */
  health(): Promise<{ dropped: number; problem?: string }>
  /** Gives the function that ends the subscription. */
  subscribe(listener: (event: StoreEvent) => void): () => void
  close(): Promise<void>
}

export function newData(seed: StoreOptions['seed']): SandboxData {
  const data = new SandboxData()
  seed(data)
  return data
}
