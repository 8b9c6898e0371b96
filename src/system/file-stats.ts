import { type Stats, statSync } from 'node:fs'
import { orNothing } from './errors.js'

export function statOf(path: string): Stats | undefined {
  return orNothing(() => statSync(path, { throwIfNoEntry: false }))
}

/** Changes when a file is written, replaced or removed. */
export function stampOf(path: string): string {
  const stats = statOf(path)
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : ''
}
