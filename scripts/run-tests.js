// Runs test files for `npm run dev` and `npm run coverage`, with a line for each file and the output of what fails.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs'
import { availableParallelism, tmpdir } from 'node:os'
import { join, relative, resolve } from 'node:path'
import { ROOT } from './build/record.js'

/** More than one for each core, since many tests wait for a server. */
export const JOBS = Math.min(availableParallelism() + 2, 8)

/** The test files that these paths name or hold, relative to the checkout. */
export function testFiles(paths) {
  const files = paths.flatMap((path) => {
    const stats = statSync(path, { throwIfNoEntry: false })
    const inside = stats?.isDirectory() ? readdirSync(path, { recursive: true }) : ['']
    const found = inside.map((name) => resolve(path, name)).filter((file) => file.endsWith('.test.js'))
    if (!stats || found.length === 0) throw new Error(`there is no test file at ${path}`)
    return found.map((file) => relative(ROOT, file))
  })
  return [...new Set(files)].sort()
}

/** A signal that aborts at Ctrl-C, which does not reach the tests by itself. */
export function interruption() {
  const controller = new AbortController()
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(name, () => controller.abort())
  return controller.signal
}

async function runFile(file, env, signal) {
  // A process group of its own, so that the servers that it has started can be stopped with it.
  const child = spawn(process.execPath, [file], { cwd: ROOT, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] })
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text))
  let lastResort
  function stop() {
    signalGroup(child, 'SIGINT')
    lastResort = setTimeout(signalGroup, 2000, child, 'SIGKILL')
  }
  signal.addEventListener('abort', stop)
  const [code] = await once(child, 'close')
  signal.removeEventListener('abort', stop)
  clearTimeout(lastResort)
  return { hasPassed: code === 0, output }
}

function signalGroup({ pid }, name) {
  try {
    process.kill(-pid, name)
  } catch (error) {
    if (error.code !== 'ESRCH') throw error
  }
}

/**
 * Gives the files that failed. The caller has built. Each file has a temporary folder, which `envFor` can point to and
 * `afterFile` can read before it is removed.
 */
export async function runTests(files, { signal, envFor, afterFile }) {
  const [waiting, failed] = [[...files], []]
  async function work() {
    while (waiting.length > 0 && !signal.aborted) {
      const [file, folder, began] = [waiting.shift(), mkdtempSync(join(tmpdir(), 'mockctl-')), Date.now()]
      const env = {
        ...process.env,
        NODE_EXTRA_CA_CERTS: undefined,
        BUILT_CHECKOUT: ROOT,
        TMPDIR: folder,
        ...envFor?.(folder),
      }
      const { hasPassed, output } = await runFile(file, env, signal)
      if (!signal.aborted) {
        const counts = /^# \{ (.*) \}$/m.exec(output)?.[1] ?? 'no result'
        if (!hasPassed) {
          failed.push(file)
          console.log(output.replace(/^ *(ok \d|1\.\.\d|# |TAP version).*\n+/gm, '').trimEnd())
        }
        console.log(`${hasPassed ? 'PASS' : 'FAIL'} ${file} (${counts}) ${((Date.now() - began) / 1000).toFixed(1)} s`)
        afterFile?.(folder)
      }
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 })
    }
  }
  await Promise.all(Array.from({ length: JOBS }, work))
  if (files.length > 1 && !signal.aborted)
    console.log([`${files.length - failed.length} of ${files.length} files passed`, ...failed].join('\n  failed: '))
  return failed
}
