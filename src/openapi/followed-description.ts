import { resolve } from 'node:path'
import type { InlineFiles, Project } from '../engine/snapshot/project.js'
import { ProblemsError, problemAt } from '../source/problem.js'
import { displayName } from '../system/display-name.js'
import { messageOf } from '../system/errors.js'
import { stampOf } from '../system/file-stats.js'
import { type Description, loadDescription } from './load-description.js'
import { locateNotes } from './spec-node.js'

/** Looking at the files of a description takes at most one part in this many of the server's time. */
const LOOK_SHARE = 20

/** A description on disk, at its last good version. Its problems, and any pairs made of it, go to the project. */
export class FollowedDescription {
  #current: Description
  #stamps = new Map<string, string>()
  #nextLook = 0
  readonly #followed = new Set<string>()

  /** Throws ProblemsError. */
  constructor(
    private readonly path: string,
    private readonly project: Project,
    private readonly filesOf?: (description: Description) => InlineFiles,
  ) {
    this.#current = this.#load()
  }

  get current(): Description {
    return this.#current
  }

  /** Loads it again if a file of it has been saved, without waiting for the watcher to notice. */
  look(): void {
    const started = performance.now()
    if (started < this.#nextLook) return
    const hasChanged = this.#hasChanged()
    this.#nextLook = started + (performance.now() - started) * LOOK_SHARE
    if (hasChanged) this.#reload()
  }

  get #name(): string {
    return displayName(resolve(this.path))
  }

  #load(): Description {
    this.#stamps = new Map()
    const description = loadDescription(this.path, { onFile: (file) => this.#follow(file) })
    const problems = locateNotes(description.notes, 'warning')
    this.project.contribute(this.#name, { problems, inline: this.filesOf?.(description) })
    return description
  }

  #follow(file: string): void {
    this.#stamps.set(file, stampOf(file))
    if (this.#followed.has(file)) return
    this.#followed.add(file)
    this.project.follow(file, () => {
      if (this.#hasChanged()) this.#reload()
    })
  }

  #reload(): void {
    try {
      this.#current = this.#load()
    } catch (error) {
      const problems =
        error instanceof ProblemsError ? error.problems : [problemAt(this.#name, '', 0, messageOf(error))]
      this.project.contribute(this.#name, { problems })
    }
  }

  #hasChanged(): boolean {
    return [...this.#stamps].some(([file, stamp]) => stampOf(file) !== stamp)
  }
}
