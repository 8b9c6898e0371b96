import type { Force } from '../api/index.js'
import type { Value } from '../value/value.js'
import { ResourceTable } from './resource-table.js'
import { Table } from './table.js'

export interface StoredForce extends Force {
  /** Higher is newer. */
  position: number
}

export interface RuntimePair {
  definition: Value
  /** Orders runtime pairs that tie in all else. */
  position: number
  /** Names a set of pairs that is replaced as a whole. */
  group?: string
}

export interface Uses {
  /** Tells the pair from one that has replaced it. */
  version: string
  counts: Record<string, number>
}

/** All that a sandbox holds, history and bucket aside. Every value can be written as JSON. */
export class SandboxData {
  readonly state = new Table<Value>()
  /** Calls since the start or the last reset, kept by call-counts.ts. */
  readonly calls = new Table<number>()
  /** What `calls` held when history was last cleared. Verification counts from there. */
  readonly clearedCalls = new Table<number>()
  readonly counters = new Table<number>()
  /** Null hides the file's pair or fixture of that id. */
  readonly pairs = new Table<RuntimePair | null>()
  readonly fixtures = new Table<{ data: Value } | null>()
  readonly resources = new ResourceTable()
  /** How often the responses that have `times` have been given, by pair. */
  readonly uses = new Table<Uses>()
  /** By the pairs that they are for. */
  readonly forces = new Table<StoredForce>()
  /** Empty while the sandbox keeps the server's time. */
  readonly clock = new Table<number>()
  /** What routes and kinds of response keep for themselves. */
  readonly settings = new Table<Value>()

  get tables(): [name: string, table: Table<unknown>][] {
    return Object.entries(this)
  }

  /** Changes when something changes that a viewer shows, call counts aside. */
  get visibleRevision(): number {
    const { state, pairs, fixtures, resources, forces, clock } = this
    return state.revision + pairs.revision + fixtures.revision + resources.revision + forces.revision + clock.revision
  }

  /** Takes back what `work` did to the state and the collections, if it throws or is only a trial. */
  undoable<Result>(work: () => Result, { isTrial = false } = {}): Result {
    const tables = [this.state, this.resources, this.settings]
    const outer = this.state.journal
    const journal: (() => void)[] = []
    const record = (into: typeof outer): void => {
      for (const table of tables) table.journal = into
    }
    let isKept = false
    record(journal)
    try {
      const result = work()
      isKept = !isTrial
      return result
    } finally {
      record(undefined)
      for (const undo of isKept ? journal : journal.reverse()) isKept ? outer?.push(undo) : undo()
      record(outer)
    }
  }

  /** Changes to it leave this one alone. */
  copy(): SandboxData {
    const copy = new SandboxData()
    const tables = new Map(copy.tables)
    for (const [name, table] of this.tables) for (const [key, value] of table) tables.get(name)?.set(key, value)
    return copy
  }

  clear(): void {
    for (const [, table] of this.tables) table.clear()
  }
}
