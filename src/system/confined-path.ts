import { existsSync, realpathSync } from 'node:fs'
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'

/** Resolves a name below a folder. Undefined if it would leave the folder. */
export function confinedPath(folder: string, name: string): string | undefined {
  if (name.includes('\0')) return undefined
  const path = resolve(folder, name)
  return isWithin(folder, path) ? path : undefined
}

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path)
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way)
}

export function withSlashes(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/')
}

/** The real path of a file that need not exist yet. */
export function withoutLinks(path: string): string {
  if (existsSync(path)) return realpathSync.native(path)
  return dirname(path) === path ? path : join(withoutLinks(dirname(path)), basename(path))
}
