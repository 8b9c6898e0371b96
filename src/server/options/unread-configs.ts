import { basename, dirname } from 'node:path'
import type { Problem } from '../../api/index.js'
import { Scan } from '../../engine/snapshot/scan.js'
import { problemAt } from '../../source/problem.js'
import { displayName } from '../../system/display-name.js'
import { stampOf } from '../../system/file-stats.js'
import { configPathsIn } from './config-name.js'

/** Notepad adds `.txt`, and a name in other letter case works only on macOS and Windows. */
const LIKE_A_CONFIG = /^(mockctl\.(?:ya?ml|json))(?:\.txt)?$/i

/** Warns of files that were meant as the config file, beside the one that is `read` or in its place. */
export function unreadConfigs(searched: string[], read: string | undefined): Problem[] {
  const [first, second] = searched
  // A single path is one that the user named.
  if (!first || !second) return []
  const folder = dirname(first)
  const usedOtherwise = configPathsIn(folder).filter((path) => !searched.includes(path))
  return new Scan().filesIn(folder, false).flatMap((path) => {
    const meant = LIKE_A_CONFIG.exec(basename(path))?.[1]?.toLowerCase()
    if (!meant || usedOtherwise.includes(path) || (read && stampOf(path) === stampOf(read))) return []
    const cause = read ? `the config file is ${basename(read)}` : `name it ${meant}`
    return problemAt(displayName(path), '', 0, `this file is not read; ${cause}`, 'warning')
  })
}
