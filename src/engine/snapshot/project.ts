import { dirname } from 'node:path'
import type { Problem } from '../../api/index.js'
import type { HelperSet } from '../../language/template/helper.js'
import { HELPERS } from '../../language/template/helpers.js'
import { csvFormat } from '../../source/csv-format.js'
import { TABLE_FILE } from '../../source/data-file-name.js'
import { ParseCache } from '../../source/parse-cache.js'
import { parseSource, type SourceFile } from '../../source/source-file.js'
import { stampOf } from '../../system/file-stats.js'
import type { ValueMap } from '../../value/value.js'
import { INSTALLED } from '../feature.js'
import { ProjectAccess, type ProjectParts } from '../respond/project-access.js'
import { compiledSettingsOf } from '../respond/setting-tools.js'
import { compileFile, locateInPair } from './compile-file.js'
import { FileSet, type TrackedFile } from './file-set.js'
import { claimId, duplicateId } from './id-claims.js'
import type { Pair } from './pair.js'
import { isPlainPair } from './plain-pair.js'
import { type FolderOptions, foldersOf, namedSource, type ProjectFolders } from './project-folders.js'
import { Scan } from './scan.js'
import { checkedSettingFile, type LoadedSettings, type LocateSetting, loadSettings } from './setting-files.js'
import {
  type LoadedFixtures,
  loadFixtures,
  loadTemplates,
  parseTemplateFile,
  type TemplateFile,
} from './shared-files.js'
import { Snapshot, type SnapshotCheck } from './snapshot.js'

export interface ProjectOptions extends FolderOptions {
  mergeLists?: boolean
  /** See ProjectParts. */
  settings?: ValueMap
  configFolder?: string
  locate?: LocateSetting
  check?: SnapshotCheck
  inline?: InlineFiles
  /** See ParseCache. */
  cachesAnySize?: boolean
}

type ParsedKind = 'pairs' | 'data' | 'settings'

/** Parsed files that are on no disk, by id. */
export type InlineFiles = Partial<Record<ParsedKind, ReadonlyMap<string, SourceFile>>>

/** What something outside the project's folders, such as the config file, puts into the snapshot. */
export interface Contribution {
  /** These replace its earlier ones. */
  problems?: Problem[]
  inline?: InlineFiles
  settings?: ValueMap
  check?: SnapshotCheck
  locate?: LocateSetting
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

type Changes = Record<ParsedKind | 'templates', string[]> & { others?: string[] }

/** A project's files, and the snapshot that they currently make. A change recompiles only what it affects. */
export class Project {
  readonly folders: ProjectFolders
  snapshot: Snapshot
  /** The latest walk over all folders. */
  scan = new Scan()
  readonly #sets: Record<ParsedKind, FileSet<SourceFile>> & { templates: FileSet<TemplateFile> }
  readonly #compiled = new WeakMap<TrackedFile<SourceFile>, PairFile>()
  readonly #listeners = new Set<(reload: Reload) => void>()
  readonly #followed = new Map<string, { stamp: string; onChange(): void }>()
  readonly #contributedProblems = new Map<string, Problem[]>()
  readonly #replicas: ProjectParts['replicas'] = {}
  readonly #helperModules = INSTALLED.flatMap(({ helpers }) => (typeof helpers === 'function' ? helpers() : []))
  readonly #mergeLists: boolean
  readonly #configFolder: string
  #settings: ValueMap
  #locate: LocateSetting | undefined
  #check: SnapshotCheck | undefined
  #helpers: HelperSet = HELPERS
  #allSettings: LoadedSettings | undefined
  #fixtures!: LoadedFixtures
  #templates!: ReturnType<typeof loadTemplates>

  constructor(options: ProjectOptions) {
    this.folders = foldersOf(options)
    this.#mergeLists = options.mergeLists ?? false
    this.#settings = options.settings ?? {}
    this.#check = options.check
    this.#locate = options.locate
    this.#configFolder = options.configFolder ?? this.folders.root
    const cache = new ParseCache(this.folders.root, options.cachesAnySize ?? false)
    this.#sets = {
      pairs: new FileSet(this.folders.pairs, cache.parse),
      data: new FileSet(this.folders.data, (file, text) =>
        TABLE_FILE.test(file) ? parseSource(file, text, csvFormat) : cache.parse(file, text),
      ),
      settings: new FileSet(this.folders.settings, (file, text, id) => checkedSettingFile(cache.parse(file, text), id)),
      templates: new FileSet(this.folders.templates, (file, text) => parseTemplateFile(file, text, this.#helpers)),
    }
    this.#replaceInline('inline', options.inline)
    this.snapshot = this.#build(1, this.#rescanSets(false))
    cache.close(() => this.#sources())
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
    if (this.#sets.pairs.idOf(path) === undefined) this.folders.pairs.push(namedSource(dirname(path), new Set([path])))
  }

  /** Has the watcher look after one more file. `onChange` must not throw. */
  follow(path: string, onChange: () => void): void {
    this.#followed.set(path, { stamp: stampOf(path), onChange })
    this.scan.noteFile(path)
  }

  /** `file` names the contributor, also in the log. */
  contribute(file: string, { problems, inline, settings, check, locate }: Contribution): void {
    if (problems) this.#contributedProblems.set(file, problems)
    this.#settings = settings ?? this.#settings
    this.#check = check ?? this.#check
    this.#locate = locate ?? this.#locate
    if (settings ?? locate) this.#allSettings = undefined
    this.#reload(() => ({ ...this.#replaceInline(file, inline), others: [file] }), false)
  }

  /** Looks at everything. Without patience, a missing file is gone at once. */
  rescan(patient = false): void {
    for (const [path, followed] of [...this.#followed]) {
      if (followed.stamp === stampOf(path)) continue
      followed.stamp = stampOf(path)
      followed.onChange()
    }
    this.#reload(() => this.#rescanSets(patient), true)
  }

  reread(paths: Iterable<string>): void {
    this.#reload(() => this.#eachSet((set) => set.reread(paths)), false)
  }

  async close(): Promise<void> {
    await Promise.all(this.#helperModules.map((module) => module.close()))
  }

  #rescanHelpers(scan: Scan): string[] {
    let helpers: HelperSet = HELPERS
    const files = this.#helperModules.flatMap((module) => {
      const changed = module.refresh(this.#settings, this.#configFolder, helpers)
      helpers = module.helpers
      if (module.path) scan.noteFile(module.path)
      return changed
    })
    if (helpers !== this.#helpers) this.#sets.templates.forgetTexts()
    this.#helpers = helpers
    return files
  }

  /** Each file on disk that has been parsed, and whether all of its pairs are plain. */
  #sources(): [SourceFile, boolean][] {
    const { pairs: pairFiles, data, settings } = this.#sets
    return [pairFiles, data, settings]
      .flatMap(({ files }) => [...files.values()])
      .flatMap((tracked) => {
        const { pairs = [], problems = [] } = this.#compiled.get(tracked) ?? {}
        const isPlain = pairs.length > 0 && problems.length === 0 && pairs.every(isPlainPair)
        return tracked.content && tracked.content.format !== csvFormat && tracked.text !== undefined
          ? [[tracked.content, isPlain] as [SourceFile, boolean]]
          : []
      })
  }

  #replaceInline(group: string, inline: InlineFiles | undefined): Changes {
    const replace = (set: ParsedKind): string[] => {
      const files = [...(inline?.[set] ?? [])].map(([id, content]) => [id, { file: content.file, content }] as const)
      return inline ? this.#sets[set].replaceInline(group, new Map(files)) : []
    }
    return { pairs: replace('pairs'), data: replace('data'), settings: replace('settings'), templates: [] }
  }

  #rescanSets(patient: boolean): Changes {
    const scan = new Scan()
    for (const folder of this.folders.assetFolders) scan.filesIn(folder, true)
    for (const path of this.#followed.keys()) scan.noteFile(path)
    const others = this.#rescanHelpers(scan)
    const changes = { ...this.#eachSet((set) => set.rescan(scan, patient)), others }
    this.scan = scan
    return changes
  }

  #eachSet(update: (set: FileSet<unknown>) => string[]): Changes {
    const changesOf = (set: FileSet<unknown>): string[] => {
      const files = update(set)
      return set.noteMissing() && files.length === 0 ? set.missing.map(({ file }) => file) : files
    }
    const { pairs, data, settings, templates } = this.#sets
    return {
      pairs: changesOf(pairs),
      data: changesOf(data),
      settings: changesOf(settings),
      templates: changesOf(templates),
    }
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
    if (version === 1 || changes.data.length > 0) this.#fixtures = loadFixtures(this.#sets.data, this.#fixtures)
    if (version === 1 || changes.templates.length > 0) this.#templates = loadTemplates(this.#sets.templates)
    if (!this.#allSettings || changes.settings.length > 0)
      this.#allSettings = loadSettings(this.#sets.settings, this.#settings, this.#locate)
    const { root, filesFolder } = this.folders
    const parts = {
      root,
      filesFolder,
      sourceFolders: [
        ...this.folders.pairs,
        ...this.folders.data,
        ...this.folders.settings,
        ...this.folders.templates,
        ...this.folders.assetFolders.map((folder) => ({ folder, recursive: true })),
        ...this.#helperModules.flatMap(({ path }) => (path ? { folder: dirname(path), recursive: false } : [])),
      ],
      fixtures: this.#fixtures.tree,
      expansions: this.#fixtures.expansions,
      brokenFixtures: this.#fixtures.broken,
      templates: this.#templates.library,
      helpers: this.#helpers,
      mergeLists: this.#mergeLists,
      settings: this.#allSettings.values,
      replicas: this.#replicas,
      configFolder: this.#configFolder,
      fileResponders: () => [...this.snapshot.pairs.values()].flatMap((pair) => pair.responders()),
    }
    const problems = [
      ...[...this.#contributedProblems.values()].flat(),
      ...this.#helperModules.flatMap((module) => module.problems),
      ...this.#allSettings.problems,
      ...this.#allSettings.locate(compiledSettingsOf(parts).flatMap(({ findings }) => findings)),
      ...this.#fixtures.problems,
      ...this.#templates.problems,
      ...this.#sets.pairs.missing,
    ]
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
      this.#check,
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
