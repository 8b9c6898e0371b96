import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import t from 'tap'
import { mockctl, serveBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { multipart } from '../support/http.js'
import { makeProject, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'

const JSON_TYPE = { 'Content-Type': 'application/json' }
const ANSWERS = {
  '/json': [200, JSON_TYPE, '{"id":9007199254740993,"price":10.50,"2":"b","1":"a","note":"{{uuid}}"}'],
  '/pretty': [200, { 'Content-Type': 'application/json; charset=utf-8' }, '{\n  "naïve": true\n}\n'],
  '/gzip': [200, { 'Content-Type': 'text/plain', 'Content-Encoding': 'gzip' }, gzipSync('unpacked {{x}}\r\n  ')],
  '/binary': [200, { 'Content-Type': 'image/png' }, Buffer.from([0xe2, 0xe3, 0xcf, 0xd3])],
  '/large': [200, { 'Content-Type': 'text/csv' }, 'a,b\n'.repeat(20_000)],
  '/cookies': [302, { 'Set-Cookie': ['a=1; Path=/', 'b=2'], Location: '/json' }, ''],
  '/head': [200, { 'Content-Type': 'text/html', 'Content-Length': 5 }, 'hello'],
  '/empty': [204, {}, ''],
  '/untyped': [500, {}, 'oops'],
  '/:odd/{name}/*': [200, { 'Content-Type': 'text/plain' }, 'odd'],
}

function filesIn(dir) {
  const entries = readdirSync(dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
  return Object.fromEntries(
    entries.map(({ parentPath, name }) => [
      join(parentPath, name).slice(dir.length + 1),
      readFileSync(join(parentPath, name), 'latin1'),
    ]),
  )
}

function comparable({ status, headers, bytes }, method) {
  const body = headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes
  const length = method === 'HEAD' ? headers['content-length'] : undefined
  return {
    status,
    body,
    length,
    type: headers['content-type'],
    cookies: headers['set-cookie'],
    location: headers.location,
  }
}

t.test('a recording replays every answer once the upstream is gone', async (t) => {
  const up = await upstream(t, ({ url, method }, response, body) => {
    const [status, headers, content] = ANSWERS[url] ?? [
      200,
      { 'Content-Type': 'text/plain' },
      `${method} ${url} ${body.toString('hex').slice(0, 400)}`,
    ]
    response.writeHead(status, headers).end(content)
  })
  const calls = [
    ...Object.keys(ANSWERS).map((path) => [path, { method: path === '/head' ? 'HEAD' : 'GET' }]),
    ...['', '?page=1', '?page=2', '?page=2&size=5', '?page=1&page=2'].map((query) => [`/list${query}`, {}]),
    ...[{}, { a: 1 }, { a: 1, b: [2] }, { a: { $regex: '(' } }].map((json) => ['/post', { json }]),
    ...['', 'text', Buffer.from([0xe2, 0xe3]), Buffer.from([0xe3, 0xe2])].map((body) => ['/post', { body }]),
    ['/post', { body: 'a=1', headers: { 'content-type': 'application/x-www-form-urlencoded' } }],
    ['/post', multipart({ a: '2', file: { filename: 'a.txt', content: 'x' } })],
  ]
  const callAll = async (mock) => {
    const answers = []
    for (const [path, options] of calls) answers.push(comparable(await mock.send(path, options), options.method))
    return answers
  }
  const recording = await serve(t, {}, { proxy: up.url, record: true })
  const live = await callAll(recording)
  t.equal(up.seen.length, calls.length, 'no call was taken for an earlier one')
  await up.stop()
  t.strictSame(await callAll(recording), live)
  t.strictSame(await callAll(await serve(t, {}, { dir: recording.dir })), live, 'also from a new server')

  const files = filesIn(recording.dir)
  t.match(files['fixtures/pairs/json/get.yaml'], '  json:\n    id: 9007199254740993\n    price: 10.50\n')
  t.match(files['fixtures/pairs/gzip/get.yaml'], 'unpacked {{x}}')
  t.hasProps(files, ['fixtures/files/binary/get.png', 'fixtures/files/large/get.csv'])
  fits(t, await mockctl(['check', recording.dir]), { code: 0, stdout: `${calls.length} pairs, 0 errors, 0 warnings\n` })
})

function signIn(t) {
  return upstream(t, ({ url, headers }, response) => {
    const body = JSON.stringify({
      access_token: 'hush-token',
      key: 'PROJ-1',
      echo: headers.authorization,
      page: url.match(/page=(\d)/)?.[1],
    })
    response.writeHead(200, { ...JSON_TYPE, 'Set-Cookie': ['session=hush-session; HttpOnly', 'theme=dark'] }).end(body)
  })
}

t.test('credentials stay out of the files, and the log says so', async (t) => {
  const dir = makeProject(t)
  const up = await signIn(t)
  const server = await serveBinary(t, [dir, '--proxy', up.url, '--record'])
  const headers = { authorization: 'Bearer hush-bearer', cookie: 'sid=hush-cookie', 'x-api-key': 'hush-header' }
  const call = (query, password) =>
    server.send(`/login?${query}`, { json: { user: { name: 'one', password } }, headers })
  t.equal(
    (await call('api_key=hush-query', 'hush-password')).json.access_token,
    'hush-token',
    'the live answer is untouched',
  )
  await call('api_key=hush-query&page=2', 'hush-password')
  t.notMatch(Object.entries(filesIn(dir)).join(), 'hush')
  await until(() =>
    /recorded \S+post.yaml; left out or masked: authorization, cookie, x-api-key, .*access_token/.test(server.output()),
  )

  const replay = await call('api_key=other&page=2', 'other')
  t.strictSame(replay.json, { access_token: 'REDACTED', key: 'PROJ-1', echo: 'REDACTED', page: '2' })
  t.strictSame(replay.headers['set-cookie'], ['session=REDACTED; HttpOnly', 'theme=dark'])
  t.equal(up.seen.length, 2)
})

t.test('recordSecrets keeps them', async (t) => {
  const mock = await serve(t, {}, { proxy: (await signIn(t)).url, record: true, recordSecrets: true })
  await mock.send('/login')
  t.equal((await mock.send('/login')).json.access_token, 'hush-token')
  t.equal((await mock.history())[1].id, 'login/get')
})

t.test('a recording wins over the pair that proxied, and a burst gives one file', async (t) => {
  const up = await upstream(t, (_, response) => response.end('up'))
  const mock = await serve(
    t,
    { 'pairs/pass.yaml': `priority: 3\nrequest: { method: GET, path: /x }\nresponse: { proxy: "${up.url}" }` },
    { record: true },
  )
  await Promise.all([1, 2, 3, 4].map(() => mock.send('/x')))
  t.strictSame(Object.keys(await mock.pairs.list()), ['pass', 'x/get'])
  t.equal((await mock.explain({ url: '/x' })).id, 'x/get')
})

t.test('a recording that cannot be written is reported, and leaves no file', async (t) => {
  const dir = makeProject(t, { 'pairs/binary': 'a file where the folder should be' })
  const up = await upstream(t, (_, response) => response.end(ANSWERS['/binary'][2]))
  const server = await serveBinary(t, [dir, '--proxy', up.url, '--record', '--quiet'])
  t.strictSame((await server.send('/binary')).bytes, ANSWERS['/binary'][2])
  await until(() => /could not record GET \/binary: cannot write/.test(server.output()))
  t.strictSame(Object.keys(filesIn(dir)), ['fixtures/pairs/binary'])
})

t.test('credentials are found in any text, and calls that differ beside one stay apart', async (t) => {
  const answers = {
    '/latin': [
      { 'Content-Type': 'application/json; charset=ISO-8859-1' },
      Buffer.from('{"é":1,"access_token":"hush-1"}', 'latin1'),
    ],
    '/bom': [JSON_TYPE, '\ufeff{"access_token":"hush-2"}'],
    '/lines': [{ 'Content-Type': 'application/x-ndjson' }, '{"password": "hush-3"}\n{"a":1}\n'],
    '/cookie': [{ 'Set-Cookie': ['.App.Identity=hush-4; HttpOnly', 'logged_in_ab=hush-5-and-a-long-tail'] }, ''],
  }
  const up = await upstream(t, ({ url }, response, body) =>
    response.writeHead(200, answers[url]?.[0]).end(answers[url]?.[1] ?? `${url} ${body.length}`),
  )
  const mock = await serve(t, {}, { proxy: up.url, record: true })
  for (const path of [...Object.keys(answers), '/kv?key=orders', '/kv?key=products']) await mock.send(path)
  for (const json of [[{ password: 'hush-6' }], [{ password: 'hush-6' }, 2]]) await mock.send('/list', { json })
  t.notMatch(Object.entries(filesIn(mock.dir)).join(), 'hush')
  t.equal(up.seen.length, 8)
  t.equal((await mock.send('/latin')).bytes.toString('latin1'), '{"é":1,"access_token":"REDACTED"}')
})

t.test('where a credential cannot be kept out, the log says so', async (t) => {
  const dir = makeProject(t)
  const up = await upstream(t, ({ url }, response) =>
    response.writeHead(200, url === '/coded' ? { 'Content-Encoding': 'compress' } : {}).end('it is hush-12345'),
  )
  const server = await serveBinary(t, [dir, '--proxy', up.url, '--record'])
  await server.send('/coded')
  await until(() =>
    /could not record GET \/coded: a body in the coding compress cannot be searched/.test(server.output()),
  )
  t.strictSame(filesIn(dir), {})

  await server.send('/early')
  const name = 'fixtures/pairs/early/get.yaml'
  const edited = `${await until(() => filesIn(dir)[name])}# mine\n`
  writeFiles(dir, { [name]: edited })
  await server.send('/late', { headers: { 'x-api-key': 'hush-12345' } })
  await until(() =>
    /early\/get.yaml holds a credential, and is left as it is because it was edited/.test(server.output()),
  )
  t.equal(filesIn(dir)[name], edited)
})
