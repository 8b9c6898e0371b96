// Files that several processes, or several threads of one, may write at once.
import { linkSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { codeOf, orNothing } from './errors.js'
import { nodeCrypto } from './node-crypto.js'

/** The name is random, since threads share a process id, and so may containers. */
function withDraft(path: string, content: string | Buffer, mode: number, place: (draft: string) => void): void {
  const draft = `${path}.${nodeCrypto().randomUUID()}.tmp`
  try {
    writeFileSync(draft, content, { mode })
    place(draft)
  } finally {
    rmSync(draft, { force: true })
  }
}

/** The last writer wins, and no reader finds half a file. */
export function replaceFile(path: string, content: string | Buffer, mode: number): void {
  withDraft(path, content, mode, (draft) => renameSync(draft, path))
}

/** The file's text, unless it is missing or `isUsable` refuses it or throws. */
export function readUsable(path: string, isUsable: (text: string) => boolean): string | undefined {
  return orNothing(() => {
    const text = readFileSync(path, 'utf8')
    return isUsable(text) ? text : undefined
  })
}

/** Offers a private file's text. The first writer wins, and every writer is given what that one wrote. */
export function keepFirst(path: string, offered: string, isUsable: (text: string) => boolean): string {
  withDraft(path, offered, 0o600, (draft) => {
    try {
      // Unlike a rename, a link fails if the name is taken. Some file systems have none.
      linkSync(draft, path)
    } catch (error) {
      if (codeOf(error) !== 'EEXIST' && !readUsable(path, isUsable)) renameSync(draft, path)
    }
  })
  const { ino, mtimeMs } = statSync(path)
  const kept = readUsable(path, (text) => text === offered || isUsable(text))
  if (kept !== undefined) return kept
  // To remove a spoilt file could be to remove another writer's new one, so all agree on its successor first.
  const successor = keepFirst(`${path}.after-${ino}-${Math.trunc(mtimeMs)}`, offered, isUsable)
  replaceFile(path, successor, 0o600)
  return successor
}
