import { closeSync, openSync, writeSync } from 'node:fs'
import type { Problem } from '../../api/index.js'
import { DEFAULT } from '../../api/names.js'
import type { Reload } from '../../engine/snapshot/project.js'
import { formatMismatch } from '../../language/match/mismatch.js'
import { withForeignHost } from '../../request/loopback.js'
import { MockRequest } from '../../request/mock-request.js'
import type { RawRequest } from '../../request/raw-request.js'
import { formatProblem, isError } from '../../source/problem.js'
import type { Call, Miss } from '../../store/entries.js'
import { messageOf, UsageError } from '../../system/errors.js'
import { type Paint, painterFor, plain, statusStyle } from '../../system/paint.js'
import { clip, printable } from '../../value/printable.js'
import { formatChanges } from '../../value/stringify-json.js'
import { plural } from '../../value/units.js'

type Line = (paint: Paint) => string

export interface LogOptions {
  /** What reaches the terminal: all, only load problems, or nothing. The log file gets all. */
  level: 'all' | 'problems' | 'silent'
  file: string | undefined
}

/** A reader that has stopped must not make the server's memory grow. */
const MOST_UNREAD = 2 ** 20

/** Keeps credentials out of the log while recording. */
interface Censor {
  study(request: RawRequest): void
  mask(line: string): string
}

export class Log {
  censor: Censor | undefined
  readonly #level: LogOptions['level']
  #file: number | undefined

  constructor({ level, file }: LogOptions) {
    this.#level = level
    try {
      this.#file = file === undefined ? undefined : openSync(file, 'a')
    } catch (error) {
      throw new UsageError(`cannot open the log file: ${messageOf(error)}`)
    }
  }

  get #isOff(): boolean {
    return this.#level !== 'all' && this.#file === undefined
  }

  call(call: Call, sandbox: string): void {
    if (this.#isOff) return
    const variants = [call.requestVariant, ...call.responseVariants].filter((name) => name !== DEFAULT)
    const changes = Object.entries(call.transitions ?? {}).map(([key, value]) => formatChanges({ [key]: value }))
    const { forced, fault, error, warning } = call.notes ?? {}
    const remarks = [...changes, forced && `forced: ${forced}`, fault, error, warning].filter(Boolean).join('  ')
    const pair = printable(variants.length > 0 ? `${call.pair} (${variants.join(', ')})` : call.pair)
    const timing = `${(call.duration ?? 0).toFixed(1)} ms`
    this.#request(
      call,
      call.status,
      sandbox,
      (paint) => `${paint('cyan', pair)}  ${paint('dim', timing)}${remarks && `  ${printable(clip(remarks, 300))}`}`,
    )
  }

  miss(miss: Miss, sandbox: string, remedy: string | undefined): void {
    if (this.#isOff) return
    const [nearest] = miss.nearMisses
    const reason = nearest
      ? `; nearest is ${printable(nearest.id)}: ${nearest.mismatches.slice(0, 3).map(formatMismatch).join('; ')}`
      : ''
    this.#request(
      miss,
      404,
      sandbox,
      (paint) => `${paint('yellow', 'unhandled')}${reason}${remedy ? `. ${remedy}` : ''}`,
    )
  }

  reload({ snapshot, previous, files, milliseconds }: Reload): void {
    const what = files.length > 3 ? plural(files.length, 'file') : printable(files.join(', '))
    const errors = snapshot.problems.filter(isError).length
    const totals = `${plural(snapshot.pairs.size, 'pair')}${errors > 0 ? `, ${plural(errors, 'error')}` : ''}`
    this.#write(
      (paint) => `${paint('bold', 'reloaded')} ${what}  ${totals}  ${paint('dim', `${milliseconds.toFixed(1)} ms`)}`,
    )
    const known = new Set(previous.problems.map(formatProblem))
    this.problems(snapshot.problems.filter((problem) => !known.has(formatProblem(problem))))
  }

  problems(problems: readonly Problem[]): void {
    for (const problem of problems)
      this.#write((paint) => paint(isError(problem) ? 'red' : 'yellow', formatProblem(problem)), true)
  }

  info(message: string): void {
    this.#write(() => printable(message))
  }

  warn(message: string): void {
    this.#write((paint) => paint('yellow', printable(message)))
  }

  /** Like a problem in a file, this shows even under --quiet. */
  alert(message: string): void {
    this.#write((paint) => paint('red', printable(message)), true)
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file)
    this.#file = undefined
  }

  #request({ request }: Call | Miss, status: number | null, sandbox: string, outcome: Line): void {
    const url = withForeignHost(new MockRequest(request))
    const target = printable(`${sandbox && `[${sandbox}] `}${request.method} ${clip(url, 200)}`)
    this.censor?.study(request)
    this.#write((paint) => `${paint(statusStyle(status), String(status ?? '---'))} ${target}  ${outcome(paint)}`)
  }

  #write(uncensored: Line, isProblem = false): void {
    const { censor } = this
    const line: Line = censor ? (paint) => censor.mask(uncensored(paint)) : uncensored
    const now = new Date()
    if (this.#level === 'all' || (isProblem && this.#level === 'problems')) {
      const stream = isProblem ? process.stderr : process.stdout
      const paint = painterFor(stream)
      const clock = isProblem ? '' : `${paint('dim', now.toTimeString().slice(0, 8))} `
      if (stream.writableLength < MOST_UNREAD) stream.write(`${clock}${line(paint)}\n`)
    }
    try {
      if (this.#file !== undefined) writeSync(this.#file, `${now.toISOString()} ${line(plain)}\n`)
    } catch (error) {
      this.close()
      this.alert(`the log file is given up: ${messageOf(error)}`)
    }
  }
}
