import type { BucketEntry, HistoryEntry } from '../../api/index.js'

export type Entry = HistoryEntry | BucketEntry

export function isMiss(entry: Entry): entry is BucketEntry {
  return !('id' in entry)
}

export const MOST_ENTRIES = 2000
const MOST_BODY_CHARACTERS = 32 * 2 ** 20

/** The newest entries of the history or of the bucket. */
export class EntryLog<Item extends Entry> {
  /** Newest first. A change makes a new list. */
  entries: readonly Item[] = []
  #arrived: Item[] = []
  /** What the event stream brought while the list was being read, which the list may lack. */
  #duringRead: Item[] | undefined

  /** Takes a new or amended entry, which shows after the next `flush`. */
  add(entry: Item): void {
    this.#arrived.push(entry)
    this.#duringRead?.push(entry)
  }

  flush(): void {
    if (this.#arrived.length > 0) this.#keep([...this.entries, ...this.#arrived])
  }

  async replace(read: () => Promise<Item[]>): Promise<void> {
    const meanwhile: Item[] = []
    this.#duringRead = meanwhile
    try {
      this.#keep([...(await read()), ...meanwhile])
    } finally {
      this.#duringRead = undefined
    }
  }

  #keep(entries: Item[]): void {
    const newest = [...new Map(entries.map((entry) => [entry.seq, entry])).values()].sort((a, b) => b.seq - a.seq)
    let characters = 0
    this.#arrived = []
    this.entries = newest.slice(0, MOST_ENTRIES).filter(({ request }) => {
      const hasRoom = characters < MOST_BODY_CHARACTERS
      characters += request.body.length
      return hasRoom
    })
  }
}
