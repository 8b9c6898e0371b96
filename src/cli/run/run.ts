import { withForeignHost } from '../../request/loopback.js'
import { MockRequest } from '../../request/mock-request.js'
import { type RunningServer, startServer } from '../../server/start-server.js'
import { DEFAULT_SANDBOX } from '../../store/store.js'
import { ENDING_SIGNALS } from '../../system/holding-signals.js'
import { clip, printable } from '../../value/printable.js'
import { plural } from '../../value/units.js'
import { coverageText, requireCoverage } from '../coverage-report.js'
import { rethrowWithFlagNames } from '../option-flags.js'
import { print } from '../output.js'
import { ask } from '../remote.js'
import { type Job, reportUnstarted } from './command-line.js'
import { environmentFor } from './environment.js'
import { ProcessTree } from './process-tree.js'

const MOST_SHOWN_MISSES = 10

/** Serves a project for as long as a command runs. With `leastCoverage`, it prints the coverage at the end. */
export async function run({ options, words }: Job, leastCoverage: number | undefined): Promise<void> {
  const caller = { defaults: { port: 0, quiet: true }, quietLevel: 'problems' } as const
  // The config file's `persist` holds a developer's own data, which tests would change or reset.
  const server = await startServer({ ...options, persist: options.persist ?? false }, caller).catch(
    rethrowWithFlagNames,
  )
  try {
    const code = await runToItsEnd(words, server)
    process.exitCode = code
    if (code !== 0) await reportMisses(server)
    if (leastCoverage === undefined) return
    const coverage = await ask(server, 'GET /coverage', { details: true })
    print(`\n${coverageText(coverage)}`)
    requireCoverage(coverage, leastCoverage)
  } finally {
    await server.close()
  }
}

async function runToItsEnd(words: string[], server: RunningServer): Promise<number> {
  const { env, dispose } = environmentFor(server)
  const tree = new ProcessTree(words, { env, stdio: 'inherit' })
  const stopPassing = passSignals(tree)
  const code = await tree.exited.catch((error) => reportUnstarted(words, error))
  await tree.end()
  stopPassing()
  dispose()
  return code
}

/** The command decides what a signal means, and the server stays up for its clean-up. The third ends it anyway. */
function passSignals(tree: ProcessTree): () => void {
  let count = 0
  // npm passes a terminal's Ctrl-C on, so that a single one can arrive twice.
  const onEnding = (signal: NodeJS.Signals): void => (++count < 3 ? tree.signal(signal) : void tree.end())
  const passOn = (signal: NodeJS.Signals): void => tree.signal(signal)
  const suspend = (): void => {
    tree.signal('SIGSTOP')
    process.kill(process.pid, 'SIGSTOP')
  }
  const others = process.platform === 'win32' ? {} : { SIGWINCH: passOn, SIGCONT: passOn, SIGTSTP: suspend }
  const listeners = [...ENDING_SIGNALS.map((signal) => [signal, onEnding] as const), ...Object.entries(others)]
  for (const [signal, listener] of listeners) process.on(signal, listener)
  return () => {
    for (const [signal, listener] of listeners) process.off(signal, listener)
  }
}

/** The bucket ends with the server, and a miss is a likely cause of a failure. */
async function reportMisses({ parts: { tally, store, log } }: RunningServer): Promise<void> {
  const count = [...tally.misses.values()].reduce((sum, some) => sum + some, 0)
  if (count === 0) return
  const { entries } = await store.read(DEFAULT_SANDBOX, 'bucket', { limit: count })
  const lines = entries.map(({ request: raw }) => {
    const { method, host, path } = new MockRequest(raw)
    const line = `${method} ${withForeignHost({ host, url: path })}`
    return `  ${printable(clip(log.censor?.mask(line) ?? line, 200))}\n`
  })
  const shown = [...new Set(lines)].slice(0, MOST_SHOWN_MISSES).join('')
  process.stderr.write(`mockctl: no pair answered ${plural(count, 'request')}; --no-quiet logs the reasons\n${shown}`)
}
