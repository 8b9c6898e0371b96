import { createHash } from 'node:crypto'
import { readlinkSync, realpathSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { Project } from '../../engine/snapshot/project.js'
import { ProblemsError } from '../../source/problem.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { runOf } from '../../store/sandbox-start.js'
import { displayName } from '../../system/display-name.js'
import { messageOf, orNothing, UsageError } from '../../system/errors.js'
import { statOf } from '../../system/file-stats.js'
import { pacer } from '../../system/pacer.js'
import { deepEqual } from '../../value/compare.js'
import type { Log } from '../log/log.js'
import { KeptFile } from './kept-file.js'
import { restore } from './read-data.js'
import { textOf } from './write-data.js'

/** Leaves the rest of a second for the writing. */
const CHECK_MS = 300
const BUFFER_CHARACTERS = 2 ** 19

interface Content {
  revision: string
  digest: string
  pieces: Buffer[]
}

/** Keeps a sandbox's state and collections in a file. It looks for changes by the clock, so requests do nothing for it. */
export class Persistence {
  readonly #startingKeys: string[]
  readonly #timer: NodeJS.Timeout
  #kept: Omit<Content, 'pieces'>
  #writing: Promise<void> | undefined
  #problem: string | undefined

  /** `data` are those of a sandbox in memory that has just begun. Throws UsageError or ProblemsError. */
  static open(named: string, data: SandboxData, project: Project, log: Log): Persistence {
    const given = resolve(named)
    const name = displayName(given)
    // A rename would put a file in the place of a link.
    const path = orNothing(() => realpathSync(given)) ?? orNothing(() => resolve(dirname(given), readlinkSync(given)))
    let file: KeptFile | undefined
    try {
      if (statOf(given)?.isFile() === false) throw new Error('it is not a file')
      if (project.owns(given) || (path && project.owns(path)))
        throw new Error("it would be loaded as one of the project's pair or data files; choose another folder")
      file = new KeptFile(path ?? given)
      return new Persistence(file, name, data, log)
    } catch (error) {
      file?.close()
      if (error instanceof ProblemsError || error instanceof UsageError) throw error
      throw new UsageError(`cannot keep data in ${name}: ${messageOf(error)}`)
    }
  }

  private constructor(
    private readonly file: KeptFile,
    private readonly name: string,
    private readonly data: SandboxData,
    private readonly log: Log,
  ) {
    const starting = new Map(data.state)
    this.#startingKeys = [...starting.keys()]
    restore(data, name, file.read())
    const overruled = this.#startingKeys.filter((key) => !deepEqual(starting.get(key), data.state.get(key)))
    if (overruled.length > 0) log.info(`${name} overrides the starting state of ${overruled.join(', ')}, until a reset`)
    const { revision, digest } = this.#contentNow()
    this.#kept = { revision, digest }
    this.#timer = setInterval(() => {
      if (this.#writing || this.#revision === this.#kept.revision) return
      this.#writing = this.#write().finally(() => {
        this.#writing = undefined
      })
    }, CHECK_MS).unref()
    process.on('exit', this.#onExit)
  }

  /** Rejects unless the file then holds everything. */
  async close(): Promise<void> {
    clearInterval(this.#timer)
    await this.#writing
    process.off('exit', this.#onExit)
    const problem = this.#finish()
    if (problem) throw new Error(problem)
  }

  /** A host, such as Vite, may end the process without waiting for `close`. */
  readonly #onExit = (): void => this.#report(this.#finish())

  /** Also moves when a value is set to what it was, which the digest then shows. */
  get #revision(): string {
    return `${runOf(this.data)} ${this.data.state.revision} ${this.data.resources.revision}`
  }

  async #write(): Promise<void> {
    try {
      const pace = pacer()
      const steps = this.#content()
      let step = steps.next()
      for (; !step.done; step = steps.next()) await pace()
      const { pieces, ...kept } = step.value
      if (kept.digest !== this.#kept.digest) await this.file.write(pieces)
      this.#kept = kept
      this.#report(this.#conflict)
    } catch (error) {
      this.#report(`${this.#failure(error)}; the data are still in memory, and it keeps trying`)
    }
  }

  /** The last write. It gives the problem, if there is one. */
  #finish(): string | undefined {
    try {
      const content = this.#revision === this.#kept.revision ? undefined : this.#contentNow()
      if (content && content.digest !== this.#kept.digest) this.file.writeSync(content.pieces)
      return this.#conflict
    } catch (error) {
      return `${this.#failure(error)}; it lacks the latest changes`
    } finally {
      this.file.close()
    }
  }

  /** Pauses often, for a caller that has requests to answer meanwhile. */
  *#content(): Generator<void, Content> {
    const revision = this.#revision
    const hash = createHash('sha1')
    const pieces: Buffer[] = []
    let text = ''
    const keep = (): void => {
      const piece = Buffer.from(text)
      hash.update(piece)
      pieces.push(piece)
      text = ''
    }
    for (const part of textOf(this.data, this.#startingKeys)) {
      text += part
      if (text.length > BUFFER_CHARACTERS) keep()
      yield
    }
    keep()
    return { revision, digest: hash.digest('hex'), pieces }
  }

  #contentNow(): Content {
    const steps = this.#content()
    for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value
  }

  get #conflict(): string | undefined {
    const { sidePath } = this.file
    return (
      sidePath &&
      `something else has changed ${this.name}, so it is left as it is; this server's data go to ${displayName(sidePath)}`
    )
  }

  /** Without the name of the draft, which is another at each try. */
  #failure(error: unknown): string {
    return `cannot write ${this.name}: ${messageOf(error).replace(/, \w+ '.*/s, '')}`
  }

  #report(problem: string | undefined): void {
    if (problem !== this.#problem) this.log.alert(problem ?? `${this.name} is up to date again`)
    this.#problem = problem
  }
}
