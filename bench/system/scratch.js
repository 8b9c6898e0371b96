import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

let root
let keep = false

export function keepScratch() {
  keep = true
}

/** A new empty folder, removed at exit. */
export function scratchDir(name) {
  root ??= mkdtempSync(join(tmpdir(), 'mockctl-bench-'))
  return mkdtempSync(join(root, `${name}-`))
}

/** Writes a file, with its folders, and returns its path. */
export function writeInto(dir, name, content) {
  const file = join(dir, name)
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(file, content)
  return file
}

process.on('exit', () => {
  if (root && keep) console.error(`kept ${root}`)
  else if (root) rmSync(root, { recursive: true, force: true, maxRetries: 5 })
})
