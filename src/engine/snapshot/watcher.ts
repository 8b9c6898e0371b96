import { type FSWatcher, lstatSync, watch } from 'node:fs'
import { join } from 'node:path'
import { isWithin } from '../../system/confined-path.js'
import { codeOf, messageOf } from '../../system/errors.js'
import { GRACE_MS } from './file-set.js'
import type { Project } from './project.js'
import { identityOf, linkStamp } from './scan.js'

/** Lets the writes of one save arrive together. */
const GATHER_MS = 4
const ROOT_CHECK_MS = 200
const POLL_MS = 300

/** Keeps a project in step with the disk. Events only say where to look; what is read there decides. */
export class Watcher {
  readonly #folders = new Map<string, { identity: string; watcher?: FSWatcher }>()
  readonly #hints = new Set<string>()
  readonly #timers = new Map<string, NodeJS.Timeout>()
  #needsRescan = false
  #closed = false

  constructor(
    private readonly project: Project,
    private polling: boolean,
    private readonly warn: (message: string) => void,
  ) {
    // Containers whose mounts send no file events often set this variable, which many other tools obey.
    this.polling ||= !/^(false|0|)$/i.test(process.env.CHOKIDAR_USEPOLLING ?? '')
    this.#followFolders()
    this.#patrol()
  }

  close(): void {
    this.#closed = true
    for (const timer of this.#timers.values()) clearTimeout(timer)
    for (const { watcher } of this.#folders.values()) watcher?.close()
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
    const { pairs, data, templates, assetFolders } = this.project.folders
    const roots = [...assetFolders, ...[...pairs, ...data, ...templates].map(({ folder }) => folder)]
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
      watcher?.close()
      this.#folders.delete(folder)
    }
    for (const [folder, identity] of wanted) {
      if (!this.#folders.has(folder)) this.#folders.set(folder, { identity, watcher: this.#watch(folder) })
    }
  }

  /** One watch for each folder, and none for its files, whose changes the folder reports. */
  #watch(folder: string): FSWatcher | undefined {
    // Anything may have happened between the last scan and the start of this watch.
    this.#needsRescan = true
    this.#later('started', 50, () => this.#update())
    const onError = (error: unknown): undefined => {
      if (this.polling || codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return
      this.polling = true
      this.warn(`cannot watch ${folder}, so it polls instead: ${messageOf(error)}`)
    }
    try {
      return watch(folder, (_event, name) => this.#onEvent(name ? join(folder, name) : undefined)).on('error', onError)
    } catch (error) {
      return onError(error)
    }
  }
}
