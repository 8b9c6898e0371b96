import { AsyncLocalStorage } from 'node:async_hooks'
import { inspect } from 'node:util'
import { receiveMessageOnPort, workerData } from 'node:worker_threads'
import { isMap } from '../../../value/value.js'
import {
  type Answer,
  type Job,
  type Outcome,
  type Question,
  type Report,
  SOURCES,
  type ThreadData,
  takeClaim,
} from '../messages.js'
import { jsonOf, withWholeWheres } from '../plain-values.js'
import { functionIn, newFiles } from './modules.js'
import { placeOfError, placeOfFunction } from './places.js'
import { RemoteData, withoutStandIns } from './remote-data.js'

// The thread that runs a project's code, so that the server can stop it.

const { port, reportCount, answers, isAnswered } = workerData as ThreadData
const jobId = new AsyncLocalStorage<number>()
let fixtures: Record<string, unknown> = {}

function post(report: Report): void {
  port.postMessage(report)
  Atomics.add(reportCount, 0, 1)
  Atomics.notify(reportCount, 0)
}

function postFiles(): void {
  const files = newFiles()
  if (files.length > 0) post({ kind: 'files', files })
}

function postFailure(error: unknown): void {
  postFiles()
  const message = error instanceof Error ? String(error).replace(/^Error: /, '') : `it threw ${inspect(error)}`
  post({ kind: 'failed', id: jobId.getStore(), message, place: placeOfError(error) })
}

/** Each fixture is copied when a call first reads it, so that no call sees what another has changed. */
function copyOnRead(source: Record<string, unknown>): object {
  const copy = {}
  const set = (key: string, value: unknown): void => void Object.defineProperty(copy, key, { value, writable: true })
  for (const key of Object.keys(source)) {
    Object.defineProperty(copy, key, {
      enumerable: true,
      configurable: true,
      set: (value) => set(key, value),
      get() {
        const value = structuredClone(source[key])
        set(key, value)
        return value
      },
    })
  }
  return copy
}

function ask(id: number, question: Question): Answer {
  Atomics.store(isAnswered, 0, 0)
  post({ kind: 'read', id, question })
  // The wake-up of the answer before may still be on its way.
  while (Atomics.load(isAnswered, 0) === 0) Atomics.wait(isAnswered, 0, 0)
  const outcome: Outcome = receiveMessageOnPort(answers)?.message
  if ('failure' in outcome) throw new Error(outcome.failure)
  return outcome
}

function inputOf(id: number, { stateSize, ...sent }: { stateSize?: number }): object {
  const remote = new RemoteData((question) => ask(id, question))
  const [resources, values] = [remote.map(SOURCES.resources), remote.map(SOURCES.values)]
  return { state: remote.map(SOURCES.state, stateSize), resources, values, ...sent, fixtures: copyOnRead(fixtures) }
}

async function run(job: Job): Promise<void> {
  const { id, path } = job
  const args = job.kind === 'helper' ? job.args : [inputOf(id, job.input)]
  post({ kind: 'begun', id })
  const callable = await functionIn(path, job.kind === 'helper' ? job.name : 'default')
  postFiles()
  post({ kind: 'loaded', id, place: placeOfFunction(callable, path) })
  const waiting = setImmediate(() => post({ kind: 'waiting', id }))
  const given = await callable(...args)
  clearImmediate(waiting)
  const result = job.kind === 'script' ? withWholeWheres(given) : given
  postFiles()
  const body: unknown = job.kind === 'script' && isMap(result) && result.body
  if (body instanceof Uint8Array) post({ kind: 'done', id, json: jsonOf({ ...Object(result), body: '' }), bytes: body })
  else post({ kind: 'done', id, json: jsonOf(result) })
}

port.on('message', (job: Job) => {
  if (job.kind === 'script') {
    fixtures = (job.fixtures as typeof fixtures | undefined) ?? fixtures
    if (!takeClaim(job.claim)) return
  }
  jobId.run(job.id, () => run(job).catch(postFailure))
})
process.on('uncaughtException', postFailure).on('unhandledRejection', postFailure)
process.exit = () => {
  throw new Error('it called process.exit()')
}
const clone = structuredClone
globalThis.structuredClone = (value, options) => {
  try {
    return clone(value, options)
  } catch {
    return clone(withoutStandIns(value) as typeof value, options)
  }
}
post({ kind: 'ready' })
