import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { get } from 'node:https'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import t from 'tap'
import { mockctl, needs, run, serveBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { http2Client, sendRaw } from '../support/http.js'
import { makeProject } from '../support/project.js'
import { servePairs } from '../support/serve.js'

const PAIRS = `
  - request: { path: /echo }
    response: { headers: { Connection: keep-alive, Set-Cookie: [a=1, b=2], ETag: [x, y] }, body: "{{request.body}}" }
  - { request: { path: /slow }, response: { delay: 40, body: slow } }
  - { request: { path: /reset }, response: { fault: reset } }`

t.test('pipelined requests are answered in order', async (t) => {
  const mock = await servePairs(t, PAIRS)
  const answers = await sendRaw(
    mock.url,
    'GET /slow HTTP/1.1\r\nHost: x\r\n\r\nPOST /echo HTTP/1.1\r\nHost: x\r\nContent-Length: 4\r\n\r\nfastGET /_control/state HTTP/1.0\r\n\r\n',
  )
  t.strictSame(
    [...answers.matchAll(/\r\n\r\n(slow|fast|\{\})/g)].map(([, body]) => body),
    ['slow', 'fast', '{}'],
  )
})

t.test('a pipelined request sees the state that the one before it left', async (t) => {
  const mock = await servePairs(t, 'request: {}\nresponse: { body: "<{{state.n}}>" }')
  const put = 'PUT /_control/state HTTP/1.1\r\nContent-Length: 7\r\n\r\n{"n":1}'
  const answers = await sendRaw(mock.url, `GET / HTTP/1.1\r\n\r\n${put}GET / HTTP/1.0\r\n\r\n`)
  t.strictSame(answers.match(/<\d?>/g), ['<>', '<1>'])
})

t.test('a client that closes its side right after the request is answered', async (t) => {
  const mock = await servePairs(t, PAIRS)
  const socket = connect(mock.port, '127.0.0.1').end('POST /echo HTTP/1.0\r\nContent-Length: 2\r\n\r\nhi')
  t.match(await text(socket), /^HTTP\/1.1 200 OK.*hi$/s)
})

t.test('HTTP/2 shares the port, for mock and control routes', async (t) => {
  const mock = await servePairs(t, PAIRS)
  const { send } = http2Client(t, mock.url)
  const large = 'x'.repeat(300_000)
  fits(t, await send('/echo', { body: large }), {
    status: 200,
    text: large,
    headers: { 'set-cookie': ['a=1', 'b=2'] },
  })
  t.equal((await send('/echo', { method: 'HEAD' })).status, 200)
  t.equal(
    (await send('/_control/state', { method: 'PUT', json: { a: 1 }, headers: { 'x-mock-sandbox': 'two' } })).json.state
      .a,
    1,
  )
  fits(t, (await send('/_control/history')).json[0].request, {
    http_version: '2.0',
    headers: { host: `localhost:${mock.port}` },
  })
  t.equal((await send('/nowhere')).status, 404)
})

t.test('a connection is recognised even if its first bytes come one by one', async (t) => {
  const mock = await servePairs(t, PAIRS)
  const socket = connect({ port: mock.port, host: '127.0.0.1', noDelay: true })
  await once(socket, 'connect')
  socket.write('P')
  await mock.health()
  socket.write('OST /slow HTTP/1.0\r\nContent-Length: 2\r\n\r\nhi')
  t.match(await text(socket), /^HTTP\/1.1 200 OK.*slow$/s)
  t.match(await sendRaw(mock.url, 'not http at all\r\n\r\n'), /^HTTP\/1.1 400/)
})

t.test('a request for an upgrade to h2c gets the normal response', needs('curl'), async (t) => {
  const mock = await servePairs(t, PAIRS)
  const url = `${mock.url}/echo`
  t.equal((await run('curl', ['-s', '--noproxy', '*', '--http2', '-d', 'body', url, url])).stdout, 'bodybody')
  fits(t, (await mock.history())[0].request.headers, { upgrade: 'h2c' })
})

t.test('--tls adds HTTPS with ALPN', async (t) => {
  const dir = makeProject(t, { 'pairs/a.yaml': PAIRS })
  const env = { XDG_CACHE_HOME: makeProject(t) }
  const certificateOf = (server) => /^also on https:\S+, with the certificate (.+)$/m.exec(server.output())[1]
  const generated = await serveBinary(t, [dir, '--tls'], { env })
  const path = certificateOf(generated)
  const ca = readFileSync(path)
  t.notMatch(String(ca), 'PRIVATE KEY')
  t.equal(certificateOf(await serveBinary(t, [dir, '--tls'], { env })), path, 'the certificate is kept')

  const given = await serveBinary(t, [
    dir,
    '--tls-cert',
    path,
    '--tls-key',
    `${env.XDG_CACHE_HOME}/mockctl/localhost.key.pem`,
  ])
  for (const server of [generated, given]) {
    const url = server.url.replace('http:', 'https:')
    const [response] = await once(get(`${url}/slow`, { ca, agent: false }), 'response')
    t.strictSame([response.httpVersion, await text(response)], ['1.1', 'slow'])
    const { session, send } = http2Client(t, url, { ca })
    t.strictSame([(await send('/echo', { body: 'secure' })).text, session.alpnProtocol], ['secure', 'h2'])
    await t.rejects(once(get(`${url}/reset`, { ca, agent: false }), 'response'), { code: 'ECONNRESET' })
    t.equal((await server.send('/slow')).text, 'slow', 'plain HTTP still works')
  }
  fits(t, await mockctl([dir, '--tls-cert', path, '--tls-key', path]), {
    code: 2,
    stderr: /cannot use --tls-cert and --tls-key/,
  })
})

t.test('a request that cannot be parsed is told why, and HTTP/2 takes what HTTP/1.1 does', async (t) => {
  const mock = await servePairs(t, 'request: { query: { n: é } }\nresponse: { headers: { Location: /café/日 } }')
  t.match(await sendRaw(mock.url, 'GET /?n=é HTTP/1.1\r\n\r\n'), /^HTTP\/1.1 400 .*must be percent-encoded/s)
  const headers = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`x-${index}`, '1']))
  const answer = await http2Client(t, mock.url).send(Buffer.from('/?n=é').toString('latin1'), { headers })
  fits(t, answer, { status: 200, headers: { location: '/caf%C3%A9/%E6%97%A5' } })
})
