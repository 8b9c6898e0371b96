import { randomUUID } from 'node:crypto'
import { mkdir, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { decodeFile } from '../source/decode-file.js'
import { codeOf, messageOf, UsageError } from '../system/errors.js'

const SAVED_BEFORE = /"format"\s*:\s*"mockctl-sandbox"/

export async function writeSaved(file: string, text: string): Promise<void> {
  await replaceFile(file, text).catch((error) => {
    throw new UsageError(`cannot write ${file}: ${messageOf(error)}`)
  })
}

/** Replaces only an earlier save, and that in one step. */
async function replaceFile(file: string, text: string): Promise<void> {
  const existing = await stat(file).catch(() => undefined)
  if (existing?.isDirectory()) throw new Error('it is a folder')
  if (existing && !existing.isFile()) return writeFile(file, text)
  if (existing?.size && !SAVED_BEFORE.test(await readFile(file, 'latin1')))
    throw new Error('it holds something other than a saved sandbox; remove it, or choose another name')
  const path = existing ? await realpath(file) : file
  const unfinished = `${path}.${randomUUID()}.tmp`
  await mkdir(dirname(path), { recursive: true })
  try {
    await writeFile(unfinished, text, { mode: existing?.mode })
    await rename(unfinished, path)
  } finally {
    await rm(unfinished, { force: true })
  }
}

export async function readSaved(file: string): Promise<string> {
  const bytes = await readFile(file).catch((error) => {
    throw new UsageError(`cannot read ${file}: ${codeOf(error) === 'ENOENT' ? 'it does not exist' : messageOf(error)}`)
  })
  const json = decodeFile(file, bytes)
  if (json.trim() === '') throw new UsageError(`${file} is empty`)
  return json
}
