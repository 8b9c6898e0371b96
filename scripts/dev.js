// Builds at every save, and runs the test files and folders that it is given.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { watch } from 'chokidar'
import { NO_SCHEMAS, ROOT } from './build/record.js'
import { interruption, runTests, testFiles } from './run-tests.js'

const WATCHED = ['src', 'test', 'bin', 'scripts', 'docs', 'fixtures', 'templates', 'package.json', 'tsconfig.json']
/** An editor's save, or a checkout, is several events. */
const SETTLING_MS = 50

const paths = process.argv.slice(2)
const interrupted = interruption()

async function round(signal) {
  await sleep(SETTLING_MS)
  if (signal.aborted) return
  const [code] = await once(spawn(process.execPath, [join(ROOT, 'scripts/build.js')], { stdio: 'inherit' }), 'exit')
  if (code === 0 || code === NO_SCHEMAS) await runTests(testFiles(paths), { signal })
  if (!signal.aborted) console.log(`${code === 0 ? 'Built' : 'The build failed'}. Waiting for a save.\n`)
}

let [current, rounds] = [new AbortController(), Promise.resolve()]

/** Tests of what has since been changed are stopped. */
function restart() {
  current.abort()
  current = new AbortController()
  const { signal } = current
  rounds = rounds.then(() => round(signal)).catch((error) => console.error(error.message))
}

const watcher = watch(WATCHED, { cwd: ROOT, ignoreInitial: true, ignored: /(\.sw.|~)$/ })
watcher.on('ready', restart).on('all', restart)

await once(interrupted, 'abort')
current.abort()
await watcher.close()
