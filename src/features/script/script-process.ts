import type { ChildProcess } from 'node:child_process'
import { withTablesListed } from '../../engine/snapshot/fixture-tree.js'
import { messageOf } from '../../system/errors.js'
import { loadOnDemand } from '../../system/load-on-demand.js'
import type { Value } from '../../value/value.js'
import { located } from './code-thread.js'
import { type CodePlace, type Outcome, type Question, TOO_LATE } from './messages.js'
import { toPlain } from './plain-values.js'
import type { ScriptCall, ScriptOutput } from './script-thread.js'

const childProcess = loadOnDemand<typeof import('node:child_process')>('node:child_process')

export type ProcessCall = Omit<ScriptCall, 'onLoaded'>

/** `fixtures` is undefined where the process has them from its last job. */
export type HostJob = Pick<ScriptCall, 'path' | 'input' | 'fixtures'> & { kind: 'job'; id: number }

export type HostMessage = HostJob | { kind: 'answer'; ticket: number; outcome: Outcome }

export type HostReport =
  | { kind: 'log'; message: string }
  | { kind: 'loaded'; id: number; place: CodePlace }
  | { kind: 'slow'; id: number }
  | { kind: 'read'; id: number; ticket: number; question: Question }
  | { kind: 'done'; id: number; output: ScriptOutput }
  | { kind: 'failed'; id: number; message: string }

interface Pending extends Pick<ScriptCall, 'onSlow' | 'onRead'> {
  place: CodePlace
  resolve(output: ScriptOutput): void
  reject(error: Error): void
}

/** The server's end of worker/host.ts. */
export class ScriptProcess {
  hasEnded = false
  readonly #child: ChildProcess
  readonly #pending = new Map<number, Pending>()
  #lastId = 0
  #fixtures: unknown

  constructor(private readonly log: (message: string) => void) {
    this.#child = childProcess()
      .fork(new URL('script-host.js', import.meta.url), {
        execArgv: [],
        serialization: 'advanced',
        stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      })
      .on('message', (report: HostReport) => this.#receive(report))
      .on('error', (error) => this.stop(`the process for scripts failed: ${messageOf(error)}`))
      .on('exit', (code, signal) =>
        this.stop(
          signal === 'SIGABRT' || signal === 'SIGTRAP'
            ? 'it, or a script beside it, ran out of memory'
            : `the process for scripts ended with ${signal ?? `code ${code}`}`,
        ),
      )
  }

  run({ path, input, fixtures, onSlow, onRead }: ProcessCall): Promise<ScriptOutput> {
    return new Promise((resolve, reject) => {
      const id = ++this.#lastId
      const changed = fixtures === this.#fixtures ? undefined : toPlain(withTablesListed(fixtures as Value))
      this.#child.send({ kind: 'job', id, path, input, fixtures: changed } satisfies HostJob)
      this.#fixtures = fixtures
      this.#pending.set(id, { place: { path, line: 1 }, onSlow, onRead, resolve, reject })
    })
  }

  stop(reason: string): void {
    if (this.hasEnded) return
    this.hasEnded = true
    this.#child.kill('SIGKILL')
    for (const { place, reject } of this.#pending.values()) reject(new Error(located(place, reason)))
    this.#pending.clear()
  }

  async #answer({ id, ticket, question }: Extract<HostReport, { kind: 'read' }>): Promise<void> {
    const reading = this.#pending.get(id)?.onRead(question)
    const outcome = (await reading?.catch((error) => ({ failure: messageOf(error) }))) ?? TOO_LATE
    if (!this.hasEnded) this.#child.send({ kind: 'answer', ticket, outcome } satisfies HostMessage)
  }

  #receive(report: HostReport): void {
    if (report.kind === 'log') this.log(report.message)
    if (report.kind === 'read') void this.#answer(report)
    const pending = report.kind !== 'log' && report.kind !== 'read' && this.#pending.get(report.id)
    if (!pending) return
    if (report.kind === 'loaded') pending.place = report.place
    else if (report.kind === 'slow') pending.onSlow()
    else {
      this.#pending.delete(report.id)
      if (report.kind === 'done') pending.resolve(report.output)
      else pending.reject(new Error(report.message))
    }
  }
}
