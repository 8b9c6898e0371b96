// Edits the source of a copy of the checkout, and runs test files there.
import {
  appendFileSync,
  cpSync,
  existsSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { testFiles } from '../../scripts/run-tests.js'
import { run, spawnBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { makeProject, ROOT } from '../support/project.js'
import { until } from '../support/until.js'

t.setTimeout(120_000)

const cwd = makeProject(t, {
  'dist/index.d.ts': '',
  'test/library.test.js': `
    import { library } from './support/library.js'
    console.log(typeof library.start)`,
  'test/binary.test.js': `
    import { mockctl } from './support/binary.js'
    console.log((await mockctl(['--version'], { env: { FAIL: '1' } })).stderr)`,
  'test/vite.test.js': `
    import './support/project.js'
    await import('../dist/vite.js')`,
})
const COPIED = 'src bin scripts test/support package.json tsconfig.json dist .build/maps .build/record.json'
for (const name of COPIED.split(' '))
  cpSync(join(ROOT, name), join(cwd, name), { recursive: true, filter: (path) => !path.endsWith('dist/typecheck') })
symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'))

// These bundles are not the checkout's, so they stay out of its coverage.
const options = { cwd, env: { NODE_V8_COVERAGE: '', XDG_CACHE_HOME: cwd } }
const runTest = (name) => run(process.execPath, [`test/${name}.test.js`], options)

/** Adds a line to a file until the test ends, leaves the file's time as it was, and gives the line's place. */
function addLine(t, name, line) {
  const path = join(cwd, name)
  const [text, { atime, mtime }] = [readFileSync(path, 'utf8'), statSync(path)]
  appendFileSync(path, `${line}\n`)
  utimesSync(path, atime, mtime)
  t.teardown(() => writeFileSync(path, text))
  return new RegExp(`${name}:${text.split('\n').length}:`)
}

t.test('only what has changed is built, and the declarations stay', async (t) => {
  const library = statSync(join(cwd, 'dist/index.cjs')).ino
  const place = addLine(t, 'src/integrations/vite.ts', "throw new Error('edited')")
  fits(t, await runTest('vite'), { code: 1, stderr: place })
  t.equal(statSync(join(cwd, 'dist/index.cjs')).ino, library)
  t.ok(existsSync(join(cwd, 'dist/index.d.ts')))
})

t.test('npm run dev outlasts a syntax error, and runs the tests again at a save', async (t) => {
  const place = addLine(t, 'src/integrations/vitest.ts', 'let = =')
  const dev = spawnBinary(t, ['test/vite.test.js'], { ...options, launcher: [process.execPath, 'scripts/dev.js'] })
  await until(() => dev.output().includes('The build failed'), 'the build to fail')
  t.match(dev.output(), place)
  cpSync(join(ROOT, 'src/integrations/vitest.ts'), join(cwd, 'src/integrations/vitest.ts'))
  await until(() => /PASS.*\nBuilt/.test(dev.output()), 'the test to pass')
  dev.child.kill('SIGINT')
  t.equal(await dev.exited, 0)
})

t.test('a file that is gone fails the test where it is imported', async (t) => {
  const [path, elsewhere] = [join(cwd, 'src/system/version.ts'), join(cwd, 'src/system/gone.ts')]
  renameSync(path, elsewhere)
  t.teardown(() => renameSync(elsewhere, path))
  fits(t, await runTest('library'), {
    code: 1,
    stdout: '',
    stderr: /Could not resolve ".*version.js"\s+src\/\S+\.ts:\d+/,
  })
})

t.test('tests that start together each see an edit, at its line', async (t) => {
  const inLibrary = addLine(t, 'src/index.ts', "throw new Error('edited')")
  const inCommand = addLine(t, 'src/cli/main.ts', "if (process.env.FAIL) throw new Error('edited')")
  const [first, second, binary] = await Promise.all(['library', 'library', 'binary'].map(runTest))
  for (const result of [first, second]) fits(t, result, { code: 1, stderr: inLibrary })
  fits(t, binary, { code: 0, stdout: inCommand })
})

t.test('no test imports dist/ before the build has run', async (t) => {
  const importsDist = (file) => /^(import|\}) .*'(\.\.\/)+dist\//m.test(readFileSync(join(ROOT, file), 'utf8'))
  t.strictSame(testFiles([join(ROOT, 'test')]).filter(importsDist), [], 'see test/support/library.js')
})
