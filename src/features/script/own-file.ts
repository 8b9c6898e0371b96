import { dirname, isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'

export const JAVASCRIPT_FILE = /\.[cm]?js$/i

const MOCKCTL_FOLDER = dirname(fileURLToPath(import.meta.url))

/** The path of a module that the user wrote: not Node's, a package's or mockctl's. */
export function ownFile(pathOrUrl: string): string | undefined {
  const path = pathOrUrl.startsWith('file:///') ? fileURLToPath(pathOrUrl) : pathOrUrl
  const isForeign = !isAbsolute(path) || /[\\/]node_modules[\\/]/.test(path) || dirname(path) === MOCKCTL_FOLDER
  return isForeign ? undefined : path
}
