import { statSync } from 'node:fs'
import { followDottedPath } from '../data/dotted-path.js'
import { type Value, type ValueMap, valueAt } from '../data/value.js'
import type { TemplateLibrary } from '../template/template-library.js'

/** What pairs are compiled against. */
export interface ProjectParts {
  root: string
  filesFolder: string
  /** Where pairs, data and templates are read from. */
  sourceFolders: readonly { folder: string; recursive: boolean }[]
  fixtures: ValueMap
  templates: TemplateLibrary
  mergeLists: boolean
}

/** A pair's way to the rest of the project. It notes what was looked at, so a reload knows whom a change affects. */
export class ProjectAccess {
  #fixtures?: Map<string, Value | undefined>
  #files?: Map<string, boolean>
  #usesTemplates = false

  constructor(
    /** A project moves this on when a change leaves the pair as it is, so that old fixtures can be let go. */
    public parts: ProjectParts,
    /** Whether the pair came through a control route, and so is held to the project's folder. */
    readonly runtime: boolean,
  ) {}

  /** Throws if the path leads nowhere. */
  fixture(path: string): Value {
    this.#fixtures ??= new Map()
    this.#fixtures.set(path, valueAt(this.parts.fixtures, path.split('.')))
    return followDottedPath(this.parts.fixtures, path)
  }

  get templates(): TemplateLibrary {
    this.#usesTemplates = true
    return this.parts.templates
  }

  hasFile(path: string): boolean {
    const exists = isFile(path)
    this.#files ??= new Map()
    this.#files.set(path, exists)
    return exists
  }

  isOutdatedBy({ fixtures, templates }: ProjectParts): boolean {
    if (this.#usesTemplates && templates !== this.parts.templates) return true
    if (!this.#fixtures || fixtures === this.parts.fixtures) return false
    return [...this.#fixtures].some(([path, value]) => valueAt(fixtures, path.split('.')) !== value)
  }

  haveFilesChanged(): boolean {
    return !!this.#files && [...this.#files].some(([path, existed]) => isFile(path) !== existed)
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile()
  } catch {
    return false
  }
}
