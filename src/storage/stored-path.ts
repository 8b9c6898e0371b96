import { messageOf } from '../system/errors.js'
import { parseJson } from '../value/parse-json.js'
import { stringifyJson } from '../value/stringify-json.js'
import { type ByteRange, type Chunks, type FileStats, ignoreMissing, type Label, type Storage } from './storage.js'

/** An upload is a file of bytes, and beside it a JSON file with this ending that says what is known of them. */
export const INFO = '.info'

/** A file or a folder in a storage. It need not exist. */
export class StoredPath {
  constructor(
    readonly storage: Storage,
    readonly key: string,
    /** What the file is given when it is written. */
    private readonly label?: Label,
  ) {}

  get name(): string {
    return this.key.slice(this.key.lastIndexOf('/') + 1)
  }

  below(...names: string[]): StoredPath {
    return new StoredPath(this.storage, [this.key, ...names].filter(Boolean).join('/'))
  }

  withEnding(ending: string): StoredPath {
    return new StoredPath(this.storage, this.key + ending)
  }

  withLabel(label: Label): StoredPath {
    return new StoredPath(this.storage, this.key, label)
  }

  list(): Promise<string[]> {
    return this.storage.list(this.key)
  }

  stat(): Promise<FileStats | undefined> {
    return this.storage.stat(this.key)
  }

  read(range?: ByteRange): AsyncIterable<Buffer> {
    return this.storage.read(this.key, range)
  }

  async bytes(range?: ByteRange): Promise<Buffer> {
    const chunks: Buffer[] = []
    for await (const chunk of this.read(range)) chunks.push(chunk)
    return Buffer.concat(chunks)
  }

  put(chunks: Chunks): Promise<void> {
    return this.storage.put(this.key, chunks, this.label)
  }

  append(chunks: Chunks, total: number | undefined): Promise<void> {
    return this.storage.append(this.key, chunks, total, this.label)
  }

  copyTo(target: StoredPath): Promise<void> {
    const { storage } = this
    return storage === target.storage && storage.copy
      ? storage.copy(this.key, target.key, target.label)
      : target.put(this.read())
  }

  remove(): Promise<void> {
    return this.storage.remove(this.key)
  }

  /** Undefined if there is no such upload. */
  async readInfo<Info>(): Promise<Info | undefined> {
    const info = this.withEnding(INFO)
    const bytes = await info.bytes().catch(ignoreMissing)
    try {
      return bytes && (parseJson(bytes.toString()) as Info)
    } catch (error) {
      throw new Error(`cannot read ${info.key}: ${messageOf(error)}`)
    }
  }

  writeInfo(info: object): Promise<void> {
    return this.withEnding(INFO).put([Buffer.from(`${stringifyJson(info, '  ')}\n`)])
  }

  async removeWithInfo(): Promise<void> {
    await this.withEnding(INFO).remove()
    await this.remove()
  }
}

export async function* joined(files: StoredPath[]): AsyncGenerator<Buffer> {
  for (const file of files) yield* file.read()
}
