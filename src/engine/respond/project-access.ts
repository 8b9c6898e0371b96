import { join, relative } from 'node:path'
import type { ProjectLookup } from '../../language/match/match-tools.js'
import type { HelperSet } from '../../language/template/helper.js'
import type { TemplateLibrary } from '../../language/template/template-library.js'
import { readTextFile } from '../../source/source-file.js'
import { confinedPath, withSlashes } from '../../system/confined-path.js'
import { stampOf, statOf } from '../../system/file-stats.js'
import { deepEqual } from '../../value/compare.js'
import { didYouMean } from '../../value/nearest.js'
import { child, type Value, type ValueMap, valueAt } from '../../value/value.js'
import type { Expansions } from '../snapshot/expand-fixtures.js'
import { fixtureAt, whyBroken } from '../snapshot/fixture-tree.js'
import { Scan } from '../snapshot/scan.js'

/** What pairs are compiled against. */
export interface ProjectParts {
  root: string
  filesFolder: string
  /** What paths in `settings` count from. */
  configFolder: string
  /** Where pairs, data, templates and code are read from. */
  sourceFolders: readonly { folder: string; recursive: boolean }[]
  fixtures: ValueMap
  /** Why a fixture is missing, by its path. */
  brokenFixtures: ReadonlyMap<string, string>
  /** The fixtures that have a `$repeat`. */
  expansions: Expansions
  templates: TemplateLibrary
  helpers: HelperSet
  mergeLists: boolean
  /** What the config file gives pairs: `variables`, `presets`, and the keys that features declare. */
  settings: ValueMap
  /** Where the store is shared, a random secret that all replicas have, to derive keys from. */
  replicas: { secret?: string }
  /** The compiled responses of the project's files. What a control route sends is held to the storages of these. */
  fileResponders(): object[]
  /** Set where a control route has changed the fixtures, so that what a file's pair imports may not be the file's. */
  hasRuntimeFixtures?: boolean
}

/** The value at a path, or else the cause that a pair is told. */
function seenAt({ fixtures, brokenFixtures }: ProjectParts, path: string): Value | undefined {
  const value = valueAt(fixtures, path.split('.'))
  return value === undefined ? whyBroken(brokenFixtures, path) : value
}

/** A pair's way to the rest of the project. It notes what was looked at, so a reload knows whom a change affects. */
export class ProjectAccess implements ProjectLookup {
  #fixtures?: Map<string, Value | undefined>
  /** For each look at the disk, whether it would now give something else. */
  #fileChecks?: Map<string, () => boolean>
  #settings?: Set<string>
  #usesTemplates = false
  #usesHelpers = false

  constructor(
    /** A project moves this on when a change leaves the pair as it is, so that old fixtures can be let go. */
    public parts: ProjectParts,
    /** Whether the pair came through a control route, and so is held to the project's folder. */
    readonly runtime: boolean,
  ) {}

  /** Throws if the path leads nowhere. */
  fixture(path: string): Value {
    this.#fixtures ??= new Map()
    this.#fixtures.set(path, seenAt(this.parts, path))
    return fixtureAt(this.parts.fixtures, this.parts.brokenFixtures, path)
  }

  /** Whether nothing outside the pair's own text has been looked at. */
  get isUnused(): boolean {
    return !(this.#fixtures || this.#fileChecks || this.#settings || this.#usesTemplates || this.#usesHelpers)
  }

  get fixturePaths(): string[] {
    return [...(this.#fixtures?.keys() ?? [])]
  }

  get templates(): TemplateLibrary {
    this.#usesTemplates = true
    return this.parts.templates
  }

  get helpers(): HelperSet {
    this.#usesHelpers = true
    return this.parts.helpers
  }

  hasFile(path: string): boolean {
    return this.#noting(`exists ${path}`, () => !!statOf(path)?.isFile())
  }

  /** The path of a file below fixtures/. The pair is compiled again when that file changes. Throws if it is not there. */
  dependOnFile(name: string): string {
    const path = confinedPath(join(this.parts.root, 'fixtures'), name)
    if (!path) throw new Error(`"${name}" is outside fixtures/`)
    this.#noting(`stamp ${path}`, () => stampOf(path))
    if (statOf(path)?.isFile()) return path
    const [folder = '', ...rest] = name.split('/')
    const wanted = rest.join('/')
    throw new Error(`there is no file "${wanted}" in fixtures/${folder}${didYouMean(wanted, this.listFiles(folder))}`)
  }

  readFile(name: string): string {
    return readTextFile(this.dependOnFile(name), `fixtures/${name}`)
  }

  listFiles(folder: string): string[] {
    const path = join(this.parts.root, 'fixtures', folder)
    const list = (): string =>
      new Scan()
        .filesIn(path, true)
        .map((file) => withSlashes(relative(path, file)))
        .sort()
        .join('\0')
    return this.#noting(`list ${path}`, list).split('\0').filter(Boolean)
  }

  setting(key: string): Value | undefined {
    this.#settings ??= new Set()
    this.#settings.add(key)
    return child(this.parts.settings, key)
  }

  isOutdatedBy(parts: ProjectParts): boolean {
    const { fixtures, templates, helpers, settings } = parts
    if (this.#usesHelpers && helpers !== this.parts.helpers) return true
    if (this.#usesTemplates && templates !== this.parts.templates) return true
    if (this.#settings && [...this.#settings].some((key) => !deepEqual(settings[key], this.parts.settings[key])))
      return true
    if (!this.#fixtures || fixtures === this.parts.fixtures) return false
    return [...this.#fixtures].some(([path, value]) => seenAt(parts, path) !== value)
  }

  haveFilesChanged(): boolean {
    return !!this.#fileChecks && [...this.#fileChecks.values()].some((hasChanged) => hasChanged())
  }

  #noting<Seen>(key: string, look: () => Seen): Seen {
    const seen = look()
    this.#fileChecks ??= new Map()
    this.#fileChecks.set(key, () => look() !== seen)
    return seen
  }
}
