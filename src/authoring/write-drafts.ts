import { rmSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import type { GeneratedPair } from '../api/index.js'
import { confinedPath, withoutLinks } from '../system/confined-path.js'
import { HttpError } from '../system/errors.js'
import { replaceFile } from '../system/whole-file.js'
import { withItemsAdded } from './append-items.js'
import { writeNewFiles } from './write-new-files.js'

/**
 * Writes the collections and seeds that drafts come with, and has `writePairs` write the pairs themselves.
 * If any of that fails, nothing is written.
 */
export async function writeDrafts(
  root: string,
  drafts: GeneratedPair[],
  writePairs: (pairs: GeneratedPair[]) => unknown,
): Promise<void> {
  const longer = drafts
    .filter(({ appends }) => appends)
    .map(({ file, yaml }) => ({ path: withoutLinks(inside(root, file)), yaml }))
  const texts = longer.map(({ path, yaml }) => ({ path, text: withItemsAdded(path, yaml) }))
  const shared = new Map(drafts.flatMap(({ files = [] }) => files.map(({ file, yaml }) => [file, yaml])))
  const written = writeNewFiles(
    resolve(root),
    [...shared].map(([name, content]) => ({ name, content })),
  )
  try {
    await writePairs(drafts.filter(({ appends }) => !appends))
  } catch (error) {
    for (const path of written) rmSync(path, { force: true })
    throw error
  }
  for (const { path, text } of texts) replaceFile(path, text, statSync(path).mode)
}

function inside(root: string, file: string): string {
  const path = confinedPath(resolve(root), file)
  if (!path) throw new HttpError(409, `cannot add to ${file}, so nothing was written: it is outside the project`)
  return path
}
