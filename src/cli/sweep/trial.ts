import { once } from 'node:events'
import type { Force } from '../../api/index.js'
import { startServer } from '../../server/start-server.js'
import { rethrowWithFlagNames } from '../option-flags.js'
import type { Job } from '../run/command-line.js'
import { environmentFor } from '../run/environment.js'
import { ProcessTree } from '../run/process-tree.js'
import { PairCalls } from './pair-calls.js'

export type Outcome = 'passed' | 'failed' | 'hung'

export interface Trial {
  outcome: Outcome
  milliseconds: number
  calls: Map<string, PairCalls>
  /** The end of what the command printed. */
  output: string
}

interface Conditions {
  /** None for the run that learns what is usual. */
  force?: Force
  timeout: number | undefined
  interruption: AbortSignal
}

const KEPT_OUTPUT = 8000
const LONGEST_TIMER = 2 ** 31 - 1

/** No run may leave anything for the next, in Redis, in a file or as a recording. */
const OVERRIDES = { store: undefined, persist: undefined, record: false, recordAll: false, watch: false, quiet: true }

/** Runs the command once, against a server of its own. It rejects if the command cannot be started. */
export async function trial({ options, words }: Job, { force, timeout, interruption }: Conditions): Promise<Trial> {
  const caller = { defaults: { port: 0 }, overrides: OVERRIDES, quietLevel: force ? 'silent' : 'problems' } as const
  const server = await startServer(options, caller).catch(rethrowWithFlagNames)
  const calls = new Map<string, PairCalls>()
  server.parts.settings.forces = force && [force]
  server.parts.tally.onCall = ({ pair, request }) => {
    const own = calls.get(pair) ?? new PairCalls()
    calls.set(pair, own)
    own.add(request)
  }
  const { env, dispose } = environmentFor(server)
  try {
    const tree = new ProcessTree(words, { env, stdio: ['ignore', 'pipe', 'pipe'] })
    return { calls, ...(await watch(tree, { timeout, interruption })) }
  } finally {
    dispose()
    // This ends the calls that still hang, and so counts them.
    await server.close()
  }
}

async function watch(tree: ProcessTree, { timeout, interruption }: Conditions): Promise<Omit<Trial, 'calls'>> {
  const started = performance.now()
  const pipes = [tree.child.stdout, tree.child.stderr]
  let output = ''
  for (const pipe of pipes) {
    pipe?.setEncoding('utf8').on('data', (text) => {
      output = (output + text).slice(-KEPT_OUTPUT)
    })
  }
  const patience = new AbortController()
  const giveUp = (): void => patience.abort()
  const givenUp = once(patience.signal, 'abort').then((): Outcome => 'hung')
  const timer = setTimeout(giveUp, Math.min(timeout ?? LONGEST_TIMER, LONGEST_TIMER))
  interruption.addEventListener('abort', giveUp)
  if (interruption.aborted) giveUp()
  try {
    const outcome = await Promise.race([
      givenUp,
      tree.exited.then((code): Outcome => (code === 0 ? 'passed' : 'failed')),
    ])
    const milliseconds = performance.now() - started
    await tree.end()
    await new Promise(setImmediate)
    return { outcome, milliseconds, output }
  } finally {
    clearTimeout(timer)
    interruption.removeEventListener('abort', giveUp)
    for (const pipe of pipes) pipe?.destroy()
  }
}
