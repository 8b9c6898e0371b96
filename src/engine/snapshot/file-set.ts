import type { Problem } from '../../api/index.js'
import { ProblemsError, problemAt } from '../../source/problem.js'
import { readTextFile } from '../../source/source-file.js'
import { displayName } from '../../system/display-name.js'
import { statOf } from '../../system/file-stats.js'
import { expectFiles } from '../../system/v8-tuning.js'
import type { FileSource } from './project-folders.js'
import type { Scan } from './scan.js'

/** A save or a checkout removes or empties a file for a moment. Only after this long is that believed. */
export const GRACE_MS = 750

// File times are coarse, so two quick saves can look alike. A file this fresh is read again at the next scan.
const FRESH_MS = 2000

/** No path begins so. */
const INLINE = '\0'

export interface TrackedFile<Content> {
  /** The name to show. */
  file: string
  id: string
  /** The last version that could be parsed. */
  content?: Content
  /** Why the version on disk could not. */
  problems: Problem[]
  text?: string
  stamp?: number[]
  /** When it was first found missing or empty. */
  vanishedAt?: number
}

/** The files of one kind, each at its last good version. */
export class FileSet<Content> {
  readonly files = new Map<string, TrackedFile<Content>>()
  /** Files whose grace is running. They must be looked at again. */
  readonly vanishing = new Set<string>()
  /** Files and patterns that were asked for and are not there. */
  missing: Problem[] = []

  /** The keys of the files that are on no disk, by group. */
  readonly #inline = new Map<string, string[]>()

  constructor(
    readonly sources: FileSource[],
    /** Throws ProblemsError. */
    private readonly parse: (file: string, text: string, id: string) => Content,
  ) {}

  idOf(path: string): string | undefined {
    for (const source of this.sources) {
      const id = source.idOf(path)
      if (id !== undefined) return id
    }
    return undefined
  }

  /** Looks at every file, and gives the names of those that changed. */
  rescan(scan: Scan, patient: boolean): string[] {
    const found = this.sources.flatMap(({ folder, recursive }) => scan.filesIn(folder, recursive)).sort()
    expectFiles(found.length)
    return [...new Set([...found, ...this.files.keys()])].flatMap((path) => this.#look(path, patient, false) ?? [])
  }

  /** Reads the given files again, and gives the names of those that changed. */
  reread(paths: Iterable<string>): string[] {
    return [...paths].flatMap((path) => this.#look(path, true, true) ?? [])
  }

  /** Replaces a group of files that are on no disk, and gives the names of all that it touched. */
  replaceInline(group: string, files: ReadonlyMap<string, { file: string; content: Content }>): string[] {
    const removed = (this.#inline.get(group) ?? []).filter((key) => this.files.delete(key))
    const added = [...files].map(([id, { file, content }]) => {
      const key = `${INLINE}${group}/${id}`
      this.files.set(key, { file, id, content, problems: [] })
      return key
    })
    this.#inline.set(group, added)
    return removed.length + added.length > 0 ? [group] : []
  }

  /** Has the next scan parse every file again. */
  forgetTexts(): void {
    for (const tracked of this.files.values()) Object.assign(tracked, { text: undefined, stamp: undefined })
  }

  /** Whether the list of missing files changed. */
  noteMissing(): boolean {
    const before = JSON.stringify(this.missing)
    this.missing = this.sources.flatMap(({ named = [], pattern, idOf }) => {
      const absent = [...named].filter((path) => !this.files.has(path) && idOf(path) !== undefined)
      const problems = absent.map((path) => problemAt(displayName(path), '', 0, 'the file does not exist'))
      const isBarren = pattern !== undefined && ![...this.files.keys()].some((path) => idOf(path) !== undefined)
      return isBarren ? [problemAt(pattern, '', 0, 'no file matches this pattern', 'warning')] : problems
    })
    return JSON.stringify(this.missing) !== before
  }

  #look(path: string, patient: boolean, distrustStamp: boolean): string | undefined {
    if (path.startsWith(INLINE)) return undefined
    const known = this.files.get(path)
    const id = known?.id ?? this.idOf(path)
    if (id === undefined) return undefined
    const stats = statOf(path)
    const exists = !!stats?.isFile()
    if (known && patient && (!exists || (stats?.size === 0 && known.text !== '')) && this.#isInGrace(path, known))
      return undefined
    this.vanishing.delete(path)
    if (!stats || !exists) return this.files.delete(path) ? known?.file : undefined

    const tracked = known ?? { file: displayName(path), id, problems: [] }
    const stamp = [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs]
    const isUnchanged = !distrustStamp && tracked.stamp?.every((part, index) => part === stamp[index])
    const before = { text: tracked.text, problems: tracked.problems }
    try {
      if (isUnchanged) return undefined
      tracked.text = undefined
      tracked.text = readTextFile(path, tracked.file, stats.size)
      // It may have been emptied or removed between the look at its size and the read.
      if (known && patient && tracked.text === '' && stats.size > 0) return this.#retry(path, tracked, before.text)
      if (tracked.text === before.text) return undefined
      tracked.content = this.parse(tracked.file, tracked.text, id)
      tracked.problems = []
    } catch (error) {
      if (!(error instanceof ProblemsError)) throw error
      if (tracked.text === undefined && !statOf(path)) return known && this.#retry(path, tracked, before.text)
      tracked.problems = error.problems
      if (JSON.stringify(error.problems) === JSON.stringify(before.problems)) return undefined
    } finally {
      tracked.vanishedAt = undefined
      tracked.stamp = Date.now() - stats.ctimeMs < FRESH_MS ? undefined : stamp
    }
    this.files.set(path, tracked)
    return tracked.file
  }

  #retry(path: string, tracked: TrackedFile<Content>, text: string | undefined): undefined {
    tracked.text = text
    this.vanishing.add(path)
  }

  #isInGrace(path: string, known: TrackedFile<Content>): boolean {
    known.vanishedAt ??= Date.now()
    this.vanishing.add(path)
    return Date.now() - known.vanishedAt < GRACE_MS
  }
}
