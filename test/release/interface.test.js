import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl, serveBinary, spawnBinary } from '../support/binary.js'
import { makeProject, ROOT } from '../support/project.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'
import { importBuilt, keyPaths, requireBuilt, V1 } from './support.js'

const library = await importBuilt('mockctl')
const released = V1.recorded('interface')
const missing = (wanted, present) => wanted.filter((item) => !present.includes(item))
const project = (t) => makeProject(t, released.files)

t.test('commands take their released flags', async (t) => {
  const cwd = project(t)
  const server = await serveBinary(t, ['--control-token', 'secret'], { cwd })
  const wordsOf = (line) => line.replace('REMOTE', `--url ${server.url} --token secret --sandbox box --json`).split(' ')
  const check = async (line) => {
    const { code, stderr } = await mockctl(wordsOf(line), { cwd })
    t.equal(code, 0, line, { stderr })
  }
  await Promise.all(released.commands.map(check))
  const follower = spawnBinary(t, wordsOf('history --follow REMOTE'))
  await until(async () => (await server.send('/_sandbox/box/ping')) && follower.output().includes('/ping'))
})

t.test('serve takes its released flags', async (t) => {
  const other = await upstream(t, (_request, response) => response.end())
  const { generate } = await import('selfsigned')
  const pems = await generate([{ name: 'commonName', value: 'localhost' }], { keyType: 'ec', algorithm: 'sha256' })
  for (const line of released.serve) {
    const cwd = makeProject(t, { ...released.files, 'cert.pem': pems.cert, 'key.pem': pems.private })
    const words = line.replace('UPSTREAM', other.url).split(' ')
    const server = spawnBinary(t, words, { cwd, env: { XDG_CACHE_HOME: cwd } })
    const url = await until(() => {
      if (server.child.exitCode !== null) throw new Error(`${line}: ${server.output()}`)
      return /^listening on (\S+)\n/m.exec(server.output())?.[1]
    })
    t.equal(await (await fetch(`${url}/ping`)).text(), 'pong', line)
  }
})

t.test('control routes', async (t) => {
  const mock = await library.start({ dir: project(t) })
  t.teardown(() => mock.close())
  for (const { method, path, body, status } of released.routes) {
    const answer = await fetch(mock.url + path, { method, body, headers: { 'content-type': 'application/json' } })
    await answer.body?.cancel()
    t.equal(answer.status, status, `${method} ${path}`)
  }
})

t.test('file keys', async (t) => {
  const printed = (await mockctl(['schema'])).stdout
  for (const schema of [printed, readFileSync(join(ROOT, 'dist/pair.schema.json'), 'utf8')]) {
    t.strictSame(missing(released.keys, keyPaths(JSON.parse(schema))), [])
  }
})

t.test('library exports and client members', async (t) => {
  for (const entry of [library, requireBuilt('mockctl')]) {
    t.strictSame(missing(released.exports, Object.keys(entry)), [])
    const mock = await entry.start({ dir: project(t) })
    t.teardown(() => mock.close())
    t.strictSame(
      missing(
        ['port', 'token', 'tls'],
        ['port', 'token', 'tls'].filter((key) => key in mock),
      ),
      [],
    )
    for (const client of [mock, entry.connect(mock.url), await mock.sandbox()]) {
      const typeOf = (path) => typeof path.split('.').reduce((at, key) => at?.[key], client)
      const members = Object.keys(released.members).map((path) => [path, typeOf(path)])
      t.strictSame(Object.fromEntries(members), released.members)
      t.equal(typeof client[Symbol.asyncDispose], 'function')
    }
  }
})
