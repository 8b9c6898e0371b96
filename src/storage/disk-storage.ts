import { createReadStream } from 'node:fs'
import { copyFile, link, mkdir, open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { codeOf } from '../system/errors.js'
import { newId } from './new-id.js'
import { MissingFile, type Storage } from './storage.js'

const isMissing = (error: unknown): boolean => codeOf(error) === 'ENOENT'

/** A key is an absolute path. */
export const diskStorage: Storage = {
  async stat(path) {
    const stats = await stat(path).catch((error) => (isMissing(error) ? undefined : Promise.reject(error)))
    return stats?.isFile() ? stats : undefined
  },

  async *read(path, range) {
    const stream = createReadStream(path, range)
    try {
      yield* stream
    } catch (error) {
      throw isMissing(error) ? new MissingFile() : error
    }
    if (range && stream.bytesRead <= range.end - range.start)
      throw new Error('the file became shorter while it was being read')
  },

  async put(path, chunks) {
    const draft = `${path}.${newId()}.part`
    await mkdir(dirname(path), { recursive: true })
    try {
      await writeFile(draft, chunks)
      await rename(draft, path)
    } catch (error) {
      await rm(draft, { force: true })
      throw error
    }
  },

  // It writes in place, so that a server which is killed keeps all that it has received.
  async append(path, chunks) {
    await mkdir(dirname(path), { recursive: true })
    const file = await open(path, 'a')
    try {
      const { size } = await file.stat()
      await writeFile(file, chunks).catch((error) => file.truncate(size).then(() => Promise.reject(error)))
    } finally {
      await file.close()
    }
  },

  remove: (path) => rm(path, { recursive: true, force: true }),

  list: (folder) =>
    readdir(folder).catch((error) => (isMissing(error) || codeOf(error) === 'ENOTDIR' ? [] : Promise.reject(error))),

  async copy(from, to) {
    await mkdir(dirname(to), { recursive: true })
    // A link is instant, but cannot cross file systems.
    await link(from, to)
      .catch(() => copyFile(from, to))
      .catch((error) => Promise.reject(isMissing(error) ? new MissingFile() : error))
  },

  pathOf: (path) => path,
}
