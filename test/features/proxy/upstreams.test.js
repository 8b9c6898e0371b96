import dns from 'node:dns'
import { once } from 'node:events'
import http2 from 'node:http2'
import https from 'node:https'
import { connect } from 'node:net'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import t from 'tap'
import { authority } from '../../support/certificates.js'
import { fits } from '../../support/fits.js'
import { http2Client } from '../../support/http.js'
import { makeProject } from '../../support/project.js'
import { serve } from '../../support/serve.js'
import { upstream } from '../../support/upstream.js'

const { ca, issue } = await authority('Test CA')
const [server, ada, stranger] = await Promise.all([
  issue('api.test'),
  issue('ada'),
  authority('Other CA').then((other) => other.issue('ada')),
])
const CERTS = {
  'fixtures/certs/ca.pem': ca,
  'fixtures/certs/ada.pem': ada.cert,
  'fixtures/certs/ada.key': ada.key,
  'fixtures/certs/other.key': stranger.key,
}

async function listening(t, listener) {
  const sockets = []
  await once(listener.on('connection', (socket) => sockets.push(socket)).listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => {
    listener.close()
    for (const socket of sockets) socket.destroy()
  })
  return listener.address().port
}

function serveProxies(t, proxies) {
  const pairs = Object.entries(proxies).map(([path, proxy]) => ({ request: { path }, response: { proxy } }))
  return serve(t, { ...CERTS, 'pairs/all.json': JSON.stringify(pairs) })
}

t.test('an upstream that speaks only HTTP/2 is found out, with and without TLS', async (t) => {
  const echo = async (request, response) => {
    if (request.url === '/cut') return response.write('half', () => response.stream.destroy(new Error('cut')))
    response.setHeader('set-cookie', ['a=1', 'b=2'])
    response.addTrailers({ 'x-end': 'yes' })
    response.end(`${request.httpVersion} ${request.method} ${await text(request)}`)
  }
  const plain = `http://127.0.0.1:${await listening(t, http2.createServer(echo))}`
  const secure = `https://127.0.0.1:${await listening(t, http2.createSecureServer(server, echo))}`
  const mock = await serveProxies(t, {
    '/plain': plain,
    '/secure': { url: secure, ca: 'ca.pem' },
    '/told': { url: plain, http2: true },
    '/cut': { url: plain, http2: true },
    '/never': { url: secure, ca: 'ca.pem', http2: false },
  })
  for (const path of ['/plain', '/secure', '/told']) {
    fits(
      t,
      await mock.send(path, { body: 'hi' }),
      { text: '2.0 POST hi', headers: { 'set-cookie': ['a=1', 'b=2'] } },
      path,
    )
    t.equal((await mock.send(path)).text, '2.0 GET ')
  }
  const stream = http2Client(t, mock.url).session.request({ ':path': '/secure' }).resume()
  fits(t, (await once(stream, 'trailers'))[0], { 'x-end': 'yes' })
  await t.rejects(mock.send('/cut'), { code: 'ECONNRESET' })
  fits(t, await mock.send('/never'), { status: 502, text: /only HTTP\/2/ })
})

t.test('the proxy shows a client certificate', async (t) => {
  const named = (request, response) => response.end(request.socket.getPeerCertificate().subject.CN)
  const url = `https://127.0.0.1:${await listening(t, https.createServer({ ...server, ca, requestCert: true }, named))}`
  const mock = await serveProxies(t, {
    '/with': { url, ca: 'ca.pem', cert: 'ada.pem', key: 'ada.key' },
    '/without': { url, ca: 'ca.pem' },
    '/untrusted': { url },
  })
  t.equal((await mock.send('/with')).text, 'ada')
  t.equal((await mock.send('/without')).status, 502)
  fits(t, await mock.send('/untrusted'), { status: 502, text: /"ca" names an authority/ })
  const put = (settings) => mock.pairs.put('bad', { request: {}, response: { proxy: { url, ...settings } } })
  await t.rejects(put({ cert: 'ada.pem' }), /needs "key"/)
  await t.rejects(put({ cert: 'ada.pem', key: 'other.key' }), /cannot be used/)
  await t.rejects(put({ ca: 'ada.key' }), /has no PEM certificate/)
  await t.rejects(put({ ca: '../../ca.pem' }), /outside fixtures/)
})

t.test('--tls-ca asks for a certificate, whose subject pairs can match', async (t) => {
  const dir = makeProject(t, {
    'ca.pem': ca,
    'own.pem': server.cert,
    'own.key': server.key,
    'pairs/me.yaml': `
      - request: { client_cert: { subject: { CN: ada } } }
        response: { body: "{{request.client_cert.subject.O}} by {{request.client_cert.issuer.CN}}" }
      - { request: { client_cert: { $present: false } }, response: { body: nobody } }
      `,
  })
  const files = { tlsCert: join(dir, 'own.pem'), tlsKey: join(dir, 'own.key') }
  const mock = await serve(t, {}, { dir, ...files, tlsCa: join(dir, 'ca.pem') })
  const url = `https://127.0.0.1:${mock.port}`
  const get = async (identity) => text((await once(https.get(url, { ca, agent: false, ...identity }), 'response'))[0])
  t.equal(await get(ada), 'Shop by Test CA')
  t.equal((await http2Client(t, url, { ca, ...ada }).send('/')).text, 'Shop by Test CA')
  t.equal(await get({}), 'nobody')
  await t.rejects(get(stranger), { code: 'ECONNRESET' })
  t.strictSame((await mock.history())[0].request.client_cert.alt_names, ['ada', '127.0.0.1'])
  await mock.verify({ client_cert: { subject: { CN: 'ada' } } }, { times: 2 })
  await t.rejects(serve(t, {}, { dir, ...files, tlsCa: files.tlsKey }), /cannot use --tls-ca/)
})

t.test('HTTPS_PROXY and HTTP_PROXY are used, except for loopback', async (t) => {
  const port = await listening(
    t,
    https.createServer(server, ({ headers }, response) => response.end(`at ${headers.host}`)),
  )
  const gateway = await upstream(t, ({ url }, response) => response.end(`gateway ${url}`))
  const tunnels = []
  // It leads every tunnel to the one server on loopback, so no name is ever looked up.
  gateway.server.on('connect', ({ url, headers }, socket) => {
    tunnels.push([url, headers['proxy-authorization']])
    socket.on('finish', () => socket.destroy())
    if (url.startsWith('denied')) return socket.end('HTTP/1.1 403 Forbidden\r\n\r\n')
    socket.write('HTTP/1.1 200 OK\r\n\r\n')
    socket
      .on('error', () => {})
      .pipe(connect(port, '127.0.0.1').on('error', () => {}))
      .pipe(socket)
  })
  const withUser = gateway.url.replace('//', '//ada:p%40ss@')
  t.intercept(process, 'env', { value: { HTTPS_PROXY: withUser, http_proxy: gateway.url } })
  const mock = await serveProxies(t, {
    '/secure': { url: 'https://api.test', ca: 'ca.pem' },
    '/misnamed': { url: 'https://other.test', ca: 'ca.pem' },
    '/denied': 'https://denied.test',
    '/plain': 'http://api.test:81',
    '/local': { url: `https://127.0.0.1:${port}`, ca: 'ca.pem' },
  })
  t.equal((await mock.send('/secure')).text, 'at api.test')
  t.equal((await mock.send('/plain')).text, 'gateway http://api.test:81/plain')
  t.equal((await mock.send('/local')).text, `at 127.0.0.1:${port}`)
  t.strictSame(tunnels, [['api.test:443', `Basic ${btoa('ada:p@ss')}`]])
  fits(t, await mock.send('/misnamed'), { status: 502, text: /does not match/ })
  fits(t, await mock.send('/denied'), {
    status: 502,
    text: /HTTPS_PROXY \(127\.0\.0\.1:\d+\) refused the tunnel with 403/,
  })
})

t.test('NO_PROXY exempts names, ports and ranges', async (t) => {
  const direct = await upstream(t, (_, response) => response.end('direct'))
  const gateway = await upstream(t, (_, response) => response.end('gateway'))
  const { port } = new URL(direct.url)
  const env = { HTTP_PROXY: gateway.url }
  t.intercept(process, 'env', { value: env })
  const mock = await serveProxies(t, {
    '/name': `http://api.shop.test:${port}`,
    '/address': `http://[::ffff:7f00:1]:${port}`,
  })
  // Every name leads to loopback here.
  t.capture(dns, 'lookup', (_name, { all }, done) =>
    all ? done(null, [{ address: '127.0.0.1', family: 4 }]) : done(null, '127.0.0.1', 4),
  )
  const ways = {
    direct: ['*', 'api.shop.test', 'a.test, SHOP.test', '.shop.test', '*.shop.test', `shop.test:${port}`],
    gateway: ['', 'hop.test', 'shop.test:1', 'v1.api.shop.test', '127.0.0.0/8'],
  }
  for (const [way, lists] of Object.entries(ways)) {
    for (const list of lists) {
      env.NO_PROXY = list
      t.equal((await mock.send('/name')).text, way, list)
    }
  }
  t.equal((await mock.send('/address')).text, 'gateway')
  env.NO_PROXY = '::ffff:7f00:0/104'
  t.not((await mock.send('/address')).text, 'gateway')
})
