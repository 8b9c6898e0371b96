import { dirname } from 'node:path'
import { ProjectAccess, type ProjectParts } from '../respond/project-access.js'
import type { Problem } from '../source/problem.js'
import { parseSource, type SourceFile } from '../source/source-file.js'
import { compileFile, locateInPair } from './compile-file.js'
import { FileSet, type TrackedFile } from './file-set.js'
import { claimId, duplicateId } from './id-claims.js'
import { type Layout, type LayoutOptions, layoutOf, namedSource } from './layout.js'
import type { Pair } from './pair.js'
import { Scan } from './scan.js'
import {
  type LoadedFixtures,
  loadFixtures,
  loadTemplates,
  parseTemplateFile,
  type TemplateFile,
} from './shared-files.js'
import { Snapshot } from './snapshot.js'

export interface ProjectOptions extends LayoutOptions {
  mergeLists?: boolean
}

export interface Reload {
  snapshot: Snapshot
  previous: Snapshot
  /** The files that changed. */
  files: string[]
  milliseconds: number
}

interface PairFile {
  source: SourceFile
  access: ProjectAccess
  /** The last version that compiled. */
  pairs: Pair[]
  problems: Problem[]
}

type Changes = Record<'pairs' | 'data' | 'templates', string[]>

/** A project's files, and the snapshot that they currently make. A change recompiles only what it affects. */
export class Project {
  readonly layout: Layout
  snapshot: Snapshot
  /** The latest walk over all folders. */
  scan = new Scan()
  readonly #sets: { pairs: FileSet<SourceFile>; data: FileSet<SourceFile>; templates: FileSet<TemplateFile> }
  readonly #compiled = new WeakMap<TrackedFile<SourceFile>, PairFile>()
  readonly #listeners = new Set<(reload: Reload) => void>()
  readonly #mergeLists: boolean
  #fixtures!: LoadedFixtures
  #templates!: ReturnType<typeof loadTemplates>

  constructor(options: ProjectOptions) {
    this.layout = layoutOf(options)
    this.#mergeLists = options.mergeLists ?? false
    this.#sets = {
      pairs: new FileSet(this.layout.pairs, parseSource),
      data: new FileSet(this.layout.data, parseSource),
      templates: new FileSet(this.layout.templates, parseTemplateFile),
    }
    this.snapshot = this.#build(1, this.#rescanSets(false))
  }

  /** Gives the function that ends the subscription. */
  onReload(listener: (reload: Reload) => void): () => void {
    this.#listeners.add(listener)
    return () => void this.#listeners.delete(listener)
  }

  /** Whether a path is one that would be loaded. */
  owns(path: string): boolean {
    return Object.values(this.#sets).some((set) => set.idOf(path) !== undefined)
  }

  /** Files that are missing or empty, and are served as they were for a little longer. */
  get vanishing(): string[] {
    return Object.values(this.#sets).flatMap((set) => [...set.vanishing])
  }

  /** Makes sure that a new pair file is loaded, even where the patterns do not cover it. */
  adopt(path: string): void {
    if (this.#sets.pairs.idOf(path) === undefined) this.layout.pairs.push(namedSource(dirname(path), new Set([path])))
  }

  /** Looks at everything. Without patience, a missing file is gone at once. */
  rescan(patient = false): void {
    this.#reload(() => this.#rescanSets(patient), true)
  }

  reread(paths: Iterable<string>): void {
    this.#reload(() => this.#eachSet((set) => set.reread(paths)), false)
  }

  #rescanSets(patient: boolean): Changes {
    const scan = new Scan()
    scan.filesIn(this.layout.filesFolder, true)
    const changes = this.#eachSet((set) => set.rescan(scan, patient))
    this.scan = scan
    return changes
  }

  #eachSet(update: (set: FileSet<unknown>) => string[]): Changes {
    const changesOf = (set: FileSet<unknown>): string[] => {
      const files = update(set)
      return set.noteMissing() && files.length === 0 ? set.missing.map(({ file }) => file) : files
    }
    const { pairs, data, templates } = this.#sets
    return { pairs: changesOf(pairs), data: changesOf(data), templates: changesOf(templates) }
  }

  #reload(update: () => Changes, checkBodyFiles: boolean): void {
    const started = performance.now()
    const changes = update()
    const outdated = new Set<TrackedFile<SourceFile>>()
    for (const tracked of checkBodyFiles ? this.#sets.pairs.files.values() : []) {
      if (this.#compiled.get(tracked)?.access.haveFilesChanged()) outdated.add(tracked)
    }
    const files = [...Object.values(changes).flat(), ...[...outdated].map(({ file }) => file)]
    if (files.length === 0) return
    const previous = this.snapshot
    this.snapshot = this.#build(previous.version + 1, changes, outdated)
    const reload = {
      snapshot: this.snapshot,
      previous,
      files: [...new Set(files)],
      milliseconds: performance.now() - started,
    }
    for (const listener of this.#listeners) listener(reload)
  }

  #build(version: number, changes: Changes, outdated?: Set<TrackedFile<SourceFile>>): Snapshot {
    if (version === 1 || changes.data.length > 0) this.#fixtures = loadFixtures(this.#sets.data)
    if (version === 1 || changes.templates.length > 0) this.#templates = loadTemplates(this.#sets.templates)
    const { root, filesFolder } = this.layout
    const parts = {
      root,
      filesFolder,
      sourceFolders: [...this.layout.pairs, ...this.layout.data, ...this.layout.templates],
      fixtures: this.#fixtures.tree,
      templates: this.#templates.library,
      mergeLists: this.#mergeLists,
    }
    const problems = [...this.#fixtures.problems, ...this.#templates.problems, ...this.#sets.pairs.missing]
    const claims = new Map<string, { owner: TrackedFile<SourceFile>; pair: Pair }>()
    for (const owner of this.#sets.pairs.files.values()) {
      const compiled = this.#compile(owner, parts, !!outdated?.has(owner))
      problems.push(...(owner.problems.length > 0 ? owner.problems : (compiled?.problems ?? [])))
      for (const pair of compiled?.pairs ?? []) {
        const holder = claimId(claims, pair.id, { owner, pair })
        if (holder)
          problems.push(
            ...locateInPair(pair, { at: ['name'], message: duplicateId(pair.id, holder.owner.file, owner.file) }),
          )
      }
    }
    const pairs = new Map<string, Pair>()
    for (const [id, { pair }] of claims) pairs.set(id, pair)
    return new Snapshot(
      version,
      parts,
      pairs,
      this.#fixtures.byPath,
      problems,
      version === 1 ? undefined : this.snapshot,
    )
  }

  #compile(tracked: TrackedFile<SourceFile>, parts: ProjectParts, isOutdated: boolean): PairFile | undefined {
    const before = this.#compiled.get(tracked)
    const source = tracked.content
    if (!source) return before
    if (before?.source === source && !isOutdated && !before.access.isOutdatedBy(parts)) {
      before.access.parts = parts
      return before
    }
    const access = new ProjectAccess(parts, false)
    const { pairs, problems } = compileFile(source, tracked.id, access)
    const compiled = { source, access, pairs: pairs ?? before?.pairs ?? [], problems }
    this.#compiled.set(tracked, compiled)
    return compiled
  }
}
