// Installs the package outside the checkout, and uses it as a user would. Packing rebuilds dist/, so this cannot run
// beside other tests. The installs from a git URL take what is committed.

import { existsSync, lstatSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { run, serveBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { makeProject, ROOT, writeFiles } from '../support/project.js'
import { freePort } from '../support/redis.js'
import { DOM_FILES, DOM_PACKAGES, DOM_RUNS } from './dom.js'
import { SMOKE_FILES, smokeTest } from './smoke.js'

t.setTimeout(900_000)

const TYPED = `
  import { connect, type HistoryEntry, type PairDefinition, start } from 'mockctl'

  async function main(): Promise<void> {
    await using mock = await start({ dir: 'api', port: 0 })
    await using box = await mock.sandbox()
    const pair: PairDefinition = { request: { path: /^.name$/ }, response: { json: { name: '{{faker "person.firstName"}}' }, delay: { min: 1, max: '2ms' } } }
    await box.pairs.put('name', pair)
    const answer = await fetch(box.url + '/name')
    await box.verify('name', { times: 1, within: 2000 })
    const entries: HistoryEntry[] = await connect(box.url).history()
    console.log(answer.status, entries[0]?.id, (await fetch(mock.url + '/_control/')).status)

    // @ts-expect-error: a mistyped key
    void ({ request: {}, response: { stauts: 200 } } satisfies PairDefinition)
    // @ts-expect-error: no such fault
    void ({ request: {}, response: { fault: 'explode' } } satisfies PairDefinition)
  }
  void main()`

const cwd = makeProject(t, { 'package.json': '{"private": true}', 'esm.mts': TYPED, 'cjs.cts': TYPED, ...SMOKE_FILES })
const launcher = [join(cwd, 'node_modules/.bin/mockctl')]

const npm = async (t, args, options) => {
  const { code, stderr } = await run('npm', [...args, '--no-audit', '--no-fund', '--prefer-offline'], {
    cwd,
    ...options,
  })
  t.equal(code, 0, `npm ${args[0]}`, { stderr })
}

let dependencyFiles

t.test('it installs from a tarball, in under 60 MB', async (t) => {
  await npm(t, ['pack', '--pack-destination', cwd], { cwd: ROOT })
  await npm(t, ['install', `./${readdirSync(cwd).find((name) => name.endsWith('.tgz'))}`])
  const modules = join(cwd, 'node_modules')
  const names = readdirSync(modules, { recursive: true })
  dependencyFiles = names.filter((name) => !/^(\.|mockctl)/.test(name))
  const sizes = names.map((name) => lstatSync(join(modules, name)))
  const bytes = sizes.reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0)
  t.ok(bytes < 60e6, `it takes ${(bytes / 1e6).toFixed(1)} MB`)
})

t.test('init, check, serve and the dashboard work', async (t) => {
  fits(t, await run(launcher[0], ['init', 'api'], { cwd }), { code: 0 })
  fits(t, await run(launcher[0], ['check', 'api'], { cwd }), { code: 0 })
  const server = await serveBinary(t, ['api', '--tls'], { cwd, launcher, env: { XDG_CACHE_HOME: cwd } })
  t.equal((await server.send('/hello/you')).text, '<h1>Hello, you</h1>\n')
  const page = await server.control('GET', '/')
  const assets = [...page.text.matchAll(/(?:src|href)="([^"]+)"/g)].map(
    ([, path]) => new URL(path, `${server.url}/_control/`),
  )
  t.ok(assets.length >= 2)
  for (const { pathname } of assets) t.equal((await server.send(pathname)).status, 200, pathname)
  fits(t, await run(launcher[0], ['api', '--store', 'redis://localhost'], { cwd }), {
    code: 2,
    stderr: /npm install redis\n$/,
  })
})

t.test('an optional peer is also found in the working directory', async (t) => {
  const server = await serveBinary(t, ['--store', `redis://127.0.0.1:${await freePort()}`], { cwd: ROOT, launcher })
  t.match((await server.control('GET', '/health')).json.store_problem, 'ECONNREFUSED')
})

t.test('the library and its types work from ESM and from CommonJS', async (t) => {
  const flags = [
    '--strict',
    '--target',
    'es2022',
    '--module',
    'nodenext',
    '--typeRoots',
    join(ROOT, 'node_modules/@types'),
    '--types',
    'node',
  ]
  fits(
    t,
    await run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'esm.mts', 'cjs.cts'], {
      cwd,
    }),
    { code: 0, stdout: '' },
  )
  for (const file of ['esm.mjs', 'cjs.cjs']) {
    t.strictSame(
      await run(process.execPath, [file], { cwd, timeout: 60_000 }),
      { code: 0, stdout: '200 name 200\n', stderr: '' },
      file,
    )
  }
})

t.test('each part that loads a library works as installed', (t) => smokeTest(t, cwd, [process.execPath, ...launcher]))

for (const version of [22, 24]) {
  t.test(`and on Node ${version}`, async (t) => {
    const prefix = makeProject(t, { 'package.json': '{}' })
    const name = `node-${process.platform}-${process.arch}`
    await npm(t, ['install', `${name}@${version}`], { cwd: prefix })
    const node = join(prefix, 'node_modules', name, 'bin/node')
    t.match((await run(node, ['--version'])).stdout, `v${version}.`)
    await smokeTest(t, cwd, [node, ...launcher])
    fits(t, await run(node, ['esm.mjs'], { cwd }), { code: 0, stdout: '200 name 200\n', stderr: '' })
  })
}

t.test('the library works under Jest, which loads modules itself', async (t) => {
  await npm(t, ['install', '--no-save', '--ignore-scripts', ...DOM_PACKAGES])
  writeFiles(cwd, {
    'mock.test.js': `
      const { start } = require('mockctl')
      test('a project', async () => {
        const mock = await start({ dir: 'smoke' })
        await mock.state.set({ plan: 'free' })
        expect(await mock.state.get()).toStrictEqual({ plan: 'free' })
        expect(await (await fetch(mock.url + '/made-up')).text()).toMatch(/^\\w+ eyJ/)
        await mock.close()
      }, 60000)`,
  })
  const { code, stderr } = await run(join(cwd, 'node_modules/.bin/jest'), ['mock.test.js'], { cwd })
  t.equal(code, 0, 'jest', { stderr })
})

t.test('component tests work under jsdom and happy-dom', async (t) => {
  writeFiles(cwd, DOM_FILES)
  for (const [runner, ...args] of DOM_RUNS) {
    const env = { XDG_CACHE_HOME: makeProject(t) }
    const { code, stderr } = await run(join(cwd, 'node_modules/.bin', runner), args, { cwd, env })
    t.equal(code, 0, `${runner} ${args.join(' ')}`, { stderr })
  }
})

for (const [where, flags, binary, modules] of [
  ['locally', [], 'node_modules/.bin/mockctl', 'node_modules'],
  ['globally', ['--global'], 'bin/mockctl', 'lib/node_modules/mockctl/node_modules'],
]) {
  t.test(`it installs ${where} from a git URL`, async (t) => {
    const prefix = makeProject(t, { 'package.json': '{}' })
    await npm(t, ['install', ...flags, '--prefix', prefix, `git+file://${ROOT}`], { cwd: prefix })
    const lost = dependencyFiles.filter((name) => !existsSync(join(prefix, modules, name)))
    t.strictSame(lost, [], `all ${dependencyFiles.length} files of the dependencies are there`)
    await smokeTest(t, cwd, [join(prefix, binary)])
  })
}
