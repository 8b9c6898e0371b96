import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import './current-build.js'

/** The checkout, which is also the example project. */
export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** Removes the indentation that a template literal has from the code around it. */
export function dedent(text) {
  if (typeof text !== 'string' || !text.startsWith('\n')) return text
  const indent = /^\n( *)/.exec(text)[1]
  return `${text.replaceAll(`\n${indent}`, '\n').slice(1).trimEnd()}\n`
}

/** `pairs/`, `data/` and `files/` are short for the folders under `fixtures/`. */
export function pathIn(dir, name) {
  return join(dir, /^(pairs|data|files)(\/|$)/.test(name) ? 'fixtures' : '', name)
}

export function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(pathIn(dir, name)), { recursive: true })
    writeFileSync(pathIn(dir, name), dedent(content))
  }
}

/** A temporary folder with these files. It is removed when the test ends. */
export function makeProject(t, files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'mockctl-test-')))
  t.teardown(() => rmSync(dir, { recursive: true, force: true }))
  writeFiles(dir, files)
  return dir
}

/** Gives a folder the package's dependencies, without its optional peers. */
export function linkDependencies(dir) {
  for (const name of Object.keys(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).dependencies)) {
    mkdirSync(dirname(join(dir, 'node_modules', name)), { recursive: true })
    symlinkSync(join(ROOT, 'node_modules', name), join(dir, 'node_modules', name))
  }
}
