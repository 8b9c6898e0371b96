import { escapeRegex } from '../../value/regex.js'
import { Blocks } from '../remote.js'
import { type ByteRange, ChangedMeanwhile, type Chunks, type FileStats, MissingFile, type Storage } from '../storage.js'
import type { MongoServer } from '../storage-address.js'
import { Database, type FileDocument } from './database.js'

const CHUNK_SIZE = 255 * 1024
const CHUNKS_AT_ONCE = 16

/**
 * A key is a GridFS file's name, so any driver can read it. The driver's own streams cannot append, so the chunks are
 * written here. A file's `length` is set last, and bytes beyond it do not count.
 */
export class GridFsStorage implements Storage {
  readonly #database: Database

  constructor({ url }: MongoServer) {
    this.#database = new Database(url)
  }

  async stat(key: string): Promise<FileStats | undefined> {
    const [file] = await this.#revisions(key)
    return file && { size: file.length, mtime: file.uploadDate }
  }

  async *read(key: string, range?: ByteRange): AsyncGenerator<Buffer> {
    const [file] = await this.#revisions(key)
    if (!file) throw new MissingFile()
    const { start, end } = range ?? { start: 0, end: file.length - 1 }
    for (let at = start; at <= end; ) {
      const bytes = await this.#readFrom(file, at, end)
      if (bytes.length === 0) {
        const wasReplaced = at === start && !(await this.#revisions(key))[0]?._id.equals(file._id)
        if (wasReplaced) return yield* this.read(key, range)
        throw new MissingFile()
      }
      at += bytes.length
      yield bytes
    }
  }

  async put(key: string, chunks: Chunks): Promise<void> {
    const older = await this.#revisions(key)
    const _id = new this.#database.driver.ObjectId()
    const file = { _id, filename: key, length: 0, chunkSize: CHUNK_SIZE, uploadDate: new Date() }
    const length = await this.#write(file, chunks)
    await this.#database.ask(({ files }) => files.insertOne({ ...file, length, uploadDate: new Date() }))
    await this.#delete(older)
  }

  async append(key: string, chunks: Chunks): Promise<void> {
    const [file] = await this.#revisions(key)
    if (!file) return this.put(key, chunks)
    await this.#dropUncounted(file)
    const $set = { length: await this.#write(file, chunks), uploadDate: new Date() }
    const unchanged = { _id: file._id, length: file.length }
    const { matchedCount } = await this.#database.ask(({ files }) => files.updateOne(unchanged, { $set }))
    if (matchedCount === 0) throw new ChangedMeanwhile()
  }

  async remove(key: string): Promise<void> {
    await this.#delete(await this.#revisions(key))
  }

  async list(folder: string): Promise<string[]> {
    const prefix = folder && `${folder}/`
    const query = { filename: { $regex: `^${escapeRegex(prefix)}` } }
    const found = await this.#database.ask(({ files }) => files.find(query, { projection: { filename: 1 } }).toArray())
    return [...new Set(found.map(({ filename }) => filename.slice(prefix.length).replace(/\/.*/s, '')))]
  }

  close(): Promise<void> {
    return this.#database.close()
  }

  /** Writes after the file's end, and gives the length that it may then be given. */
  async #write(file: FileDocument, source: Chunks): Promise<number> {
    const { _id: files_id, chunkSize } = file
    const { Binary } = this.#database.driver
    let length = file.length - (file.length % chunkSize)
    const blocks = new Blocks(length < file.length ? await this.#readFrom(file, length, file.length - 1) : undefined)
    let refilled: { n: number; data: InstanceType<typeof Binary> } | undefined
    const store = async (block: Buffer): Promise<void> => {
      const batch = Array.from({ length: Math.ceil(block.length / chunkSize) }, (_, index) => ({
        files_id,
        n: length / chunkSize + index,
        data: new Binary(block.subarray(index * chunkSize, (index + 1) * chunkSize)),
      }))
      if (length < file.length) refilled = batch.shift()
      if (batch.length > 0) await this.#database.ask(({ chunks }) => chunks.insertMany(batch))
      length += block.length
    }
    try {
      for await (const block of blocks.full(source, () => chunkSize * CHUNKS_AT_ONCE)) await store(block)
      await store(blocks.rest())
    } catch (error) {
      await this.#dropUncounted(file).catch(() => {})
      throw error
    }
    if (refilled) {
      const { n, data } = refilled
      if (await this.#hasChanged(file)) throw new ChangedMeanwhile()
      await this.#database.ask(({ chunks }) => chunks.replaceOne({ files_id, n }, { files_id, n, data }))
    }
    return length
  }

  /** The bytes from `start` on that one query gives, up to `end`. None if their first chunk is missing. */
  async #readFrom({ _id, chunkSize }: FileDocument, start: number, end: number): Promise<Buffer> {
    const first = Math.floor(start / chunkSize)
    const n = { $gte: first, $lte: Math.min(first + CHUNKS_AT_ONCE - 1, Math.floor(end / chunkSize)) }
    const found = await this.#database.ask(({ chunks }) => chunks.find({ files_id: _id, n }).sort({ n: 1 }).toArray())
    const inOrder = found.filter((chunk, index) => chunk.n === first + index)
    const bytes = Buffer.concat(inOrder.map(({ data }) => data.buffer.subarray(0, data.position)))
    return bytes.subarray(start - first * chunkSize, end + 1 - first * chunkSize)
  }

  /** Newest first. A name has several only while it is being replaced. */
  #revisions(filename: string): Promise<FileDocument[]> {
    return this.#database.ask(({ files }) => files.find({ filename }).sort({ uploadDate: -1 }).toArray())
  }

  async #hasChanged({ _id, length }: FileDocument): Promise<boolean> {
    return (await this.#database.ask(({ files }) => files.findOne({ _id })))?.length !== length
  }

  /** Goes by the length that the file has now, which another replica may have raised. */
  async #dropUncounted({ _id, chunkSize }: FileDocument): Promise<void> {
    const length = (await this.#database.ask(({ files }) => files.findOne({ _id })))?.length ?? 0
    await this.#database.ask(({ chunks }) =>
      chunks.deleteMany({ files_id: _id, n: { $gte: Math.ceil(length / chunkSize) } }),
    )
  }

  async #delete(revisions: FileDocument[]): Promise<void> {
    for (const { _id } of revisions) {
      await this.#database.ask(({ files }) => files.deleteOne({ _id }))
      await this.#database.ask(({ chunks }) => chunks.deleteMany({ files_id: _id }))
    }
  }
}
