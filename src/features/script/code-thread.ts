import { MessageChannel, type MessagePort, type ResourceLimits, Worker } from 'node:worker_threads'
import { displayName } from '../../system/display-name.js'
import { stampOf } from '../../system/file-stats.js'
import type { CodePlace } from './messages.js'
import { type Job, type Outcome, type Report, sharedCell, type ThreadData } from './messages.js'

export const TIME_LIMIT_MS = 5000

export function located({ path, line }: CodePlace, message: string): string {
  return `${displayName(path)}:${line}: ${message}`
}

/** A thread for a project's code. Node cannot unload a module, so after a save another thread takes over. */
export class CodeThread {
  readonly name = `mockctl-${crypto.randomUUID()}`
  readonly worker: Worker
  readonly port: MessagePort
  readonly reportCount = sharedCell()
  readonly #answers = new MessageChannel()
  readonly #isAnswered = sharedCell()
  readonly #stamps = new Map<string, string>()

  constructor(resourceLimits?: ResourceLimits) {
    const { port1, port2: port } = new MessageChannel()
    const answers = this.#answers.port2
    this.port = port1
    this.worker = new Worker(new URL('script-worker.js', import.meta.url), {
      name: this.name,
      workerData: { port, reportCount: this.reportCount, answers, isAnswered: this.#isAnswered } satisfies ThreadData,
      transferList: [port, answers],
      // Not the loaders of a test runner that the server may be part of.
      execArgv: [],
      resourceLimits,
    })
    this.worker.unref()
  }

  get isOutdated(): boolean {
    for (const [path, stamp] of this.#stamps) if (stampOf(path) !== stamp) return true
    return false
  }

  send(job: Job): void {
    // It may be a link, and the thread only tells of real files.
    if (!this.#stamps.has(job.path)) this.#stamps.set(job.path, stampOf(job.path))
    this.port.postMessage(job)
  }

  answer(outcome: Outcome): void {
    this.#answers.port1.postMessage(outcome)
    Atomics.store(this.#isAnswered, 0, 1)
    Atomics.notify(this.#isAnswered, 0)
  }

  noteFiles({ files }: Extract<Report, { kind: 'files' }>): void {
    for (const [path, stamp] of files) if (!this.#stamps.has(path)) this.#stamps.set(path, stamp)
  }

  /** A thread that is inside a system call ends only after it, and nobody waits for that. */
  stop(): void {
    this.port.close()
    this.#answers.port1.close()
    void this.worker.terminate()
  }
}
