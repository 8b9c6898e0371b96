// Files that only save time. Whatever is wrong with one, or with their folder, it counts as absent.
import { accessSync, constants, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { crc32 } from 'node:zlib'
import { replaceFile } from './whole-file.js'

const LARGEST_FILE = 32 * 2 ** 20
const MOST_BYTES = 128 * 2 ** 20
const MOST_FILES = 200

/** Where mockctl keeps what belongs to no project. */
export function cacheFolder(): string {
  return resolve(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'mockctl')
}

const folder = (): string => join(cacheFolder(), 'start')
const pathOf = (name: string): string => join(folder(), crc32(name).toString(16))
const headOf = (name: string, version: string, content: Buffer): string =>
  `${JSON.stringify([name, version, content.length, crc32(content)])}\n`

export function readCacheFile(name: string, version: string): Buffer | undefined {
  try {
    const { size, uid } = statSync(pathOf(name))
    // What another user has put there could be anything.
    if (size > LARGEST_FILE * 2 || uid !== (process.getuid?.() ?? uid)) return undefined
    const bytes = readFileSync(pathOf(name))
    const start = bytes.indexOf('\n') + 1
    const content = bytes.subarray(start)
    return bytes.toString('utf8', 0, start) === headOf(name, version, content) ? content : undefined
  } catch {
    return undefined
  }
}

/** `make` is called only if the folder can be written to. */
export function writeCacheFile(name: string, version: string, make: () => Buffer): void {
  try {
    mkdirSync(folder(), { recursive: true, mode: 0o700 })
    accessSync(folder(), constants.W_OK)
    const content = make()
    if (content.length > LARGEST_FILE) return
    replaceFile(pathOf(name), Buffer.concat([Buffer.from(headOf(name, version, content)), content]), 0o600)
    dropOldest()
  } catch {
    // The next start is as slow as this one.
  }
}

function dropOldest(): void {
  const files = readdirSync(folder()).map((name) => ({ path: join(folder(), name), ...statSync(join(folder(), name)) }))
  let bytes = 0
  for (const [index, { path, size }] of files.sort((a, b) => b.mtimeMs - a.mtimeMs).entries()) {
    bytes += size
    if (bytes > MOST_BYTES || index >= MOST_FILES) rmSync(path, { force: true })
  }
}
