import { once } from 'node:events'
import { request } from 'node:http'
import { gzipSync } from 'node:zlib'
import t from 'tap'
import WebSocket, { WebSocketServer } from 'ws'
import { fits } from '../../support/fits.js'
import { http2Client, sendRaw } from '../../support/http.js'
import { serve, servePairs } from '../../support/serve.js'
import { until } from '../../support/until.js'
import { upstream } from '../../support/upstream.js'

const BINARY = Buffer.from([0xe2, 0xe3, 0xcf, 0xd3])

t.test('bytes and end-to-end headers pass unchanged, in both directions', async (t) => {
  const packed = gzipSync('packed')
  const up = await upstream(t, (_, response) => {
    const headers = [
      'Set-Cookie',
      'a=1',
      'Set-Cookie',
      'b=2',
      'Content-Encoding',
      'gzip',
      'Connection',
      'x-hop',
      'X-Hop',
      '1',
    ]
    response.writeHead(201, headers).end(packed)
  })
  const mock = await serve(
    t,
    { 'pairs/own.yaml': 'request: { path: /own }\nresponse: { body: mine }' },
    { proxy: `${up.url}/base/` },
  )
  const headers = { 'x-custom': 'yes', connection: 'x-secret', 'x-secret': '1', 'proxy-authorization': 'no' }
  const answer = await mock.send('/a%2Fb/../c?x=1&x=2', { body: BINARY, headers })

  t.equal(answer.status, 201)
  t.strictSame(answer.bytes, packed)
  t.strictSame(answer.headers['set-cookie'], ['a=1', 'b=2'])
  t.equal(answer.headers['x-hop'], undefined)
  const [seen] = up.seen
  t.strictSame([seen.url, seen.body, seen.headers.host], ['/base/a%2Fb/../c?x=1&x=2', BINARY, new URL(up.url).host])
  t.strictSame(
    [seen.headers['x-custom'], seen.headers['x-secret'], seen.headers['proxy-authorization']],
    ['yes', undefined, undefined],
  )

  t.equal((await mock.send('/own')).text, 'mine')
  const [entry] = await mock.history()
  fits(t, entry, {
    id: '(proxy)',
    status: 201,
    proxy: `${up.url}/base/a%2Fb/../c?x=1&x=2`,
    request: { body_base64: BINARY.toString('base64') },
  })
  t.strictSame(await mock.bucket(), [])

  const overHttp2 = await http2Client(t, mock.url).send('/two', { method: 'DELETE', body: 'no length' })
  t.strictSame([overHttp2.headers['set-cookie'], String(up.seen.at(-1).body)], [['a=1', 'b=2'], 'no length'])
})

t.test('HEAD, 204, 304 and redirects pass, and the connection stays usable', async (t) => {
  const up = await upstream(t, ({ url }, response) =>
    response
      .writeHead(Number(url.slice(1)), { 'Content-Length': url === '/204' ? [] : 4, Location: '/elsewhere' })
      .end('body'),
  )
  const mock = await serve(t, {}, { proxy: up.url })
  const lines = ['HEAD /200', 'GET /204', 'GET /304', 'GET /302'].map(
    (line, index) => `${line} HTTP/1.1\r\nHost: x\r\n${index === 3 ? 'Connection: close\r\n' : ''}\r\n`,
  )
  const answers = (await sendRaw(mock.url, lines.join(''))).split(/(?=HTTP\/1\.1 )/)
  t.strictSame(
    answers.map((answer) => [answer.slice(9, 12), answer.split('\r\n\r\n')[1]]),
    [
      ['200', ''],
      ['204', ''],
      ['304', ''],
      ['302', 'body'],
    ],
  )
  t.match(answers[0], 'Content-Length: 4')
  t.match(answers[3], 'Location: /elsewhere')
})

t.test('neither the request line nor Host chooses the upstream', async (t) => {
  const [up, other] = [
    await upstream(t, (_, response) => response.end('up')),
    await upstream(t, (_, response) => response.end('other')),
  ]
  const mock = await serve(t, {}, { proxy: up.url })
  const { host } = new URL(other.url)
  for (const target of [`${other.url}/x`, `//${host}/x`, `/@${host}/x`, `/\\${host}/x`]) {
    t.equal((await mock.send(target, { headers: { host } })).text, 'up', target)
  }
  t.strictSame(other.seen, [])
  await t.rejects(
    mock.pairs.put('p', { request: {}, response: { proxy: 'http://{{request.headers.host}}' } }),
    /cannot be a template/,
  )
})

t.test('a pair can proxy, change headers, and give way to an outage', async (t) => {
  const up = await upstream(t, (_, response) => response.setHeader('Server', 'real').end('up'))
  const mock = await servePairs(
    t,
    `
    request: { path: /api/* }
    responses:
      default:
        proxy: { url: "${up.url}", headers: { X-Key: "{{request.query.k}}", cookie: null } }
        headers: { server: fake }
      down: { condition: down, status: 503 }`,
  )
  fits(t, await mock.send('/api/x?k=7', { headers: { cookie: 'a=1' } }), { text: 'up', headers: { server: 'fake' } })
  t.strictSame([up.seen[0].headers['x-key'], up.seen[0].headers.cookie], ['7', undefined])
  await mock.state.set({ down: true })
  t.equal((await mock.send('/api/x')).status, 503)
  t.equal(up.seen.length, 1)
})

t.test('a dead, slow, broken or circular upstream is reported', async (t) => {
  const dead = await upstream(t, () => {})
  await dead.stop()
  const slow = await upstream(
    t,
    ({ url }, response) =>
      url === '/half' && response.writeHead(200, { 'Content-Length': 9 }).write('half', () => response.destroy()),
  )
  const mock = await serve(t)
  await mock.pairs.put('all', [
    { request: { path: '/dead' }, response: { proxy: dead.url } },
    { request: { path: '/slow' }, response: { proxy: { url: slow.url, timeout: 50 } } },
    { request: { path: '/half' }, response: { proxy: slow.url } },
    { request: { path: '/loop' }, response: { proxy: mock.url } },
  ])
  fits(t, await mock.send('/dead', { body: 'x' }), { status: 502, text: /ECONNREFUSED/ })
  fits(t, await mock.send('/slow'), { status: 504, text: /no answer within 50 ms/ })
  await t.rejects(mock.send('/half'), { code: 'ECONNRESET' })
  fits(t, await mock.send('/loop'), { status: 502, text: /points at itself/ })
  fits(t, (await mock.history())[0], { status: 502, error: /ECONNREFUSED/ })
})

t.test('both directions stream, past the limit for buffered bodies', async (t) => {
  const up = await upstream(t, (incoming, response) => incoming.pipe(response), { buffered: false })
  const mock = await serve(t, {}, { proxy: up.url, maxBody: 4 })
  const outgoing = request(`${mock.url}/echo`, { method: 'POST' })
  outgoing.write('first part')
  const [response] = await once(outgoing, 'response')
  t.equal(String((await once(response, 'data'))[0]), 'first part', 'the echo comes while the request is still open')
  outgoing.end('second')
  t.equal(String((await once(response, 'data'))[0]), 'second')
})

t.test('a client that does not read holds the upstream back, and one that leaves ends it', async (t) => {
  let upstreamResponse
  let written = 0
  const up = await upstream(t, (_, response) => {
    upstreamResponse = response
    const pump = () => {
      do written += 2 ** 16
      while (response.write(Buffer.alloc(2 ** 16)) && written < 2 ** 29)
    }
    response.on('drain', pump)
    pump()
  })
  const mock = await serve(t, {}, { proxy: up.url })
  const outgoing = request(`${mock.url}/flood`).end()
  await once(outgoing, 'response')
  let [before, stillFor] = [0, 0]
  await until(() => {
    stillFor = written === before ? stillFor + 1 : 0
    before = written
    return stillFor === 10
  }, 'the upstream to stall')
  t.ok(written < 2 ** 26, `only ${written} bytes left the upstream`)
  outgoing.destroy()
  await once(upstreamResponse, 'close')
})

t.test('WebSockets pass through', async (t) => {
  const up = await upstream(t, () => {})
  new WebSocketServer({ server: up.server }).on('connection', (socket) =>
    socket.on('message', (text) => socket.send(`echo ${text}`)),
  )
  const mock = await serve(t, {}, { proxy: up.url })
  const socket = new WebSocket(`${mock.url.replace('http', 'ws')}/chat`)
  await once(socket, 'open')
  socket.send('hi')
  t.equal(String((await once(socket, 'message'))[0]), 'echo hi')
  socket.close()
  await once(socket, 'close')
})
