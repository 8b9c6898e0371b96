import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { FSWatcher } from 'chokidar'
import t from 'tap'
import { makeProject, ROOT, writeFiles } from '../support/project.js'
import { until } from '../support/until.js'
import '../support/typescript.js'

const { RawWatcher } = await import('../../src/engine/snapshot/watcher.js')

t.test('users get the very chokidar whose private method is overridden', async (t) => {
  const manifest = (folder) => JSON.parse(readFileSync(join(ROOT, folder, 'package.json'), 'utf8'))
  t.equal(manifest('.').dependencies.chokidar, manifest('node_modules/chokidar').version)
})

t.test('the override keeps chokidar from listing a folder, and still lets raw events through', async (t) => {
  const dir = makeProject(t, { 'old.yaml': '' })
  const [raw, usual] = [RawWatcher, FSWatcher].map((Kind) => new Kind({ depth: 0, ignoreInitial: true }).add(dir))
  t.teardown(() => Promise.all([raw.close(), usual.close()]))
  const names = []
  raw.on('raw', (_event, name) => names.push(name))
  await Promise.all([once(raw, 'ready'), once(usual, 'ready')])
  writeFiles(dir, { 'new.yaml': '' })
  await until(() => usual.getWatched()[dir].length === 2 && names.includes('new.yaml'), 'both to notice the file')
  t.strictSame(raw.getWatched()[dir] ?? [], [])
})
