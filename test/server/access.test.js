import { Server } from 'node:net'
import { networkInterfaces } from 'node:os'
import t from 'tap'
import { mockctl, serveBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { send } from '../support/http.js'
import { makeProject } from '../support/project.js'
import { serve, servePairs } from '../support/serve.js'

const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === '::1')

const PAIRS = `
  - { request: { path: /open }, response: { headers: { X-Total: 1, Vary: Accept }, body: hi } }
  - { request: { path: /own }, response: { headers: { access-control-allow-origin: "*" } } }
  - { request: { method: OPTIONS, path: /options }, response: { status: 418 } }`

const preflight = (origin) => ({
  method: 'OPTIONS',
  headers: {
    origin,
    'access-control-request-method': 'PUT',
    'access-control-request-headers': 'x-custom, authorization',
  },
})
const allowed = async (mock, origin) =>
  (await mock.send('/open', { headers: { origin } })).headers['access-control-allow-origin']

t.test('CORS is answered for loopback origins', async (t) => {
  const mock = await servePairs(t, PAIRS)
  const origin = 'http://localhost:4200'
  for (const path of ['/open', '/unknown', '/_control/state']) {
    fits(t, await mock.send(path, preflight(origin)), {
      status: 204,
      headers: {
        'access-control-allow-origin': origin,
        'access-control-allow-credentials': 'true',
        'access-control-allow-methods': 'PUT',
        'access-control-allow-headers': 'x-custom, authorization',
      },
    })
  }
  t.strictSame([await mock.bucket(), await mock.history()], [[], []])
  fits(t, (await mock.send('/open', { headers: { origin } })).headers, {
    'access-control-expose-headers': /X-Total/,
    vary: 'Accept, Origin',
  })
  t.equal((await mock.send('/unknown', { headers: { origin } })).headers['access-control-allow-origin'], origin)
  t.equal((await mock.send('/own', { headers: { origin } })).headers['access-control-allow-origin'], '*')
  fits(t, await mock.send('/unknown', preflight('http://app.test')), {
    status: 404,
    text: /see --cors http:\/\/app\.test/,
  })
  t.equal((await mock.send('/options', preflight(origin))).status, 418)
  for (const other of ['https://app.example', 'http://localhost.example', 'http://127.0.0.1.example', 'null'])
    t.equal(await allowed(mock, other), undefined, other)
})

t.test('--cors adds origins, and --no-cors allows none', async (t) => {
  const dir = makeProject(t, { 'pairs/a.yaml': PAIRS })
  const [wider, none] = await Promise.all([
    serveBinary(t, ['--cors', 'https://app.example', dir]),
    serveBinary(t, ['--no-cors', dir]),
  ])
  t.strictSame(
    [await allowed(wider, 'https://app.example'), await allowed(wider, 'http://[::1]:3000')],
    ['https://app.example', 'http://[::1]:3000'],
  )
  t.equal(
    (await wider.control('GET', '/state', { headers: { origin: 'https://app.example' } })).status,
    403,
    'but not for control routes',
  )
  t.equal(await allowed(none, 'http://localhost:4200'), undefined)
})

t.test('control routes refuse a foreign Origin or Host', async (t) => {
  const mock = await serve(t)
  const put = async (headers) => (await mock.control('PUT', '/state?a=1', { headers })).status
  t.strictSame(
    [await put({ origin: 'https://evil.example' }), await put({ origin: 'null' }), await put({ host: 'evil.example' })],
    [403, 403, 403],
  )
  t.equal(await put({ host: 'evil.example', origin: 'http://evil.example' }), 403)
  t.strictSame(await mock.state.get(), {})
  t.strictSame([await put({ origin: mock.url }), await put({ origin: 'http://127.0.0.1:3000' })], [200, 200])

  const open = await serve(t, {}, { controlOpen: true })
  t.equal(
    (await open.control('GET', '/state', { headers: { host: 'mock:4250', origin: 'http://mock:4250' } })).status,
    200,
  )
})

t.test('a token guards the control routes only', async (t) => {
  const server = await serveBinary(t, [makeProject(t, { 'pairs/a.yaml': PAIRS }), '--control-token', 'sesame'])
  const status = async (authorization) =>
    (await server.control('GET', '/state', { headers: { authorization, host: 'mock:4250' } })).status
  t.strictSame([await status(''), await status('Bearer wrong'), await status('Bearer sesame')], [401, 401, 200])
  t.equal((await server.send('/open')).status, 200)
  fits(t, await server.cli('state'), { code: 2, stderr: /Authorization: Bearer/ })
  fits(t, await mockctl(['state', '--json', '--url', server.url], { env: { MOCKCTL_TOKEN: 'sesame' } }), {
    code: 0,
    stdout: '{}\n',
  })
})

t.test('a host that is not named as loopback gets a generated token', { skip: !hasIpv6 && 'no IPv6' }, async (t) => {
  // This spelling reaches only 127.0.0.1, but does not say so.
  const host = '::ffff:7f00:1'
  const server = await serveBinary(t, [makeProject(t), '--host', host])
  const [, token] = /^control token: (\w{32})$/m.exec(server.output())
  t.equal((await server.control('GET', '/state')).status, 401)
  t.equal((await server.cli('state', '--token', token)).code, 0)
})

t.test('localhost works whichever address it resolves to', async (t) => {
  const mock = await servePairs(t, PAIRS)
  for (const host of ['127.0.0.1', ...(hasIpv6 ? ['[::1]'] : [])])
    t.equal((await send(`http://${host}:${mock.port}`, '/open')).text, 'hi', host)
})

t.test('a machine without IPv6 is served on IPv4', async (t) => {
  const { listen } = Server.prototype
  const noIpv6 = Object.assign(new Error('no IPv6'), { code: 'EADDRNOTAVAIL' })
  t.capture(Server.prototype, 'listen', function (options) {
    if (options.host !== '::1') return listen.call(this, options)
    setImmediate(() => this.emit('error', noIpv6))
    return this
  })
  const mock = await servePairs(t, PAIRS)
  t.equal((await send(`http://127.0.0.1:${mock.port}`, '/open')).text, 'hi')
  await t.rejects(send(`http://[::1]:${mock.port}`, '/open'))
})
