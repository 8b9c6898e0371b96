// Installs the package outside the checkout, and uses it as a user would. It packs a tarball unless it is given
// something else to install, such as a git+file:// URL. Packing rebuilds dist/, so this cannot run beside other tests.
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { run, serveBinary } from '../support/binary.js'
import { makeProject, ROOT } from '../support/project.js'
import { freePort } from '../support/redis.js'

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

const cwd = makeProject(t, { 'package.json': '{"private": true}', 'esm.mts': TYPED, 'cjs.cts': TYPED })
const installed = join(cwd, 'node_modules/mockctl')
const launcher = [join(cwd, 'node_modules/.bin/mockctl')]

t.test('it installs, with nothing beside it', async (t) => {
  let [source] = process.argv.slice(2)
  if (!source) {
    t.has(await run('npm', ['pack', '--pack-destination', cwd], { cwd: ROOT }), { code: 0 })
    source = `./${readdirSync(cwd).find((name) => name.endsWith('.tgz'))}`
  }
  t.has(await run('npm', ['install', '--no-audit', '--no-fund', source], { cwd }), { code: 0 })
  t.strictSame(
    readdirSync(join(cwd, 'node_modules')).filter((name) => !name.startsWith('.')),
    ['mockctl'],
  )
  const bytes = readdirSync(installed, { recursive: true }).reduce(
    (sum, name) => sum + statSync(join(installed, name)).size,
    0,
  )
  t.ok(bytes < 7 * 2 ** 20, `it takes ${(bytes / 2 ** 20).toFixed(1)} MB`)
})

t.test('init, check, serve and the dashboard work', async (t) => {
  t.has(await run(launcher[0], ['init', 'api'], { cwd }), { code: 0 })
  t.has(await run(launcher[0], ['check', 'api'], { cwd }), { code: 0 })
  const server = await serveBinary(t, ['api', '--tls'], { cwd, launcher, env: { XDG_CACHE_HOME: cwd } })
  t.equal((await server.send('/hello/you')).text, '<h1>Hello, you</h1>\n')
  const page = await server.control('GET', '/')
  const assets = [...page.text.matchAll(/(?:src|href)="([^"]+)"/g)].map(
    ([, path]) => new URL(path, `${server.url}/_control/`),
  )
  t.ok(assets.length >= 2)
  for (const { pathname } of assets) t.equal((await server.send(pathname)).status, 200, pathname)
  t.match(await run(launcher[0], ['api', '--store', 'redis://localhost'], { cwd }), {
    code: 2,
    stderr: 'npm install redis',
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
  t.has(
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
