import { stripVTControlCharacters } from 'node:util'
import { UsageError } from '../../system/errors.js'
import { ENDING_SIGNALS } from '../../system/holding-signals.js'
import { compareText } from '../../value/compare.js'
import { didYouMean } from '../../value/nearest.js'
import { printable } from '../../value/printable.js'
import { plural } from '../../value/units.js'
import { matchesWildcard } from '../../value/wildcard.js'
import { type Job, reportUnstarted } from '../run/command-line.js'
import { exitCodeFor } from '../run/process-tree.js'
import type { Failure } from './failures.js'
import { PairCalls } from './pair-calls.js'
import { type Outcome, type Trial, trial } from './trial.js'

export interface SweepSettings {
  /** Patterns; none for all pairs. */
  pairs: string[]
  failures: Failure[]
  timeout: number | undefined
}

export interface Finding {
  pair: string
  failure: string
  outcome: Outcome
  calls: number
  usualCalls: number
  retried: boolean
}

/** Room for a client's own time limits and retries, beyond twice the usual run. */
const PATIENCE_MS = 30_000

/** Gives what it has found so far if a signal ends it, and undefined if there was no usual run to compare with. */
export async function sweep(job: Job, settings: SweepSettings): Promise<Finding[] | undefined> {
  const controller = new AbortController()
  const interrupt = (signal: NodeJS.Signals): void => {
    process.exitCode = exitCodeFor(signal)
    controller.abort()
  }
  for (const signal of ENDING_SIGNALS) process.on(signal, interrupt)
  try {
    return await runTrials(job, settings, controller.signal)
  } catch (error) {
    if (!String((error as NodeJS.ErrnoException).syscall).startsWith('spawn')) throw error
    process.exitCode = reportUnstarted(job.words, error)
    return undefined
  } finally {
    for (const signal of ENDING_SIGNALS) process.off(signal, interrupt)
  }
}

async function runTrials(job: Job, settings: SweepSettings, interruption: AbortSignal): Promise<Finding[] | undefined> {
  progress('running the command once, to learn which pairs it calls')
  const usual = await trial(job, { timeout: settings.timeout, interruption })
  if (interruption.aborted) return undefined
  const pairs = pairsToFail(usual, settings.pairs)
  const timeout = settings.timeout ?? 2 * usual.milliseconds + PATIENCE_MS
  const plan = pairs.flatMap((pair) => settings.failures.map((failure) => ({ pair, failure })))
  progress(
    `it passed in ${seconds(usual.milliseconds)}; ${plural(plan.length, 'run')} for ${plural(pairs.length, 'pair')}, of at most ${seconds(timeout)} each`,
  )
  const findings: Finding[] = []
  for (const { pair, failure } of plan) {
    process.stderr.write(printable(`[${findings.length + 1}/${plan.length}] ${pair} ${failure.name}: `))
    const result = await trial(job, { force: { pair, ...failure.force }, timeout, interruption })
    progress(interruption.aborted ? 'interrupted' : `${result.outcome} after ${seconds(result.milliseconds)}`)
    if (interruption.aborted) break
    const [calls, usualCalls] = [callsOf(result, pair), callsOf(usual, pair)]
    findings.push({
      pair,
      failure: failure.name,
      outcome: result.outcome,
      calls: calls.total,
      usualCalls: usualCalls.total,
      retried: calls.repeatsMoreThan(usualCalls),
    })
  }
  return findings
}

/** Throws where the usual run gives nothing to sweep. */
function pairsToFail({ outcome, calls, output }: Trial, patterns: string[]): string[] {
  if (outcome !== 'passed') {
    const what = outcome === 'hung' ? 'takes longer than --timeout' : 'fails'
    const ending = stripVTControlCharacters(output).trimEnd()
    throw new Error(`the command ${what} even when nothing is made to fail${ending && `; its output ends:\n${ending}`}`)
  }
  const called = [...calls.keys()].filter((id) => id !== '(contract)').sort(compareText)
  if (called.length === 0)
    throw new Error(
      'the command called no pair; it has to use the server in MOCKCTL_URL, or go through --forward-proxy',
    )
  const idle = patterns.find((pattern) => !called.some((id) => matchesWildcard(pattern, id)))
  if (idle !== undefined)
    throw new UsageError(`--pairs: the command calls no pair "${idle}"${didYouMean(idle, called)}`)
  return called.filter((id) => patterns.length === 0 || patterns.some((pattern) => matchesWildcard(pattern, id)))
}

function callsOf({ calls }: Trial, pair: string): PairCalls {
  return calls.get(pair) ?? new PairCalls()
}

function progress(line: string): void {
  process.stderr.write(`${line}\n`)
}

function seconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(1)} s`
}
