import { extname, join } from 'node:path'
import { FileNames, slug } from '../authoring/file-names.js'
import { toYaml } from '../authoring/to-yaml.js'
import type { NewFile } from '../authoring/write-new-files.js'
import { ProblemsError } from '../source/problem.js'
import type { SourceFile } from '../source/source-file.js'
import { yamlFormat } from '../source/yaml-format.js'
import { parseOwnJson } from '../value/parse-json.js'
import { stringifyJson } from '../value/stringify-json.js'
import type { Value, ValueMap } from '../value/value.js'
import { type Cause, Causes, type Omission } from './causes.js'
import type { StatefulReport } from './stateful/report.js'

/** A part of the input that is not valid in its own format. The message begins with the file's name. */
export class BrokenInput extends Error {}

/** Tells the user how far a long import has come. */
export type Progress = (done: number, total: number, stage?: 'converting' | 'checking' | 'writing') => void

const FOLDERS = {
  pairs: 'fixtures/pairs',
  data: 'fixtures/data',
  collections: 'fixtures/collections',
  files: 'fixtures/files',
  templates: 'templates',
}

/**
 * Collects the files of an import, under names that are free in the project.
 * A wanted name may be any text, and its slashes make folders.
 */
export class ImportOutput {
  readonly files: NewFile[] = []
  /** The pair files among them, by name, so that checking them needs no parsing. */
  readonly pairSources = new Map<string, SourceFile & { id: string }>()
  readonly omissions: Omission[] = []
  /** Each part of the input that could not be read, with its place and its cause. */
  readonly broken: { file: string; error: string }[] = []
  /** What the importer decided that the user should know. */
  readonly notes: string[] = []
  stateful: StatefulReport | undefined
  readonly #causes = new Causes()
  readonly #names = new Map<string, FileNames>()

  constructor(
    private readonly project: string,
    readonly progress: Progress,
    /** The names of the collections that the project has. */
    readonly takenCollections: readonly string[] = [],
  ) {}

  /** The omissions, counted by cause, the most frequent first. */
  get causes(): Cause[] {
    return this.#causes.list()
  }

  /** Converts one part of the input. If that is broken, this notes it and gives undefined, so that all are found. */
  unlessBroken<Result>(file: string, convert: () => Result): Result | undefined {
    try {
      return convert()
    } catch (error) {
      if (!(error instanceof BrokenInput || error instanceof ProblemsError)) throw error
      const located = error instanceof ProblemsError ? error.problems[0] : undefined
      this.broken.push({
        file,
        error: located ? `${located.file}:${located.line}:${located.column}: ${located.message}` : error.message,
      })
      return undefined
    }
  }

  /** Gives the pair's id. A list of pairs keeps its order, which decides between pairs that tie. */
  pair(wanted: string, definition: ValueMap | ValueMap[], comment?: string): string {
    const text = toYaml(definition, comment)
    const id = this.#add('pairs', slugged(wanted), '.yaml', text)
    const file = `${FOLDERS.pairs}/${id}.yaml`
    this.pairSources.set(file, {
      id,
      file,
      text,
      format: yamlFormat,
      documents: [parseOwnJson(stringifyJson(definition))],
    })
    return id
  }

  /** Gives the fixture's dotted path. */
  data(wanted: string, value: Value): string {
    return this.#add('data', slugged(wanted), '.yaml', toYaml(value)).replaceAll('/', '.')
  }

  /** The name must be free. */
  collection(name: string, definition: ValueMap, comment: string): void {
    this.files.push({ name: `${FOLDERS.collections}/${name}.yaml`, content: toYaml(definition, comment) })
  }

  /** Gives the name for `file:`. The wanted name's extension is kept. */
  bodyFile(wanted: string, bytes: Buffer, options?: { keepsName: boolean }): string {
    const [stem, extension] = splitExtension(wanted)
    const isHarmless = /^(\w[\w.@ -]*(\/|$))+$/.test(stem)
    const name = options?.keepsName && isHarmless ? stem : slugged(stem)
    return this.#add('files', name, extension, bytes) + extension
  }

  /** Gives the name for `template:`. The wanted name's extension, as in `receipt.html`, is kept before ".hbs". */
  template(wanted: string, text: string): string {
    const [stem, extension] = splitExtension(wanted)
    return `${this.#add('templates', slugged(stem), `${extension}.hbs`, text)}${extension}.hbs`
  }

  /**
   * Reasons that differ only in "quoted text", {{tags}}, /paths and numbers count as one cause. Name the `cause` where
   * they differ in more. `places` is for a reason that stands for several places.
   */
  omit(file: string, field: string, reason: string, counted?: { cause?: string; places?: number }): void {
    const omission = { file, field, reason }
    this.omissions.push(omission)
    this.#causes.add(omission, counted)
  }

  #add(kind: keyof typeof FOLDERS, wanted: string, extension: string, content: string | Buffer): string {
    const names = this.#names.get(kind) ?? new FileNames(join(this.project, FOLDERS[kind]))
    this.#names.set(kind, names)
    const name = names.claim(wanted)
    this.files.push({ name: `${FOLDERS[kind]}/${name}${extension}`, content })
    return name
  }
}

const MOST_FOLDERS = 6

function slugged(wanted: string): string {
  const parts = wanted.split('/').filter(Boolean).slice(-MOST_FOLDERS)
  return parts.map((part) => slug(part)).join('/') || slug('')
}

function splitExtension(name: string): [stem: string, extension: string] {
  const extension = /^\.[a-z\d]{1,10}$/i.test(extname(name)) ? extname(name) : ''
  return [name.slice(0, name.length - extension.length), extension.toLowerCase()]
}
