import { createHash, randomUUID } from 'node:crypto'
import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { basename, dirname, join, relative, resolve } from 'node:path'
import { PairFolder } from '../../authoring/pair-folder.js'
import { writeNewFiles } from '../../authoring/write-new-files.js'
import type { Project } from '../../engine/snapshot/project.js'
import { isIgnoredName } from '../../engine/snapshot/scan.js'
import { withoutEnding } from '../../source/data-file-name.js'
import { decodeFile } from '../../source/decode-file.js'
import { isWithin, withoutLinks, withSlashes } from '../../system/confined-path.js'
import { displayName } from '../../system/display-name.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { statOf } from '../../system/file-stats.js'
import { charsetOfBom, decodeBytes } from '../../value/charset.js'
import { quoted } from '../../value/printable.js'
import { formatSize } from '../../value/units.js'

export const LARGEST_EDITED = 2 * 2 ** 20

/** A pair file as it is on disk now, or the place for a new one. */
export class PairFile {
  /** From the project's folder. */
  readonly name: string
  /** As the loader's pairs and problems have it. */
  readonly shownName: string
  /** Undefined if the file does not exist. */
  readonly text: string | undefined
  /** Tells this content from any other. Null if the file does not exist. */
  readonly version: string | null
  readonly #bytes: Buffer | undefined

  private constructor(
    private readonly project: Project,
    private readonly path: string,
    /** The id of a pair that is alone in it and has no name. */
    readonly id: string,
  ) {
    this.name = withSlashes(relative(project.folders.root, path))
    this.shownName = displayName(path)
    if ((statOf(path)?.size ?? 0) > LARGEST_EDITED)
      throw new HttpError(413, `${this.name} is over ${formatSize(LARGEST_EDITED)}; edit it on disk`)
    this.#bytes = bytesOf(path)
    this.text = this.#bytes && decodeFile(this.shownName, this.#bytes)
    this.version = versionOf(this.#bytes)
  }

  /** The file that the project loads pairs from under this name, which counts from its folder unless it is absolute. */
  static loaded(project: Project, name: string): PairFile | undefined {
    const path = resolve(project.folders.root, name)
    const id = loadedId(project, path)
    return id !== undefined && statOf(path)?.isFile() ? new PairFile(project, path, id) : undefined
  }

  /** The same, or else a new file in the pair folder. Throws for any other name. */
  static named(project: Project, name: string): PairFile {
    const path = resolve(project.folders.root, name)
    const id =
      loadedId(project, path) ?? (isFreeInPairFolder(project, path) ? withoutEnding(basename(path)) : undefined)
    if (id === undefined || name.includes('\0'))
      throw new HttpError(403, `${quoted(name)} is not a pair file of this project`)
    return new PairFile(project, path, id)
  }

  /** Why it may not be written. */
  get obstacle(): string | undefined {
    const real = withoutLinks(this.path)
    const folders = [new PairFolder(this.project).path, ...this.project.folders.pairs.map(({ folder }) => folder)]
    if (!folders.some((folder) => isWithin(withoutLinks(folder), real)))
      return `${this.name} is a link that leads out of the pair folders`
    try {
      if (this.#bytes) accessSync(real, constants.W_OK)
      return undefined
    } catch {
      return `${this.name} is read-only`
    }
  }

  /** Writes it, unless it is no longer at `version`, and serves it at once. */
  save(text: string, version: string | null): void {
    const { obstacle, path, project } = this
    if (obstacle) throw new HttpError(403, obstacle)
    this.refuseUnlessAt(version)
    if (!this.#bytes) writeNewFiles(dirname(path), [{ name: basename(path), content: text }])
    else if (text !== this.text) this.#replace(encodedLike(this.#bytes, text))
    project.adopt(path)
    project.reread([path])
  }

  refuseUnlessAt(version: string | null): void {
    const current = versionOf(bytesOf(this.path))
    if (current === version) return
    const change = current === null ? 'removed' : version === null ? 'created' : 'changed'
    throw new HttpError(409, `${this.name} was ${change} meanwhile, so nothing was written`)
  }

  /** By a rename, so that neither a watcher nor a crash finds half a file. */
  #replace(bytes: Buffer): void {
    const real = withoutLinks(this.path)
    const temporary = join(dirname(real), `.${randomUUID()}.tmp`)
    try {
      writeFileSync(temporary, bytes, { flag: 'wx' })
      chmodSync(temporary, statSync(real).mode)
      this.refuseUnlessAt(this.version)
      renameSync(temporary, real)
    } catch (error) {
      rmSync(temporary, { force: true })
      throw error instanceof HttpError ? error : new HttpError(409, `cannot write ${this.name}: ${messageOf(error)}`)
    }
  }
}

function loadedId({ folders }: Project, path: string): string | undefined {
  return folders.pairs.map((source) => source.idOf(path)).find((id) => id !== undefined)
}

/** Where pair files are named one by one, no pattern covers a new one. */
function isFreeInPairFolder(project: Project, path: string): boolean {
  const name = basename(path)
  const isPlain = /^(?!mockctl\.).+\.yaml$/i.test(name) && !isIgnoredName(name)
  return isPlain && dirname(path) === new PairFolder(project).path && !existsSync(path)
}

function bytesOf(path: string): Buffer | undefined {
  return statOf(path)?.isFile() ? readFileSync(path) : undefined
}

function versionOf(bytes: Buffer | undefined): string | null {
  return bytes ? createHash('sha256').update(bytes).digest('hex').slice(0, 32) : null
}

/** With the line ends, byte order mark and encoding of the file before it. */
function encodedLike(before: Buffer, text: string): Buffer {
  const marked = charsetOfBom(before)
  const charset = marked ?? (before[0] === 0 ? 'utf-16be' : before[1] === 0 ? 'utf-16le' : 'utf-8')
  const ends = decodeBytes(before, charset).match(/\r\n?|\n/g) ?? []
  const usualEnd = ['\r\n', '\r'].find((kind) => ends.filter((end) => end === kind).length > ends.length / 2) ?? '\n'
  const whole = (marked ? '\ufeff' : '') + text.replaceAll('\n', usualEnd)
  if (charset === 'utf-8') return Buffer.from(whole)
  return charset === 'utf-16be' ? Buffer.from(whole, 'utf16le').swap16() : Buffer.from(whole, 'utf16le')
}
