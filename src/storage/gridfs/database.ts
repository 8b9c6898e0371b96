import type { Binary, Collection, MongoClient, ObjectId } from 'mongodb'
import { loadClient, SHUTTING_DOWN, unavailable } from '../remote.js'

export interface FileDocument {
  _id: ObjectId
  filename: string
  length: number
  chunkSize: number
  uploadDate: Date
}

interface Collections {
  files: Collection<FileDocument>
  chunks: Collection<{ files_id: ObjectId; n: number; data: Binary }>
}

/** The URL's own options win over these. */
const DEFAULTS = {
  // Without these three, a database that is down would hold a request for long.
  serverSelectionTimeoutMS: 3000,
  connectTimeoutMS: 3000,
  socketTimeoutMS: 15_000,
  // Servers that only speak MongoDB's protocol may not stream heartbeats, which the driver takes for an outage.
  serverMonitoringMode: 'poll',
}

/** The two collections of GridFS in one database, whose failures are 503s with their cause. */
export class Database {
  readonly driver = loadClient<typeof import('mongodb')>('mongodb')
  #client: MongoClient | undefined
  #opening: Promise<Collections> | undefined
  #isClosed = false

  constructor(private readonly url: string) {}

  async ask<Answer>(query: (collections: Collections) => Promise<Answer>): Promise<Answer> {
    try {
      if (this.#isClosed) throw new Error(SHUTTING_DOWN)
      this.#opening ??= this.#open().catch(async (error) => {
        await this.#disconnect()
        throw error
      })
      return await query(await this.#opening)
    } catch (error) {
      throw unavailable('the MongoDB database', error)
    }
  }

  close(): Promise<void> {
    this.#isClosed = true
    return this.#disconnect()
  }

  async #disconnect(): Promise<void> {
    const client = this.#client
    this.#client = this.#opening = undefined
    await client?.close()
  }

  async #open(): Promise<Collections> {
    const unset = Object.entries(DEFAULTS).filter(([name]) => !new RegExp(`[?&]${name}=`, 'i').test(this.url))
    this.#client = new this.driver.MongoClient(this.url, Object.fromEntries(unset))
    const db = (await this.#client.connect()).db()
    const collections: Collections = { files: db.collection('fs.files'), chunks: db.collection('fs.chunks') }
    await collections.files.createIndex({ filename: 1, uploadDate: 1 })
    await collections.chunks.createIndex({ files_id: 1, n: 1 }, { unique: true })
    return collections
  }
}
