import { once } from 'node:events'
import { mkdirSync, readdirSync, truncateSync } from 'node:fs'
import { Agent, get } from 'node:http'
import { connect } from 'node:net'
import { PassThrough } from 'node:stream'
import { gzipSync } from 'node:zlib'
import t from 'tap'
import { BINARY, needs, run, serveBinary } from '../support/binary.js'
import { containing, fits } from '../support/fits.js'
import { http2Client } from '../support/http.js'
import { makeProject, pathIn, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'
import '../support/typescript.js'

const { readBytes } = await import('../../src/request/read-body.js')
const { changeState } = await import('../../src/store/change-state.js')
const { Table } = await import('../../src/store/table.js')

const FILES = {
  'files/large.bin': Buffer.alloc(2 ** 25),
  'pairs/pairs.yaml': `
    - { name: count, request: { path: /count }, response: { transitions: { n: "{{add state.n 1}}" }, body: counted } }
    - { name: large, request: { path: /large }, response: { file: large.bin } }`,
}
const JSON_TYPE = { 'content-type': 'application/json' }

async function halfARequest(url, text = 'POST /count HTTP/1.1\r\nHost: x\r\nContent-Length: 10\r\n\r\nhalf') {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {})
  await new Promise((resolve) => socket.write(text, resolve))
  return socket
}

t.test('clients that vanish mid-request or mid-response leave no mark', async (t) => {
  const server = await serveBinary(t, [makeProject(t, FILES)])
  for (const leave of ['destroy', 'resetAndDestroy', 'end']) {
    for (const text of [
      undefined,
      'GET /cou',
      'PRI * HTTP/2.0\r\n',
      'PUT /_control/state HTTP/1.1\r\nContent-Length: 9\r\n\r\n{',
    ]) {
      const socket = await halfARequest(server.url, text)
      await server.control('GET', '/health')
      socket[leave]().resume()
    }
  }
  const { session } = http2Client(t, server.url)
  const upload = session.request({ ':path': '/count', ':method': 'POST' }).on('error', () => {})
  await new Promise((resolve) => upload.write('half', resolve))
  const downloads = [get(`${server.url}/large`, { agent: false }), session.request({ ':path': '/large' })]
  await Promise.all(
    downloads.map((download) =>
      once(
        download.on('error', () => {}),
        'response',
      ),
    ),
  )
  for (const stream of [session, downloads[0]]) stream.destroy()

  const history = await until(async () => {
    const { json } = await server.control('GET', '/history')
    return json.every(({ duration_ms }) => duration_ms !== null) && json
  })
  t.strictSame(
    history.map(({ id, error }) => `${id}: ${error}`),
    Array(2).fill('large: the connection closed before the response was complete'),
  )
  t.strictSame((await server.control('GET', '/state')).json, {}, 'half a request moves no state')
})

t.test('a request that never finishes holds up nothing, and is given up', async (t) => {
  const mock = await serve(t, FILES)
  const socket = await halfARequest(mock.url)
  t.equal((await mock.send('/count')).text, 'counted')
  await Promise.all([mock.close(), once(socket.resume(), 'close')])
  const [stalled, keepAlive] = [Object.assign(new PassThrough(), { headers: {} }), setInterval(() => {}, 1000)]
  await t.rejects(readBytes(stalled, 100, 10), { status: 408 })
  clearInterval(keepAlive)
})

t.test('oversized, deeply nested and exploding bodies are refused', async (t) => {
  const mock = await serve(t, FILES, { maxBody: '1mb' })
  const nested = (levels) => '['.repeat(levels) + ']'.repeat(levels)
  const refusals = [
    ['/count', { body: Buffer.alloc(2 ** 21) }, 413, 'larger than 1 MB'],
    ['/count', { body: Buffer.alloc(2 ** 21), headers: { 'transfer-encoding': 'chunked' } }, 413, 'larger than 1 MB'],
    [
      '/count',
      { body: gzipSync(gzipSync(Buffer.alloc(2 ** 26))), headers: { 'content-encoding': 'gzip, gzip' } },
      413,
      'larger than 1 MB',
    ],
    ['/count', { body: 'plain', headers: { 'content-encoding': 'gzip' } }, 400, 'not valid gzip'],
    ['/count', { body: nested(201), headers: JSON_TYPE }, 400, 'more than 200 levels'],
    ['/count', { body: '['.repeat(500_000), headers: JSON_TYPE }, 400, 'more than 200 levels'],
    [`/count?a${'[]'.repeat(200)}=1`, {}, 400, 'more than 200 levels'],
    [
      '/count',
      { body: `a${'[b]'.repeat(9999)}=1`, headers: { 'content-type': 'application/x-www-form-urlencoded' } },
      400,
      'more than 200 levels',
    ],
    ['/_control/fixtures/deep', { method: 'PUT', body: nested(20_000) }, 400, 'more than 200 levels'],
  ]
  const agent = new Agent({ keepAlive: true })
  t.teardown(() => agent.destroy())
  for (const [path, request, status, text] of refusals)
    fits(t, await mock.send(path, { ...request, agent }), { status, text: containing(text) })
  fits(t, await http2Client(t, mock.url).send('/count', { body: Buffer.alloc(2 ** 21) }), { status: 413 })
  t.strictSame(await mock.state.get(), {})
  t.equal((await mock.send('/count', { body: nested(200), headers: JSON_TYPE })).status, 200)
  t.equal((await mock.history()).length, 1)
})

t.test('alias bombs and oversized files are problems, not outages', async (t) => {
  const levels = Array.from(
    { length: 12 },
    (_, level) => `l${level + 1}: &l${level + 1} [${Array(9).fill(`*l${level}`)}]`,
  )
  const bomb = ['l0: &l0 boom', ...levels].join('\n')
  const everyday = `x: &x { a: 1 }\nlist: [${Array(5000).fill('*x')}]`
  const dir = makeProject(t, {
    ...FILES,
    'data/bomb.yaml': bomb,
    'data/cycle.yaml': 'a: &a [*a]',
    'data/everyday.yaml': everyday,
    'data/huge.json': '',
  })
  truncateSync(pathIn(dir, 'data/huge.json'), 101 * 2 ** 20)
  const mock = await serve(t, {}, { dir, strict: false })
  fits(
    t,
    (await mock.health()).problems.map(({ message }) => message),
    [/^aliases expand to more than/, /^no anchor &a/, /larger than 100 MB/],
  )
  t.equal((await mock.fixtures.get('everyday')).list.length, 5000)
  fits(t, await mock.control('PUT', '/fixtures/bomb', { body: bomb }), { status: 400, text: /aliases expand/ })
})

t.test('the state holds a million keys', async (t) => {
  const state = new Table()
  for (let key = 0; key < 999_999; key++) state.set(String(key), true)
  t.throws(() => changeState(state, { a: 1, b: 1 }), { status: 429 })
  t.notOk(state.has('a'))
  changeState(state, { a: 1, b: 1, 0: null })
  t.equal(state.size, 1_000_000)
})

const filesIn = (dir) =>
  readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => name)

// A limit on the size of files makes a write fail part-way, as a full disk does.
t.test('a write that fails part-way leaves no file', needs('bash'), async (t) => {
  const limited = ['-c', 'trap "" XFSZ; ulimit -f 1; exec "$@"', 'bash', process.execPath, BINARY]
  const entry = (path, text) => ({
    request: { method: 'GET', url: `http://api.example${path}` },
    response: { status: 200, content: { text } },
  })
  const large = 'word '.repeat(1000)
  const dir = makeProject(t, {
    'site.har': JSON.stringify({ log: { entries: [entry('/small', 'x'), entry('/large', large)] } }),
  })
  fits(t, await run('bash', [...limited, 'import', 'site.har'], { cwd: dir }), {
    code: 1,
    stderr: /nothing was written: EFBIG/,
  })

  const up = await upstream(t, (_, response) => response.end(large))
  const server = await serveBinary(t, [dir, '--record'], { launcher: ['bash', ...limited] })
  await server.control('PUT', '/pairs/pass', { json: { request: { path: '/pass' }, response: { proxy: up.url } } })
  t.equal((await server.send('/pass')).text, large)
  await until(() => /could not record GET \/pass: .*EFBIG/.test(server.output()))

  await server.send('/small')
  await server.send('/large', {
    json: Object.fromEntries(Array.from({ length: 99 }, (_, index) => [`field${index}`, 'a value'])),
  })
  fits(t, await server.cli('generate'), { code: 1, stderr: /nothing was written: EFBIG/ })
  t.equal((await server.control('GET', '/bucket')).json.length, 2, 'the bucket keeps its requests')
  t.strictSame(readdirSync(dir), ['site.har'])
})

t.test('a folder that cannot be written to is reported', async (t) => {
  const dir = makeProject(t, { 'pairs/taken': 'a file where a folder is needed' })
  const mock = await serve(t, {}, { dir })
  // Permissions do not stop root, so the file above is what blocks the write for every user.
  mkdirSync(pathIn(dir, 'pairs/locked'), { mode: 0o555 })
  for (const path of ['/free', '/locked', '/taken']) await mock.send(path)
  await t.rejects(mock.generate({ write: true }), { status: 409, message: /cannot write .* so nothing was written/ })
  t.strictSame(filesIn(dir), ['taken'])
})

t.test('SIGTERM under load ends the server cleanly, with no torn answer', async (t) => {
  const server = await serveBinary(t, [makeProject(t, FILES), '--quiet'])
  const agent = new Agent({ keepAlive: true })
  const seen = new Set()
  let answered = 0
  const loops = Array.from({ length: 16 }, async () => {
    try {
      for (; answered < 1e6; answered++) seen.add((await server.send('/count', { agent })).text)
    } catch (error) {
      t.match(error.code, /^(ECONNRESET|ECONNREFUSED|EPIPE)$/)
    }
  })
  await until(() => answered > 500)
  server.child.kill('SIGTERM')
  t.equal(await server.exited, 0)
  await Promise.all(loops)
  t.strictSame([...seen], ['counted'])
})

t.test('large but legal input is explained, and located', async (t) => {
  const pairs = Array.from(
    { length: 1500 },
    (_, index) => `- { name: p${index}, request: { path: /${index} }, response: {} }`,
  ).join('\n')
  const mock = await serve(
    t,
    {
      'data/long.json': JSON.stringify(Array(60_000).fill({ a: 1, b: 2, c: 3 })),
      'pairs/long.yaml': 'request: { path: /long, imports: [{ path: long, as: json }] }\nresponse: {}',
      'pairs/many.yaml': pairs,
      'pairs/many copy.yaml': pairs,
    },
    { strict: false },
  )
  t.equal((await mock.send('/long', { json: Array(60_000).fill({}) })).status, 404)
  fits(t, (await mock.health()).problems.at(-1), { line: 1500 })
})

t.test('YAML that would exhaust the heap is a problem, not a crash', async (t) => {
  const dir = makeProject(t, { 'data/many.yaml': '- { id: 1, tags: [a, b] }\n'.repeat(200_000) })
  fits(t, await run(process.execPath, ['--max-old-space-size=200', BINARY, 'check', dir]), {
    code: 1,
    stdout: /too much YAML/,
  })
})

// Each of these would hold several times the heap that the server is given.
t.test('state, history and old fixtures do not keep more than they show', async (t) => {
  const dir = makeProject(t, {
    'pairs/keep.yaml':
      'scope: "{{request.params.id}}"\nrequest: { path: /:id }\nresponse: { transitions: { ref: "{{request.json.ref}}", form: "{{request.parameters.ref}}" } }',
  })
  const launcher = [process.execPath, '--max-old-space-size=80', BINARY]
  const server = await serveBinary(t, [dir, '--quiet', '--no-watch', '--history-limit', '2'], { launcher })
  const filler = 'x'.repeat(2 ** 21)
  for (let round = 0; round < 80; round++) {
    const ref = `a-reference-number-${round}`
    await server.send(`/json-${round}`, {
      body: `{"ref":"${ref}","price":10.50,"rest":"${filler}"}`,
      headers: JSON_TYPE,
    })
    writeFiles(dir, {
      'data/large.json': JSON.stringify([round, filler]),
      [`pairs/more-${round}.yaml`]: `request: { path: /more/${round} }\nresponse: {}`,
    })
    await server.control('POST', '/reload')
  }
  t.equal(Object.keys((await server.control('GET', '/state')).json).length, 160)
})
