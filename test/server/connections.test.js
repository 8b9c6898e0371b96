import { once } from 'node:events'
import { request } from 'node:http'
import { connect, createServer } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { connect as connectTls } from 'node:tls'
import fc from 'fast-check'
import t from 'tap'
import { serveBinary } from '../support/binary.js'
import { http2Client, sendRaw } from '../support/http.js'
import { makeProject } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'
import '../support/typescript.js'

const { generatedCertificate } = await import('../../src/server/listening/certificate.js')
const { Protocols } = await import('../../src/server/listening/protocols.js')

process.env.XDG_CACHE_HOME = makeProject(t)

const FILES = {
  'files/big.txt': 'x'.repeat(300_000),
  'pairs/all.yaml': `
    - { request: { path: /plain }, response: { body: plain } }
    - { request: { path: /echo }, response: { body: "echo {{request.body}}" } }
    - { request: { path: /slow }, response: { body: slow, delay: 40 } }
    - { request: { path: /late }, response: { body: late, delay: 1h } }
    - { request: { path: /file }, response: { file: big.txt } }
    - { request: { path: /events }, response: { events: [{ data: a }, { data: b, delay: 5 }] } }
    - { request: { path: /socket }, response: { websocket: {} } }
    - { request: { path: /reset }, response: { fault: reset } }
    - { request: { path: /cut }, response: { fault: truncate, body: whole } }
    - { request: { path: /warm }, response: { status: 503, reason: "Warming {{request.query.r}}" } }
    - { request: { path: /sum }, response: { body: data, trailers: { X-Sum: "{{request.query.n}}" } } }
    - { request: { path: /full }, response: { status: 413, ignore_body: true, body: no room } }`,
}

const get = (path, more = '') => `GET ${path} HTTP/1.1\r\nHost: a\r\n${more}\r\n`
const UPGRADE =
  'Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n'
const post = (path, head, body) => `POST ${path} HTTP/1.1\r\nHost: a\r\n${head}\r\n\r\n${body}`
const seeded = (numRuns) => ({
  seed: Number(process.env.SEED ?? 7),
  numRuns: numRuns * Number(process.env.RUNS ?? 1),
  endOnFailure: true,
})

/** Writes text in pieces that end at the given shares of its length. */
async function writeInPieces(socket, text, shares) {
  const cuts = [0, ...shares.map((share) => Math.floor((share * text.length) / 100)).sort((a, b) => a - b), text.length]
  for (const [index, end] of cuts.slice(1).entries()) {
    await new Promise((written) => socket.write(text.slice(cuts[index], end), 'latin1', written))
    await new Promise(setImmediate)
  }
}

const shares = fc.array(fc.nat(100), { maxLength: 4 })
const open = (server) =>
  connect({ port: Number(new URL(server.url).port), host: '127.0.0.1', noDelay: true, allowHalfOpen: true })

t.test('requests that are split, joined, pipelined, upgraded and cut never end the process', async (t) => {
  const server = await serveBinary(t, [makeProject(t, FILES), '--quiet', '--no-watch'])
  const path = fc.constantFrom(
    ...'plain echo slow file events socket reset cut sum full nowhere _control/health _control/events'
      .split(' ')
      .map((name) => `/${name}`),
  )
  const piece = fc.oneof(
    path.map((to) => get(to)),
    path.map((to) => get(to, UPGRADE)),
    path.map((to) => get(to, 'Connection: Upgrade\r\nUpgrade: websocket\r\n')),
    path.map((to) => get(to).replace('GET', 'HEAD')),
    path.map((to) => get(to).replace('1.1', '1.0')),
    path.map((to) => post(to, 'Content-Length: 3', 'abc')),
    path.map((to) => post(to, `${UPGRADE}Content-Length: 3`, 'abc')),
    path.map((to) => post(to, 'Expect: 100-continue\r\nContent-Length: 3', 'abc')),
    path.map((to) => post(to, 'Transfer-Encoding: chunked', '3\r\nabc\r\n0\r\nX: y\r\n\r\n')),
    fc.constantFrom(
      'CONNECT a:443 HTTP/1.1\r\nHost: a\r\n\r\n',
      'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n',
      '\x81\x81\0\0\0\0a',
      '\x88\x80\0\0\0\0',
      '\x16\x03\x01',
      get('*'),
    ),
  )
  const ending = fc.constantFrom('end', 'destroy', 'resetAndDestroy')
  const connection = fc.tuple(
    fc.array(piece, { minLength: 1, maxLength: 4 }),
    shares,
    fc.oneof(fc.constant(100), fc.nat(100)),
    ending,
  )
  const play = async ([pieces, cuts, kept, end]) => {
    const text = pieces.join('')
    const socket = open(server)
      .on('error', () => {})
      .resume()
    await once(socket, 'connect')
    await writeInPieces(socket, text.slice(0, Math.ceil((text.length * kept) / 100)), cuts)
    if (!socket.destroyed) socket[end]()
    return socket
  }
  await fc.assert(
    fc.asyncProperty(fc.array(connection, { minLength: 8, maxLength: 8 }), async (connections) => {
      const sockets = await Promise.all(connections.map(play))
      const { text } = await server.send('/plain')
      for (const socket of sockets) socket.destroy()
      return text === 'plain'
    }),
    seeded(100),
  )

  const bodies = {
    [get('/plain')]: 'plain',
    [get('/slow')]: 'slow',
    [post('/echo', 'Content-Length: 1', 'a')]: 'echo a',
  }
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom(...Object.keys(bodies)), { minLength: 1, maxLength: 4 }),
      shares,
      async (requests, cuts) => {
        const socket = open(server)
        const answers = buffer(socket)
        await writeInPieces(socket, requests.join(''), cuts)
        socket.end()
        const got = (await answers).toString().split(/HTTP\/1\.1 200 OK\r\n.*?\r\n\r\n/s)
        return got.join() === ['', ...requests.map((text) => bodies[text])].join()
      },
    ),
    seeded(15),
  )
  t.equal((await server.send('/slow')).text, 'slow')
  t.strictSame([server.child.exitCode, server.output()], [null, `listening on ${server.url}\n`])
})

t.test('a handshake behind a request waits for its turn', async (t) => {
  const mock = await serve(t, FILES)
  const socket = open(mock)
  let text = ''
  socket.on('data', (chunk) => (text += chunk)).write(get('/slow') + get('/socket', UPGRADE))
  await until(() => text.includes(' 101 '))
  socket.destroy()
  t.match(text, /^HTTP\/1.1 200 OK.*slowHTTP\/1.1 101 /s)
})

t.test('a client that half-closes gets its answer, and one that leaves is noticed', async (t) => {
  const mock = await serve(t, FILES, { tls: true })
  const overTls = () => connectTls({ port: mock.port, host: '127.0.0.1', rejectUnauthorized: false })
  for (const connection of [() => open(mock), overTls]) {
    const answer = async (path) => (await buffer(connection().end(get(path)))).toString()
    t.match(await answer('/slow'), /^HTTP\/1.1 200 OK\r\n.*\r\n\r\nslow$/s)
    t.equal((await answer('/file')).split('\r\n\r\n')[1].length, 300_000)
    t.match(await answer('/events'), /data: b\n\n\r\n0+\r\n\r\n$/)
    await mock.clearHistory()
    const leaver = connection()
    leaver.resume().write(get('/late'))
    await mock.verify({ path: '/late' }, { within: '20s' })
    leaver.destroy()
    t.match(await until(async () => (await mock.history())[0].error), 'the connection closed')
  }
})

t.test('the status text and trailers', async (t) => {
  const mock = await serve(t, FILES)
  const raw = (text) => sendRaw(mock.url, text.replace('\r\n\r\n', '\r\nConnection: close\r\n\r\n'))
  t.match(await raw(get('/warm?r=Up%0d%0aX:y')), /^HTTP\/1.1 503 Warming Up%0D%0AX:y\r\n/)
  t.match(await raw(get('/sum?n=7')), /Trailer: X-Sum\r\n.*\r\n4\r\ndata\r\n0\r\nX-Sum: 7\r\n\r\n$/s)
  t.match(await raw(get('/sum').replace('1.1', '1.0')), /\r\n\r\ndata$/)
  t.match(await raw(get('/sum').replace('GET', 'HEAD')), /^HTTP\/1.1 200 .*\r\n\r\n$/s)
  const [trailers] = await once(http2Client(t, mock.url).session.request({ ':path': '/sum?n=7' }).resume(), 'trailers')
  t.equal(trailers['x-sum'], '7')
})

t.test('ignore_body answers an Expect without asking for the body; all else asks', async (t) => {
  const mock = await serve(t, FILES, { maxBody: 10 })
  const expecting = (path, body, method = 'POST') =>
    new Promise((resolve) => {
      let wasAsked = false
      const call = request(mock.url + path, {
        method,
        agent: false,
        headers: { expect: '100-continue', 'content-length': body.length },
      })
      call.on('continue', () => {
        wasAsked = true
        call.end(body)
      })
      call.on('response', ({ statusCode }) => resolve([statusCode, wasAsked], call.destroy()))
    })
  t.strictSame(await expecting('/full', 'abc'), [413, false])
  t.strictSame(await expecting('/echo', 'abc'), [200, true])
  t.strictSame(await expecting('/nowhere', 'abc'), [404, true])
  t.strictSame(await expecting('/echo', 'x'.repeat(11)), [413, false])
  t.strictSame(await expecting('/_control/state', '{"a":1}', 'PUT'), [200, true])
  const stream = http2Client(t, mock.url).session.request({
    ':path': '/full',
    ':method': 'POST',
    expect: '100-continue',
  })
  stream.on('continue', () => t.fail('it asked for the body'))
  t.equal((await once(stream, 'response'))[0][':status'], 413)
})

t.test('the header limit holds on HTTP/2', async (t) => {
  const mock = await serve(t, FILES)
  const { send } = http2Client(t, mock.url, { maxSendHeaderBlockLength: 2 ** 20 })
  const withHeader = async (size) => (await send('/plain', { headers: { big: 'a'.repeat(size) } })).status
  t.strictSame([await withHeader(70_000), await withHeader(60_000)], [431, 200])
})

t.test('a connection that stalls is closed at any stage', async (t) => {
  const protocols = new Protocols(() => t.fail('no request is complete'), 120)
  await protocols.offerTls(await generatedCertificate())
  const server = createServer({ allowHalfOpen: true }, (socket) => protocols.accept(socket)).listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.teardown(() => [server.close(), protocols.close()])
  const address = { port: server.address().port, host: '127.0.0.1' }
  const stalls = ['', 'PRI *', 'GET / HT', '\x16\x03\x01\x02\x00\x01'].map((start) => [connect(address), start])
  stalls.push([connectTls({ ...address, rejectUnauthorized: false }), 'GET / HT'])
  const closed = stalls.map(([socket, start]) => {
    socket
      .on('error', () => {})
      .resume()
      .write(start, 'latin1')
    return new Promise((resolve) => socket.on('close', () => resolve(true)))
  })
  t.strictSame(await Promise.all(closed), [true, true, true, true, true])
})

t.test('a header named __proto__ is a header like any other', async (t) => {
  const mock = await serve(t, {
    'pairs/a.yaml': 'request: {}\nresponse: { headers: { __proto__: [x, y] }, body: "at {{request.path}}" }',
  })
  const socket = open(mock)
  socket.end(get('/', 'Connection: close\r\n'))
  t.match(String(await buffer(socket)), /\r\n__proto__: x\r\n__proto__: y\r\n/)
})
