import { executionAsyncResource } from 'node:async_hooks'
import { orNothing } from './errors.js'
import { loadOnDemand } from './load-on-demand.js'

const v8 = loadOnDemand<typeof import('node:v8')>('node:v8')

let lastChance: (() => void) | undefined

/** For the code cache, which V8 refuses if it was made under other flags than those of a start. */
export function beforeFlagsChange(work: () => void): void {
  lastChance = work
}

function setFlag(flag: string): void {
  lastChance?.()
  v8().setFlagsFromString(flag)
}

const SMALL_PROJECT = 200
const SMALL_PROJECT_WAIT_MS = 1000

const keptAlive: object[] = []

/**
 * A major collection that finds no tick pending drops the hidden class of Node's tick objects, and `nextTick` is then
 * four times slower for good. Node's HTTP server calls it several times a request, so one tick object is kept.
 */
export function keepTicksFast(): void {
  process.nextTick(() => keptAlive.push(executionAsyncResource()))
}

let pendingTuning: NodeJS.Timeout | undefined

/**
 * Fits V8's garbage collector to a server. Changing a flag slows the loading of Node's own modules, so a small project
 * gets its first answers out beforehand.
 */
export function tuneHeap(): void {
  pendingTuning = setTimeout(setHeapFlags, SMALL_PROJECT_WAIT_MS).unref()
}

/** A large project cannot wait for that: its loading would grow the heap for good. */
export function expectFiles(count: number): void {
  if (pendingTuning && count >= SMALL_PROJECT) setHeapFlags()
}

function setHeapFlags(): void {
  clearTimeout(pendingTuning)
  pendingTuning = undefined
  // What survives for a moment would double the young generation, which takes 16 MB and gains no speed.
  setFlag('--semi-space-growth-factor=1')
  // History entries live just long enough to reach the old generation, which would grow to several times what is in use.
  setFlag('--heap-growing-percent=15')
  // Requests that arrive during a major collection all survive it. V8 would take their kind for long-lived ever after,
  // and carry every later request into the old generation, which costs up to a third of the throughput.
  setFlag('--no-allocation-site-pretenuring')
}

let hasRegexFlags = false

/** Has V8 move regexes that backtrack too much to its linear engine, and tells whether that engine takes this one. */
export function hasLinearFallback({ source, flags }: RegExp): boolean {
  if (!hasRegexFlags) {
    hasRegexFlags = true
    setFlag('--enable-experimental-regexp_engine-on-excessive-backtracks')
    setFlag('--enable-experimental-regexp-engine')
  }
  return !!orNothing(() => new RegExp(source, `${flags}l`))
}
