// A command that writes many files may be stopped at any moment, and is then run again.
import { createHash, randomUUID } from 'node:crypto'
import { accessSync, constants, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { confinedPath } from '../system/confined-path.js'
import { codeOf, orNothing } from '../system/errors.js'
import { holdingSignals } from '../system/holding-signals.js'
import { plural } from '../value/units.js'
import { type NewFile, writingSteps } from './write-new-files.js'

/** Lists the files that the process with this id is writing, each with its checksum. */
const JOURNAL = /^\.mockctl-writing-(\d+)-[\da-f-]+(\.tmp)?$/

const checksumOf = (content: string | Buffer): string => createHash('sha1').update(content).digest('hex')

/** Like `writeNewFiles`, but a signal undoes it. What a kill leaves, `undoKilledWrites` removes. */
export async function writeInCommand(folder: string, files: NewFile[]): Promise<void> {
  if (files.length === 0) return
  const name = `.mockctl-writing-${process.pid}-${randomUUID()}`
  const content = JSON.stringify(files.map((file) => [file.name, checksumOf(file.content)]))
  const journal = takesFiles(folder) ? [{ name, content }] : []
  await holdingSignals(async (isStopped) => {
    for (const _ of writingSteps(resolve(folder), [...journal, ...files], `${name}.tmp`)) if (await isStopped()) return
    if (journal.length > 0) rmSync(join(folder, name), { force: true })
  })
}

/** A read-only project may have a folder below it that is not. */
function takesFiles(folder: string): boolean {
  return !existsSync(folder) || orNothing(() => accessSync(folder, constants.W_OK) ?? true) === true
}

/** Call it before choosing names. A file that has been edited since stays. */
export function undoKilledWrites(folder: string, tell: (message: string) => void): void {
  let removed = 0
  for (const journal of orNothing(() => readdirSync(folder)) ?? []) {
    const [, pid] = JOURNAL.exec(journal) ?? []
    if (!pid || isAnotherProcess(Number(pid))) continue
    const listed = orNothing(() => new Map<string, string>(JSON.parse(readFileSync(join(folder, journal), 'utf8'))))
    for (const [name, checksum] of listed ?? []) {
      const path = confinedPath(resolve(folder), String(name))
      if (!path) continue
      orNothing(() => rmSync(join(dirname(path), `${journal}.tmp`)))
      if (orNothing(() => checksumOf(readFileSync(path))) !== checksum) continue
      rmSync(path, { force: true })
      removed++
    }
    rmSync(join(folder, journal), { force: true })
  }
  if (removed > 0) tell(`removed ${plural(removed, 'file')} that a killed command had left in ${folder}`)
}

/** In a container, each run may have the same id. */
function isAnotherProcess(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0)
  } catch (error) {
    return codeOf(error) === 'EPERM'
  }
}
