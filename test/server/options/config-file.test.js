import { mkdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl, spawnBinary } from '../../support/binary.js'
import { fits } from '../../support/fits.js'
import { send } from '../../support/http.js'
import { start } from '../../support/library.js'
import { makeProject, writeFiles } from '../../support/project.js'
import { freePort } from '../../support/redis.js'
import { serve, withRequests } from '../../support/serve.js'
import { until } from '../../support/until.js'
import { upstream } from '../../support/upstream.js'

const variable = (inside) => `$\{${inside}}`

const SHOW = `
  request: { path: /show }
  responses:
    default: { json: { plan: "{{state.plan}}", backend: "{{variables.backend}}", text: '${variable('HOME')}' } }
    down: { condition: payments == :down, inherit: false, status: 503 }`

t.test('the command reads the file, a flag beats it, and commands below the project find the server', async (t) => {
  const port = await freePort()
  const dir = makeProject(t, {
    'mockctl.yaml': `
      port: ${variable('THE_PORT')}
      control_token: sesame
      log-file: log.txt
      state: { plan: free, region: eu }
      variables: { backend: "${variable('NOT_SET:-http://localhost:8080')}" }
      presets:
        outage: { payments: down }`,
    'pairs/show.yaml': SHOW,
  })
  const env = { THE_PORT: String(port) }
  const server = spawnBinary(t, [dir, '-s', 'plan=paid'], { env })
  await until(() => server.output().includes(`listening on http://localhost:${port}`))
  const url = `http://localhost:${port}`
  t.strictSame((await send(url, '/show')).json, {
    plan: 'paid',
    backend: 'http://localhost:8080',
    text: variable('HOME'),
  })

  const below = { cwd: join(dir, 'fixtures/pairs'), env }
  t.strictSame(await mockctl(['state', 'use', 'outage'], below), { code: 0, stdout: 'payments = down\n', stderr: '' })
  t.equal((await send(url, '/show')).status, 503)
  const { stdout } = await mockctl(['state', '--json'], below)
  t.strictSame(JSON.parse(stdout), { plan: 'paid', region: 'eu', payments: 'down' })
  t.match(readFileSync(join(dir, 'log.txt'), 'utf8'), '503 GET /show', 'paths count from the file')
})

t.test('presets and variables reload, and another change asks for a restart', async (t) => {
  const [first, second] = await Promise.all(
    ['one', 'two'].map((name) => upstream(t, (_, response) => response.end(name))),
  )
  const config = (url, more = '') => ({ 'mockctl.yaml': `port: 1\nvariables: { backend: "${url}" }\n${more}` })
  const pairs = {
    'pairs/api.yaml': 'request: { path: /api }\nresponse: { proxy: "{{variables.backend}}/v1" }',
    'pairs/show.yaml': SHOW,
  }
  const mock = await serve(t, { ...config(first.url), ...pairs }, { watch: true })
  t.not(mock.port, 1, 'the library takes a free port')
  t.equal((await mock.send('/api')).text, 'one')
  await t.rejects(mock.state.use('outage'), /there is no preset "outage"; they go under "presets"/)

  mock.write(config(second.url, 'presets: { outage: { payments: down } }'))
  await until(async () => (await mock.send('/api')).text === 'two')
  t.equal(second.seen[0].url, '/v1/api')
  t.strictSame(await mock.state.use('outage'), { warnings: [] })

  mock.write(config(first.url, 'prsets: {}'))
  await mock.reload()
  fits(t, (await mock.health()).problems, [{ line: 3, message: 'unknown key "prsets"; did you mean "presets"?' }])
  t.equal((await mock.send('/api')).text, 'two', 'a broken file keeps its last good version')

  mock.write(config(first.url, 'max-body: 1kb'))
  await mock.reload()
  const { ok, warnings } = await mock.health()
  t.equal(ok, true)
  t.strictSame(
    warnings.map(({ line, message }) => [line, message]),
    [[3, 'the change to "max-body" needs a restart']],
  )
})

t.test('a mistake is located', async (t) => {
  const mistakes = {
    'quiet: true\nport: many': /mockctl.yaml:2:7: error: "port" should be a number/,
    [`store: ${variable('NOT_SET')}`]: /:1:8: error: the environment has no NOT_SET/,
    'log-file: a\nlogFile: b': /:2:1: error: "log-file" already sets this/,
    '- port': /:1:1: error: a config file is a map/,
    'port: [': /mockctl.yaml:1:\d+: error/,
  }
  for (const [text, expected] of Object.entries(mistakes))
    await t.rejects(start({ dir: makeProject(t, { 'mockctl.yaml': text }) }), expected)
  const proxy = (url) => ({ 'pairs/a.yaml': `request: {}\nresponse: { proxy: "${url}" }` })
  await t.rejects(start({ dir: makeProject(t, proxy('http://{{request.query.to}}')) }), /cannot be a template/)
  await t.rejects(
    start({ dir: makeProject(t, proxy('{{variables.bakend}}')), variables: { backend: 'x' } }),
    /no variable "bakend"; did you mean "backend"/,
  )
})

t.test('another file can be named, and says where the project is', async (t) => {
  const dir = makeProject(t, { 'pairs/show.yaml': SHOW, 'mockctl.yaml': 'state: { plan: unused }' })
  mkdirSync(join(dir, 'ci'))
  writeFiles(dir, { 'ci/mock.yaml': 'dir: ..\nvariables: { backend: file }' })
  const mock = await start({ config: join(dir, 'ci/mock.yaml'), variables: { backend: 'option' }, watch: false })
  t.teardown(() => mock.close())
  t.strictSame((await send(mock.url, '/show')).json, { backend: 'option', text: variable('HOME') })
})

t.test('pairs and fixtures can be given inline, and outlast a reset', async (t) => {
  const mock = withRequests(
    await start({
      fixtures: { people: { users: [{ id: 9007199254740993n }] } },
      pairs: {
        user: { request: { path: /^\/users\/\d+$/ }, response: { imports: [{ path: 'people.users.0', as: 'json' }] } },
        text: 'request: { path: /text }\nresponse: { body: hi }',
      },
    }),
  )
  t.teardown(() => mock.close())
  await mock.reset()
  await mock.reload()
  t.strictSame(Object.keys(await mock.pairs.list()), ['user', 'text'], 'the working directory is not read')
  t.equal((await mock.send('/users/1')).text, '{"id":9007199254740993}')
  await t.rejects(start({ pairs: [{ request: {}, respnse: {} }] }), /inline pair pairs:.*unknown key "respnse"/)
})

t.test('the file may be JSON', async (t) => {
  const mock = await serve(t, { 'mockctl.json': '{"state": {"plan": "free"}}' })
  t.strictSame(await mock.state.get(), { plan: 'free' })
})
