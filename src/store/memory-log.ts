import { type Call, type Miss, sizeOf } from './entries.js'
import type { LogPage, LogQuery } from './store.js'

/** Shared by all logs of a store. */
export interface Totals {
  bytes: number
  dropped: number
}

const COMPACT_AFTER = 1024

/** A queue of entries in order of `seq`. */
export class MemoryLog<Entry extends Call | Miss> {
  bytes = 0
  #dropped = 0
  #entries: (Entry | undefined)[] = []
  #sizes: number[] = []
  /** Entries before this index have been dropped; shifting each one off would move all the rest. */
  #start = 0

  constructor(private readonly totals: Totals) {}

  get length(): number {
    return this.#entries.length - this.#start
  }

  append(entry: Entry): void {
    const size = sizeOf(entry)
    this.#entries.push(entry)
    this.#sizes.push(size)
    this.#grow(size)
  }

  dropOldest(): void {
    this.#grow(-(this.#sizes[this.#start] ?? 0))
    this.#entries[this.#start++] = undefined
    this.#dropped++
    this.totals.dropped++
    if (this.#start > COMPACT_AFTER && this.#start > this.length) {
      this.#entries = this.#entries.slice(this.#start)
      this.#sizes = this.#sizes.slice(this.#start)
      this.#start = 0
    }
  }

  /** False if the entry is no longer here. */
  remeasure(entry: Entry): boolean {
    const index = this.#indexAfter(entry.seq - 1)
    if (this.#entries[index] !== entry) return false
    const size = sizeOf(entry)
    this.#grow(size - (this.#sizes[index] ?? 0))
    this.#sizes[index] = size
    return true
  }

  read({ since = 0, limit = this.length }: LogQuery): LogPage<Entry> {
    const from = Math.max(this.#indexAfter(since), this.#entries.length - limit)
    return { entries: this.#entries.slice(from) as Entry[], dropped: this.#dropped }
  }

  remove(seqs?: readonly number[]): void {
    const unwanted = new Set(seqs)
    const kept = seqs ? this.read({}).entries.filter(({ seq }) => !unwanted.has(seq)) : []
    this.#grow(-this.bytes)
    this.#entries = []
    this.#sizes = []
    this.#start = 0
    if (!seqs) this.#dropped = 0
    for (const entry of kept) this.append(entry)
  }

  #grow(bytes: number): void {
    this.bytes += bytes
    this.totals.bytes += bytes
  }

  #indexAfter(seq: number): number {
    let [low, high] = [this.#start, this.#entries.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if ((this.#entries[middle]?.seq ?? 0) <= seq) low = middle + 1
      else high = middle
    }
    return low
  }
}
