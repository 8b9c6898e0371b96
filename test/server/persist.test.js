import { existsSync, lstatSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl, serveBinary } from '../support/binary.js'
import { start } from '../support/library.js'
import { makeProject, ROOT } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'

const FILES = {
  'pairs/all.yaml': `
    - { request: { path: /products }, response: { resource: { from: shop.products } } }
    - { request: { path: "/users/:user/notes" }, response: { resource: {} } }`,
  'data/shop.yaml': 'products: [{ id: 1 }, { id: 2 }]',
}
const NESTING = 200
const HEAD = '"format": "mockctl-data", "version": 1'
const EXAMPLE = /```json\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/reference/persist.md'), 'utf8'))[1]

const post = (mock, path, body) => mock.send(path, { body, headers: { 'content-type': 'application/json' } })
const textOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '')

function project(t, name = 'data.json', files = {}) {
  const dir = makeProject(t, { ...FILES, ...files })
  const persist = join(dir, name)
  return { dir, persist, open: (options) => serve(t, {}, { dir, persist, ...options }) }
}

t.test('state and collections of the default sandbox outlast a restart, until a reset', async (t) => {
  const { open } = project(t, 'new/folder/data.json')
  const state = { plan: 'free', trial: true }
  const first = await open({ state })
  await first.state.set({ plan: 'pro', trial: null })
  await post(first, '/products', '{"price":10.50,"big":12345678901234567890,"2":"\\ud800","__proto__":1}')
  await post(first, '/products', '{"id":"b"}')
  await post(first, '/products', '{"id":9007199254740993}')
  for (const id of ['9007199254740993', '1']) await first.send(`/products/${id}`, { method: 'DELETE' })
  const deep = `${'{"a":'.repeat(NESTING)}1${'}'.repeat(NESTING)}`
  t.equal((await post(first, '/users/7/notes', deep)).status, 201)
  await post(first, '/_sandbox/other/products', '{"foreign":true}')
  const lists = (mock) => Promise.all(['/products', '/users/7/notes'].map(async (path) => (await mock.send(path)).text))
  const before = await lists(first)
  await first.close()

  const second = await open({ state: { ...state, added: 1 } })
  t.strictSame(await lists(second), before)
  t.strictSame(await second.state.get(), { plan: 'pro', added: 1 })
  t.match((await post(second, '/products', '{}')).text, '9007199254740994')
  t.strictSame((await second.send('/_sandbox/other/products')).json, [{ id: 1 }, { id: 2 }])
  await second.reset()
  await second.close()

  const third = await open({ state })
  t.strictSame(await third.state.get(), { ...state, added: 1 })
  t.strictSame((await post(third, '/products', '{}')).json, { id: 3 })
})

t.test("the manual's file is read as people save it, and is written only after a change", async (t) => {
  const { dir, persist, open } = project(t)
  const real = join(dir, 'real.json')
  const saved = `\ufeff${EXAMPLE.replaceAll('\n', '\r\n')}`
  writeFileSync(real, saved, { mode: 0o600 })
  symlinkSync(real, persist)
  const first = await open()
  t.equal((await first.send('/products')).text, '[{"id":1},{"id":4,"price":10.50}]')
  await first.state.set({ plan: 'pro' })
  await first.close()
  t.equal(textOf(real), saved)

  const second = await open()
  await post(second, '/products', '{}')
  await until(() => textOf(real).includes('"highestId": 5'))
  t.strictSame([lstatSync(persist).isSymbolicLink(), statSync(real).mode & 0o777], [true, 0o600])
})

t.test('a file that cannot be used stops the start, and stays as it is', async (t) => {
  const { dir, persist, open } = project(t)
  const changes = (list) => `{ ${HEAD},\n"collections": [{ "name": ["a"], "changes": [${list}] }] }`
  for (const [text, cause] of [
    [`{ ${HEAD},\n"state": {`, /data.json:2:\d+.*invalid JSON/],
    ['{ "name": "my-app" }', /data.json:1:1.*not a file of --persist/],
    ['{ "format": "mockctl-data",\n"version": 2 }', /data.json:2:12.*update mockctl/],
    [changes('{ "id": "1" }'), /data.json:2:\d+.*either "item" or "deleted"/],
    [changes('{ "id": "1", "item": {} },\n{ "id": 1, "deleted": true }'), /data.json:3:\d+.*appears twice/],
  ]) {
    writeFileSync(persist, text)
    await t.rejects(open(), cause)
    t.equal(textOf(persist), text)
  }
  await t.rejects(open({ persist: dir }), /it is not a file/)
  await t.rejects(open({ persist: join(dir, 'fixtures/data/kept.json') }), /would be loaded as/)
  await t.rejects(open({ store: 'redis://localhost:1' }), /do not go together/)
  writeFileSync(persist, '\n')
  await open()
  await t.rejects(open(), /another mockctl \(process \d+\) keeps its data in/)
})

t.test('an edit under a running server is kept, and so are the data of the server', async (t) => {
  const { dir, persist } = project(t)
  const mock = await start({ dir, persist, watch: false })
  writeFileSync(persist, 'an edit')
  await mock.state.set({ plan: 'pro' })
  await t.rejects(mock.close(), /something else has changed/)
  t.equal(textOf(persist), 'an edit')
  const side = readdirSync(dir).find((name) => name.startsWith('data.json.conflict-'))
  t.strictSame(JSON.parse(textOf(join(dir, side))).state, { plan: 'pro' })
})

t.test('the command outlasts kill -9 and a failing disk, and tests leave its file alone', async (t) => {
  const { dir, persist } = project(t, 'kept/data.json', { 'mockctl.yaml': 'persist: kept/data.json' })
  const killed = await serveBinary(t, [dir])
  await post(killed, '/products', '{"name":"kept"}')
  await until(() => textOf(persist).includes('kept'))
  killed.child.kill('SIGKILL')
  await killed.exited

  const server = await serveBinary(t, [dir])
  t.equal((await server.send('/products/3')).json.name, 'kept')
  const ran = await mockctl(['run', dir, '--', 'true'])
  t.equal(ran.code, 0, 'run does not ask for the locked file')

  const breakFolder = async () => {
    rmSync(join(dir, 'kept'), { recursive: true })
    writeFileSync(join(dir, 'kept'), '')
    t.equal((await post(server, '/products', '{}')).status, 201)
  }
  await breakFolder()
  await until(() => server.output().includes('it keeps trying'))
  rmSync(join(dir, 'kept'))
  await until(() => server.output().includes('is up to date again'))
  t.match(textOf(persist), '"highestId": 4')
  await breakFolder()
  server.child.kill('SIGTERM')
  t.equal(await server.exited, 1)
  t.match(server.output(), 'it lacks the latest changes')
})
