import { once } from 'node:events'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Worker } from 'node:worker_threads'
import t from 'tap'
import { mockctl } from '../support/binary.js'
import { makeProject, ROOT, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'

const FILES = {
  ...Object.fromEntries(
    Array.from({ length: 200 }, (_, n) => [
      `pairs/${n}.yaml`,
      `request: { path: /${n} }\nresponse: { json: { n: ${n} } }\n`,
    ]),
  ),
  'data/user.yaml': 'name: Ada',
  'pairs/exact.yaml':
    'request: { path: /exact }\nresponse: { json: { b: 10.50, "2": 9007199254740993, "1": "{{request.path}}" } }',
  'pairs/imports.yaml': 'request: { path: /imports }\nresponse: { imports: [{ path: user, as: json }] }',
  'pairs/warned.yaml': 'request: { path: /warned, json: [] }\nresponse: {}',
}

const cacheFiles = (home) => readdirSync(join(home, 'mockctl/start')).map((name) => join(home, 'mockctl/start', name))

async function seen(t, dir) {
  const mock = await serve(t, {}, { dir })
  const texts = await Promise.all(['/7', '/exact', '/imports', '/7x'].map(async (path) => (await mock.send(path)).text))
  return { texts, warnings: (await mock.health()).warnings, pairs: await mock.pairs.list() }
}

t.test('the cache of parsed files changes nothing but the time, whatever becomes of it', async (t) => {
  const [dir, home] = [makeProject(t, FILES), makeProject(t)]
  process.env.XDG_CACHE_HOME = home
  const first = await seen(t, dir)
  t.strictSame(first.texts.slice(0, 2), ['{"n":7}', '{"b":10.50,"2":9007199254740993,"1":"/exact"}'])
  const [file] = cacheFiles(home)
  const { ino, mode } = statSync(file)
  t.equal(mode & 0o077, 0)
  t.strictSame(await seen(t, dir), first)
  t.equal(statSync(file).ino, ino, 'the second start had nothing new to keep')

  const whole = readFileSync(file, 'utf8')
  for (const damaged of [whole.replaceAll('"n":7', '"n":8'), whole.slice(0, 500), '']) {
    writeFileSync(file, damaged)
    t.strictSame(await seen(t, dir), first)
  }
  process.env.XDG_CACHE_HOME = file
  t.strictSame(await seen(t, dir), first, 'with a file in the place of the folder')

  process.env.XDG_CACHE_HOME = home
  writeFiles(dir, { 'pairs/7.yaml': FILES['pairs/7.yaml'].replace('n: 7', 'n: 9'), 'data/user.yaml': 'name: Bob' })
  t.strictSame((await seen(t, dir)).texts.slice(0, 3), ['{"n":9}', first.texts[1], '{"name":"Bob"}'])
  t.strictSame(readdirSync(dir), ['fixtures'])
})

t.test('so does the cache of compiled code', async (t) => {
  const env = { XDG_CACHE_HOME: makeProject(t) }
  const first = await mockctl(['--version'], { env })
  const [file] = cacheFiles(env.XDG_CACHE_HOME)
  t.strictSame(await mockctl(['--version'], { env }), first)
  writeFileSync(file, readFileSync(file).fill(255, 5000, 90_000))
  t.strictSame([await mockctl(['--version'], { env }), first.code], [first, 0])
})

t.test('threads that start together share one certificate, authority and signing key', async (t) => {
  const home = makeProject(t)
  const source = `
    const { parentPort, workerData } = require('node:worker_threads')
    const { readFileSync } = require('node:fs')
    const { start } = require(workerData)
    const pairs = [{ request: {}, response: { body: '{{jwt sub=1 iat=1 exp=2}}' } }]
    parentPort.on('message', async () => {
      const mock = await start({ pairs, tls: true, forwardProxy: true, watch: false })
      const ca = readFileSync(mock.tls.certificate, 'utf8')
      const answer = await new Promise((resolve) => require('node:https').get(mock.tls.url, { ca }, resolve))
      const token = await require('node:stream/consumers').text(answer)
      parentPort.postMessage(JSON.stringify([ca, readFileSync(mock.proxy.certificate, 'utf8'), token]))
      await mock.close()
    })`
  const options = { eval: true, execArgv: [], env: { XDG_CACHE_HOME: home }, workerData: join(ROOT, 'dist/index.cjs') }
  const threads = Array.from({ length: 4 }, () => new Worker(source, options))
  t.teardown(() => Promise.all(threads.map((thread) => thread.terminate())))
  const startAll = async () => {
    for (const thread of threads) thread.postMessage('start')
    return new Set((await Promise.all(threads.map((thread) => once(thread, 'message')))).flat())
  }
  const first = await startAll()
  t.equal(first.size, 1)
  t.match([...first][0], /"eyJ/)
  for (let round = 0; round < 5; round++) {
    writeFiles(home, { 'mockctl/localhost.key.pem': 'spoilt', 'mockctl/authority.key': 'spoilt' })
    t.equal((await startAll()).size, 1, 'also in the place of spoilt ones')
  }
})
