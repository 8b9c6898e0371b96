import { displayName } from '../../system/display-name.js'
import { codeOf, messageOf } from '../../system/errors.js'
import { busyPlace } from './busy-place.js'
import { CodeThread, located, TIME_LIMIT_MS } from './code-thread.js'
import type { CodePlace, Outcome, Question } from './messages.js'
import { type Report, sharedCell, TOO_LATE, takeClaim } from './messages.js'

/** How long one script may keep others from beginning. */
const STALL_MS = 500
const HEAP_LIMIT_MB = 512

export interface ScriptCall {
  path: string
  input: object
  fixtures: unknown
  onLoaded(place: CodePlace): void
  onRead(question: Question): Promise<Outcome>
  /** Called when the script waits for something, or takes long. */
  onSlow(): void
}

export interface ScriptOutput {
  json: string | undefined
  /** A binary `body`. */
  bytes?: Uint8Array
  /** Where the script's function is. */
  place: CodePlace
}

interface Pending extends ScriptCall {
  claim: Int32Array
  /** Set once the module has loaded. */
  place?: CodePlace
  timers: NodeJS.Timeout[]
  resolve(output: ScriptOutput | undefined): void
  reject(error: Error): void
}

/** Runs scripts side by side until it is retired. It then finishes what it has begun, and ends. */
export class ScriptThread {
  readonly #thread = new CodeThread({ maxOldGenerationSizeMb: HEAP_LIMIT_MB })
  readonly #pending = new Map<number, Pending>()
  #lastId = 0
  #fixtures: unknown
  #isReady = false
  #isRetired = false

  constructor(private readonly log: (message: string) => void) {
    this.#thread.port.on('message', (report: Report) => this.#receive(report))
    this.#thread.worker
      .on('error', (error) =>
        this.#stop(codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? 'it ran out of memory' : messageOf(error)),
      )
      .on('exit', () => this.#stop('its thread ended'))
  }

  /** Retires it if a module has been saved. */
  takesCalls(): boolean {
    if (!this.#isRetired && this.#thread.isOutdated) this.#retire()
    return !this.#isRetired
  }

  /** Undefined if the call was never begun, and should go to another thread. */
  run(call: ScriptCall): Promise<ScriptOutput | undefined> {
    return new Promise((resolve, reject) => {
      const [id, claim] = [++this.#lastId, sharedCell()]
      const fixtures = call.fixtures === this.#fixtures ? undefined : call.fixtures
      this.#thread.send({ kind: 'script', id, claim, fixtures, path: call.path, input: call.input })
      this.#fixtures = call.fixtures
      const pending = { ...call, claim, resolve, reject, timers: [] }
      this.#pending.set(id, pending)
      if (this.#isReady) this.#expectBeginning(id, pending)
    })
  }

  #stop(reason: string): void {
    for (const [id, { claim }] of this.#pending) {
      if (this.#isReady && takeClaim(claim)) this.#settle(id)?.resolve(undefined)
      else this.#fail(id, reason)
    }
    this.#retire()
  }

  #receive(report: Report): void {
    if (report.kind === 'files') this.#thread.noteFiles(report)
    else if (report.kind === 'read') {
      const outcome = this.#pending.get(report.id)?.onRead(report.question) ?? Promise.resolve(TOO_LATE)
      void outcome.then((known) => this.#thread.answer(known))
    } else if (report.kind === 'ready') {
      this.#isReady = true
      for (const [id, pending] of this.#pending) this.#expectBeginning(id, pending)
    } else if (report.id !== undefined && this.#pending.has(report.id)) this.#advance(report.id, report)
    else if (report.kind === 'failed') {
      const { place, message } = report
      this.log(`a script failed after its answer: ${place ? located(place, message) : message}`)
    }
  }

  #advance(id: number, report: Report): void {
    const pending = this.#pending.get(id) as Pending
    if (report.kind === 'begun') {
      const loopAtStart = this.#thread.worker.performance.eventLoopUtilization()
      const isBusy = (): boolean => this.#thread.worker.performance.eventLoopUtilization(loopAtStart).utilization > 0.2
      pending.timers.push(
        setTimeout(pending.onSlow, STALL_MS),
        setTimeout(() => (isBusy() ? void this.#interrupt(id) : this.#timeOut(id)), TIME_LIMIT_MS),
      )
    } else if (report.kind === 'loaded') {
      pending.place = report.place
      pending.onLoaded(report.place)
    } else if (report.kind === 'waiting') pending.onSlow()
    else if (report.kind === 'done')
      this.#settle(id)?.resolve({ json: report.json, bytes: report.bytes, place: pending.place as CodePlace })
    else if (report.kind === 'failed') this.#fail(id, report.message, report.place)
  }

  #expectBeginning(id: number, { timers, claim }: Pending): void {
    const takeBack = (): void => {
      if (!takeClaim(claim)) return
      this.#isRetired = true
      this.#settle(id)?.resolve(undefined)
    }
    timers.push(setTimeout(takeBack, STALL_MS))
  }

  async #interrupt(id: number): Promise<void> {
    this.#isRetired = true
    this.#timeOut(id, await busyPlace(this.#thread))
  }

  #timeOut(id: number, place?: CodePlace): void {
    const script = displayName(this.#pending.get(id)?.path ?? '')
    const subject = place && displayName(place.path) !== script ? `this kept ${script} running` : 'it ran'
    this.#fail(id, `${subject} for more than ${TIME_LIMIT_MS / 1000} seconds`, place)
  }

  #fail(id: number, message: string, place?: CodePlace): void {
    const pending = this.#settle(id)
    if (!pending) return
    // Node would remember that the import failed, even when the missing file has come.
    if (!pending.place) this.#retire()
    pending.reject(new Error(located(place ?? pending.place ?? { path: pending.path, line: 1 }, message)))
  }

  #settle(id: number): Pending | undefined {
    const pending = this.#pending.get(id)
    for (const timer of pending?.timers ?? []) clearTimeout(timer)
    this.#pending.delete(id)
    if (this.#isRetired) this.#retire()
    return pending
  }

  #retire(): void {
    this.#isRetired = true
    if (this.#pending.size === 0) this.#thread.stop()
  }
}
