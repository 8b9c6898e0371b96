import { randomBytes } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import { parseOwnJson } from '../../value/parse-json.js'
import { stringifyJson } from '../../value/stringify-json.js'
import type { Call, Miss } from '../entries.js'
import { SandboxData } from '../sandbox-data.js'
import { addServed, type Served } from '../served.js'
import { newData, type Trace, tooManySandboxes } from '../store.js'
import type { Table } from '../table.js'
import type { Connection } from './connection.js'
import type { LogWriter } from './log-writer.js'
import { COMMIT } from './scripts.js'

export interface Step<Result> {
  step(data: SandboxData): Result
  traceOf?(result: Result): Trace | undefined
  /** It does not begin the sandbox. */
  isPeek?: boolean
  /** What the history and the bucket hold afterwards. */
  logs?: readonly (Call | Miss)[]
}

interface Waiting extends Step<unknown> {
  resolve(result: unknown): void
  reject(error: unknown): void
}

type Verdict =
  ['done', lastSeq: string] | ['wait' | 'full' | 'gone'] | ['behind' | 'lost', version: string, news: string[]]

/** The version of a sandbox that Redis does not have. */
const ABSENT = ''

const PROCESS_TOKEN = randomBytes(9).toString('base64url')
let tokens = 0
const token = (): string => `${PROCESS_TOKEN}${tokens++}`

/**
 * This replica's copy of one sandbox. Steps run on the copy, and count only once Redis has taken their changes
 * for the version that they saw. Otherwise they are undone, the copy catches up, and they run again.
 * Steps that arrive during a commit go into the next one together.
 */
export class ReplicatedSandbox {
  lastUsed = Date.now()
  readonly #data = new SandboxData()
  readonly #tables = new Map(this.#data.tables)
  readonly #replica = token()
  readonly #waiting: Waiting[] = []
  /** What the keys held before the steps under way changed them. */
  readonly #before = new Map<string, Map<string, unknown>>()
  #isRecording = false
  #isBusy = false
  #version = ABSENT

  constructor(
    private readonly id: string,
    private readonly connection: Connection,
    private readonly writer: LogWriter,
    private readonly seed: (data: SandboxData) => void,
  ) {
    for (const [name, table] of this.#tables) {
      table.onChange = (key, previous) => {
        if (!this.#isRecording) return
        const keys = this.#before.get(name) ?? new Map<string, unknown>()
        this.#before.set(name, keys)
        if (!keys.has(key)) keys.set(key, previous)
      }
    }
  }

  /** True until Redis has taken a commit or sent its data. */
  get isEmpty(): boolean {
    return this.#version === ABSENT
  }

  transact<Result>({ step, traceOf, isPeek, logs }: Step<Result>): Promise<Result> {
    this.lastUsed = Date.now()
    return new Promise((resolve, reject) => {
      this.#waiting.push({ step, traceOf, isPeek, logs, resolve, reject })
      if (this.#isBusy) return
      this.#isBusy = true
      setImmediate(() => void this.#work())
    })
  }

  async #work(): Promise<void> {
    const batch: Waiting[] = []
    try {
      while (batch.length + this.#waiting.length > 0) {
        for (const waiting of this.#waiting.splice(0, this.#joining(batch))) batch.push(waiting)
        if (await this.#attempt(batch)) batch.length = 0
      }
    } catch (error) {
      this.#undo()
      for (const { reject } of [...batch, ...this.#waiting.splice(0)]) reject(error)
    }
    this.#isBusy = false
  }

  /** How many of the waiting steps go with a batch. One that replaces the logs goes alone. */
  #joining([first]: Waiting[]): number {
    if (first?.logs) return 0
    const before = this.#waiting.findIndex(({ logs }) => logs)
    return before === -1 ? this.#waiting.length : Math.max(before, first ? 0 : 1)
  }

  async #attempt(batch: Waiting[]): Promise<boolean> {
    const revision = this.#data.visibleRevision
    this.#isRecording = true
    if (this.#version === ABSENT) this.seed(this.#data)
    const logs = batch[0]?.logs
    const entries = [...(logs ?? [])]
    const served: Served = new Map()
    const settlers = batch.map(({ step, traceOf, resolve, reject }) => {
      try {
        const result = step(this.#data)
        const trace = traceOf?.(result)
        if (trace) {
          entries.push(trace.call)
          addServed(served, trace.call.pair, trace.served)
        }
        return () => resolve(result)
      } catch (error) {
        return () => reject(error)
      }
    })
    const changes = this.#changes()
    const version = changes.length > 0 || this.#version === ABSENT ? token() : this.#version
    const flags = [
      revision !== this.#data.visibleRevision && 'visible',
      batch.every(({ isPeek }) => isPeek) && 'peek',
      logs && 'replace',
    ]
    const verdict = await this.connection.run<Verdict>(COMMIT, [
      this.id,
      this.#replica,
      this.#version,
      version,
      flags.filter(Boolean).join(' '),
      String(changes.length),
      ...changes,
      ...this.writer.pack(this.id, entries, served),
    ])
    if (verdict[0] === 'done') {
      this.#version = version
      this.#before.clear()
      this.writer.number(entries, Number(verdict[1]))
      for (const settle of settlers) settle()
      return true
    }
    this.#undo()
    if (verdict[0] === 'full') throw tooManySandboxes()
    if (verdict[0] === 'gone') {
      this.#catchUp('lost', ABSENT, [])
      for (const { step, resolve } of batch) resolve(Promise.resolve(newData(this.seed)).then(step))
      return true
    }
    if (verdict.length === 1) await setTimeout(1)
    else this.#catchUp(...verdict)
    return false
  }

  /** Fields and values in turn. An empty value deletes. */
  #changes(): string[] {
    const changes: string[] = []
    for (const [name, keys] of this.#before) {
      const table = this.#tables.get(name)
      for (const key of keys.keys()) {
        const value = table?.get(key)
        changes.push(`["${name}",${JSON.stringify(key)}]`, value === undefined ? '' : stringifyJson(value))
      }
    }
    return changes
  }

  #undo(): void {
    this.#isRecording = false
    for (const [name, keys] of this.#before) for (const [key, value] of keys) put(this.#tables.get(name), key, value)
    this.#before.clear()
  }

  #catchUp(how: 'behind' | 'lost', version: string, news: string[]): void {
    if (how === 'lost') this.#data.clear()
    const changes = how === 'lost' ? news : news.flatMap((commit) => commit.split('\n').slice(1))
    for (let at = 0; at < changes.length; at += 2) {
      const [name, key] = JSON.parse(changes[at] ?? '') as [string, string]
      const text = changes[at + 1]
      put(this.#tables.get(name), key, text ? parseOwnJson(text) : undefined)
    }
    this.#version = version
  }
}

function put(table: Table<unknown> | undefined, key: string, value: unknown): void {
  if (value === undefined) table?.delete(key)
  else table?.set(key, value)
}
