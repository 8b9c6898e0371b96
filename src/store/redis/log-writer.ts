import { type Call, type LogName, logOf, type Miss } from '../entries.js'
import type { Served } from '../served.js'
import type { Connection } from './connection.js'
import { encodeEntry } from './entry-codec.js'
import { WRITE_LOGS } from './scripts.js'

interface Write {
  sandbox: string
  log: LogName
}

/** Sends the entries of one turn of the event loop in one command, or packs them to go with a commit. */
export class LogWriter {
  /** The highest that any replica is known to have given out. */
  highestSeq = 0
  #next: { writes: Map<Call | Miss, Write>; sent: Promise<void> } | undefined

  constructor(
    private readonly connection: Connection,
    private readonly limits: { entries: number; bytes: number },
  ) {}

  /** An entry that has a seq already replaces its earlier self. */
  write(sandbox: string, log: LogName, entry: Call | Miss): Promise<void> {
    if (!this.#next) {
      const writes = new Map<Call | Miss, Write>()
      this.#next = { writes, sent: new Promise(setImmediate).then(() => this.#send(writes)) }
    }
    this.#next.writes.set(entry, { sandbox, log })
    return this.#next.sent
  }

  noteSeq(seq: number): void {
    this.highestSeq = Math.max(this.highestSeq, seq)
  }

  /** Lets a read see all that has been written here so far. */
  async flushed(): Promise<void> {
    await this.#next?.sent
  }

  /** What follows the changes of a commit. */
  pack(sandbox: string, entries: readonly (Call | Miss)[], served: Served): string[] {
    if (entries.length === 0) return []
    const args = this.#opening(served)
    for (let start = 0, end = 0; start < entries.length; start = end) {
      const log = logOf(entries[start] as Call | Miss)
      while (end < entries.length && logOf(entries[end] as Call | Miss) === log) end++
      args.push(sandbox, log, '', String(end - start))
      for (const entry of entries.slice(start, end)) args.push(encodeEntry(entry))
    }
    return args
  }

  /** Redis gives new entries the seqs up to `last`, in their order. */
  number(entries: readonly (Call | Miss)[], last: number): void {
    let seq = last - entries.length
    for (const entry of entries) entry.seq = ++seq
    this.noteSeq(last)
  }

  async #send(writes: Map<Call | Miss, Write>): Promise<void> {
    this.#next = undefined
    const args = this.#opening()
    for (const [entry, { sandbox, log }] of writes)
      args.push(sandbox, log, entry.seq ? String(entry.seq) : '', '1', encodeEntry(entry))
    const added = [...writes.keys()].filter((entry) => !entry.seq)
    this.number(added, Number(await this.connection.run<string>(WRITE_LOGS, args)))
  }

  #opening(served: Served = new Map()): string[] {
    const members: string[] = []
    for (const [pair, names] of served) for (const name of names) members.push(JSON.stringify([pair, name]))
    return [String(this.limits.entries), String(this.limits.bytes), String(this.highestSeq), members.join('\n')]
  }
}
