import { randomUUID } from 'node:crypto'
import { constants, copyFileSync, existsSync, linkSync, mkdirSync, rmdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { confinedPath } from '../system/confined-path.js'
import { codeOf, HttpError, messageOf } from '../system/errors.js'

export interface NewFile {
  /** Relative to the folder that is written to. */
  name: string
  content: string | Buffer
}

/**
 * Writes all the files or none, overwrites nothing, and never lets a watcher see half a file.
 * Gives their absolute paths.
 */
export function writeNewFiles(folder: string, files: NewFile[]): string[] {
  return [...writingSteps(folder, files, `.${randomUUID()}.tmp`)]
}

/** Gives each file's path once it is written. To leave the loop early is to undo them all. */
export function* writingSteps(folder: string, files: NewFile[], temporaryName: string): Generator<string> {
  const written: string[] = []
  const madeFolders: string[] = []
  let isComplete = false
  try {
    for (const { name, content } of files) {
      const path = confinedPath(folder, name)
      try {
        if (!path) throw new Error('it is outside the folder')
        for (let missing = dirname(path); isMissing(missing); missing = dirname(missing)) madeFolders.push(missing)
        mkdirSync(dirname(path), { recursive: true })
        publish(path, content, join(dirname(path), temporaryName))
      } catch (error) {
        throw new HttpError(409, `cannot write ${path ?? name}, so nothing was written: ${messageOf(error)}`)
      }
      written.push(path)
      yield path
    }
    isComplete = true
  } finally {
    if (!isComplete) undo(written, madeFolders)
  }
}

function isMissing(folder: string): boolean {
  return folder !== dirname(folder) && !existsSync(folder)
}

function publish(path: string, content: string | Buffer, temporary: string): void {
  try {
    writeFileSync(temporary, content, { flag: 'wx' })
    try {
      // Unlike a rename, a link fails if the name is taken.
      linkSync(temporary, path)
    } catch (error) {
      if (codeOf(error) === 'EEXIST') throw error
      copyFileSync(temporary, path, constants.COPYFILE_EXCL)
    }
  } finally {
    rmSync(temporary, { force: true })
  }
}

function undo(files: string[], folders: string[]): void {
  for (const path of files.reverse()) rmSync(path, { force: true })
  for (const folder of folders.sort((a, b) => b.length - a.length)) {
    try {
      rmdirSync(folder)
    } catch {
      // Someone else has put a file there meanwhile.
    }
  }
}
