import { lstatSync } from 'node:fs'
import { join } from 'node:path'
import { FSWatcher } from 'chokidar'
import { isWithin } from '../../system/confined-path.js'
import { codeOf, messageOf } from '../../system/errors.js'
import { GRACE_MS } from './file-set.js'
import type { Project } from './project.js'
import { identityOf, linkStamp } from './scan.js'

/** Lets the writes of one save arrive together. */
const GATHER_MS = 4
const ROOT_CHECK_MS = 200
const POLL_MS = 300

/**
 * After each event chokidar would list the folder and look at every file, to work out events that are not used here.
 * No option turns that off, so this overrides a private method. package.json pins the version for it.
 */
export class RawWatcher extends FSWatcher {
  override _throttle(): false {
    return false
  }
}

/**
 * Keeps a project in step with the disk. Events only say where to look; what is read there decides.
 * It takes chokidar's raw events, because the cooked ones are throttled and lose the second of two quick saves.
 */
export class Watcher {
  readonly #folders = new Map<string, { identity: string; watcher: FSWatcher }>()
  readonly #hints = new Set<string>()
  readonly #timers = new Map<string, NodeJS.Timeout>()
  #needsRescan = false
  #closed = false

  constructor(
    private readonly project: Project,
    private polling: boolean,
    private readonly warn: (message: string) => void,
  ) {
    // chokidar obeys this variable, and its own polling gives none of the raw events that are used here.
    this.polling ||= !/^(false|0|)$/i.test(process.env.CHOKIDAR_USEPOLLING ?? '')
    this.#followFolders()
    this.#patrol()
  }

  async close(): Promise<void> {
    this.#closed = true
    for (const timer of this.#timers.values()) clearTimeout(timer)
    await Promise.all([...this.#folders.values()].map(({ watcher }) => watcher.close()))
  }

  #later(name: string, milliseconds: number, work: () => void): void {
    if (this.#closed || this.#timers.has(name)) return
    const run = (): void => {
      this.#timers.delete(name)
      work()
    }
    this.#timers.set(name, setTimeout(run, milliseconds))
  }

  /** No event tells of a top folder that appears or is swapped, so those few are checked by the clock. */
  #patrol(pause = ROOT_CHECK_MS): void {
    this.#later('patrol', pause, () => {
      const started = performance.now()
      this.#needsRescan ||= this.polling || this.#haveRootsChanged()
      if (this.#needsRescan) this.#update()
      else this.#followFolders()
      this.#patrol(this.polling ? Math.max(POLL_MS, (performance.now() - started) * 5) : ROOT_CHECK_MS)
    })
  }

  #haveRootsChanged(): boolean {
    const { pairs, data, settings, templates, assetFolders } = this.project.folders
    const roots = [...assetFolders, ...[...pairs, ...data, ...settings, ...templates].map(({ folder }) => folder)]
    const { folders, links } = this.project.scan
    return (
      roots.some((folder) => identityOf(folder) !== folders.get(folder)) ||
      [...links].some(([path, stamp]) => linkStamp(path) !== stamp)
    )
  }

  #onEvent(path: string | undefined): void {
    if (path === undefined || this.#changesStructure(path)) this.#needsRescan = true
    else if (this.project.owns(path)) this.#hints.add(path)
    else return
    this.#later('update', GATHER_MS, () => this.#update())
  }

  #changesStructure(path: string): boolean {
    const { scan, folders } = this.project
    if (scan.folders.has(path) || scan.singleFiles.has(path)) return true
    if (folders.assetFolders.some((folder) => isWithin(folder, path))) return true
    try {
      return !lstatSync(path).isFile()
    } catch {
      return false
    }
  }

  #update(): void {
    const hints = [...this.#hints, ...this.project.vanishing]
    const needsRescan = this.#needsRescan
    this.#hints.clear()
    this.#needsRescan = false
    try {
      if (needsRescan) this.project.rescan(true)
      else this.project.reread(hints)
    } catch (error) {
      this.warn(`the reload failed: ${messageOf(error)}`)
    }
    this.#followFolders()
    if (this.project.vanishing.length > 0) this.#later('grace', GRACE_MS / 5, () => this.#update())
  }

  #followFolders(): void {
    const wanted = this.polling ? new Map<string, string>() : this.project.scan.folders
    for (const [folder, { identity, watcher }] of this.#folders) {
      if (wanted.get(folder) === identity) continue
      void watcher.close()
      this.#folders.delete(folder)
    }
    for (const [folder, identity] of wanted) {
      if (!this.#folders.has(folder)) this.#folders.set(folder, { identity, watcher: this.#watch(folder) })
    }
  }

  /** One watch for each folder, and none for its files, whose changes the folder reports. */
  #watch(folder: string): FSWatcher {
    return new RawWatcher({ depth: 0, ignoreInitial: true })
      .add(folder)
      .on('raw', (_event, name) => this.#onEvent(name ? join(folder, name) : undefined))
      .on('ready', () => {
        // Anything may have happened between the last scan and the start of this watch.
        this.#needsRescan = true
        this.#later('ready', 50, () => this.#update())
      })
      .on('error', (error) => {
        if (this.polling || codeOf(error) === 'ENOENT') return
        this.polling = true
        this.warn(`cannot watch ${folder}, so it polls instead: ${messageOf(error)}`)
      })
  }
}
