import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { hostname } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { displayName } from '../../system/display-name.js'
import { codeOf, orNothing, UsageError } from '../../system/errors.js'

/**
 * Keeps a second server on this machine off a file, and gives the function that lets go. The lock of a process that has
 * ended is taken over. So is one from another machine or container, of which that cannot be told.
 */
export function lockFile(path: string): () => void {
  const lock = join(dirname(path), `.${basename(path)}.lock`)
  const own = describeProcess(process.pid) ?? ''
  const holder = (): string => orNothing(() => readFileSync(lock, 'utf8')) ?? ''
  for (;;) {
    try {
      writeFileSync(lock, own, { flag: 'wx' })
      return () => orNothing(() => holder() === own && rmSync(lock))
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error
    }
    const held = holder()
    const pid = Number.parseInt(held, 10)
    if (pid > 0 && describeProcess(pid) === held)
      throw new UsageError(
        `another mockctl (process ${pid}) keeps its data in ${displayName(path)}; stop it, or give this one another file or --no-persist. If that process is no mockctl, delete ${displayName(lock)}`,
      )
    rmSync(lock, { force: true })
  }
}

/** Undefined if it has ended. Linux also tells when it began, which sets it apart from a later one with the same id. */
function describeProcess(pid: number): string | undefined {
  if (!existsSync('/proc/self/stat')) return isRunning(pid) ? `${pid} ${hostname()}\n` : undefined
  const stat = orNothing(() => readFileSync(`/proc/${pid}/stat`, 'utf8'))
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ')
  return fields && fields[0] !== 'Z' ? `${pid} ${hostname()} ${fields[19]}\n` : undefined
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return codeOf(error) === 'EPERM'
  }
}
