import { randomUUID } from 'node:crypto'
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import { orNothing } from '../../system/errors.js'
import { statOf } from '../../system/file-stats.js'
import { lockFile } from './file-lock.js'

/** A file that is only ever replaced whole, and not after something else has written to it. */
export class KeptFile {
  /** Where writes go once something else has changed the file. */
  sidePath: string | undefined
  readonly #unlock: () => void
  #stamp = ''

  constructor(readonly path: string) {
    const folder = dirname(path)
    mkdirSync(folder, { recursive: true })
    this.#unlock = lockFile(path)
    // A kill may have left a draft behind.
    for (const name of orNothing(() => readdirSync(folder)) ?? [])
      if (/^\.(.+)\.[\da-f-]{36}\.tmp$/.exec(name)?.[1] === basename(path)) orNothing(() => rmSync(join(folder, name)))
  }

  read(): Buffer {
    this.#stamp = contentStamp(this.path)
    return this.#stamp ? readFileSync(this.path) : Buffer.alloc(0)
  }

  async write(pieces: Buffer[]): Promise<void> {
    const draft = this.#newDraft()
    try {
      const handle = await open(draft, 'wx', this.#mode)
      try {
        // Unlike writev, this fails when the disk has room for only a part.
        for (const piece of pieces) await handle.writeFile(piece)
        await handle.sync()
      } finally {
        await handle.close()
      }
      this.#place(draft)
    } finally {
      rmSync(draft, { force: true })
    }
  }

  writeSync(pieces: Buffer[]): void {
    const draft = this.#newDraft()
    try {
      writeFileSync(draft, Buffer.concat(pieces), { flag: 'wx', mode: this.#mode, flush: true })
      this.#place(draft)
    } finally {
      rmSync(draft, { force: true })
    }
  }

  close(): void {
    this.#unlock()
  }

  get #mode(): number | undefined {
    return statOf(this.path)?.mode
  }

  /** Hidden, so that file watchers pass over it. */
  #newDraft(): string {
    mkdirSync(dirname(this.path), { recursive: true })
    return join(dirname(this.path), `.${basename(this.path)}.${randomUUID()}.tmp`)
  }

  #place(draft: string): void {
    const found = contentStamp(this.path)
    if (found && found !== this.#stamp) this.sidePath ??= `${this.path}.conflict-${Date.now()}`
    renameSync(draft, this.sidePath ?? this.path)
    this.#stamp = contentStamp(this.path)
  }
}

/** Empty for a missing or empty file. Unlike `stampOf`, it stays when a backup links the file or its mode changes. */
function contentStamp(path: string): string {
  const stats = statOf(path)
  return stats?.size ? `${stats.size}:${stats.mtimeMs}` : ''
}
