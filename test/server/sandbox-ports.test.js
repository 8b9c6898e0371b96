import t from 'tap'
import { mockctl } from '../support/binary.js'
import { send } from '../support/http.js'
import { connect, start } from '../support/library.js'
import { freePort, NEEDS_REDIS, onBothStores, startRedis } from '../support/redis.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'

const FILES = {
  'pairs/login.yaml': '{request: {path: /login}, response: {body: in}}',
  'pairs/pay.yaml': `
    request: {path: /pay}
    responses:
      default: {body: paid}
      "card == 'bad'": {status: 402}`,
  'pairs/notes.yaml': '{request: {path: /notes}, response: {resource: {}}}',
}

const isRefused = (url) =>
  send(url, '/login').then(
    () => false,
    ({ code }) => code === 'ECONNREFUSED',
  )
const failureOf = (check) =>
  check.then(
    () => ({ message: 'it passed' }),
    ({ verification }) => verification,
  )
const idsIn = async (client) => (await client.history()).map(({ id }) => id)

onBothStores(t, (t, store) => {
  t.test('all that comes to a port belongs to its sandbox, until that ends', async (t) => {
    const mock = await serve(t, FILES, { ...store(), controlToken: 'open-sesame' })
    const [box, other] = await Promise.all([mock.sandbox({ port: true }), mock.sandbox({ id: 'other', port: true })])
    t.match(box.url, /^http:\/\/localhost:\d+$/)
    await fetch(new URL('/login', box.url))
    await send(box.url, '/pay', { headers: { 'x-mock-sandbox': 'other' } })
    t.equal((await send(box.url, '/notes', { json: { id: 7 } })).headers.location.replace(box.url, ''), '/notes/7')
    t.strictSame(await Promise.all([box, other, mock].map(idsIn)), [['login', 'pay', 'notes'], [], []])
    t.equal((await send(box.url, '/_control/history')).status, 401)
    t.equal((await connect(box.url, { token: mock.token }).history()).length, 3)
    await box.reset()
    t.equal((await send(box.url, '/login')).text, 'in', 'a reset keeps the port')
    t.equal((await mock.sandbox({ id: 'other', port: true })).url, other.url)

    await box.close()
    t.ok(await isRefused(box.url))
    t.notOk(await isRefused(other.url))
    await mock.close()
    t.ok(await isRefused(other.url))
  })

  t.test('a failed check names fitting calls in the default sandbox', async (t) => {
    const mock = await serve(t, FILES, store())
    await mock.send('/login')
    const before = Date.now()
    await until(() => Date.now() > before)
    const box = await mock.sandbox()
    await box.pairs.put('own', { request: { path: '/own' }, response: {} })
    for (const path of ['/pay?n=1', '/own']) await fetch(new URL(path, box.url))
    const strays = async (check) => (await failureOf(check)).in_default_sandbox?.map(({ url }) => url)

    t.match(
      (await failureOf(box.verify('pay'))).message,
      /1 fitting call reached the default sandbox instead:\n {2}GET \/pay\?n=1 -> 200 pay/,
    )
    t.strictSame(await strays(box.verify('own')), ['/own'], 'for a pair that only the sandbox has')
    t.strictSame(await strays(box.verify({ query: { n: 1 } })), ['/pay?n=1'])
    t.strictSame(await strays(box.verifyOrder(['pay', 'own'])), ['/pay?n=1'])
    t.equal(await strays(box.verify('pay', { request: { query: { n: 2 } } })), undefined)
    t.equal(await strays(box.verify('login')), undefined, 'none from before the sandbox began')
    t.equal(await strays(mock.verify('pay', { times: 2 })), undefined)
  })

  t.test('an order is checked, with other calls between its steps', async (t) => {
    const mock = await serve(t, FILES, store())
    for (const path of ['/login', '/notes', '/pay?n=1', '/nowhere']) await mock.send(path)
    t.equal((await mock.verifyOrder(['login', { pair: 'pay', response: 'default' }, { path: '/nowhere' }])).count, 3)
    const wrong = await failureOf(mock.verifyOrder(['pay', 'login', 'notes']))
    t.equal(wrong.count, 1)
    t.strictSame(wrong.message.split('\n').slice(0, 4), [
      'expected a call of "login" after the one of "pay", but got none',
      '  1. "pay": GET /pay?n=1 -> 200 pay (default)',
      '  2. "login": came only earlier',
      '  3. "notes"',
    ])
    t.equal((await failureOf(mock.verifyOrder(['pay', 'pay']))).count, 1, 'a call serves one step')
    t.match((await failureOf(mock.verifyOrder([{ pair: 'pay', request: { query: { n: 2 } } }]))).message, 'never came')
    await t.rejects(mock.verifyOrder(['login', 'pey']), { status: 404, message: /did you mean "pay"/i })
    await t.rejects(mock.verifyOrder([]), { status: 400 })
    await t.rejects(mock.verifyOrder([{ response: 'default' }]), { status: 400 })
    const waiting = mock.verifyOrder(['pay', 'login'], { within: '60s' })
    await mock.send('/login')
    t.equal((await waiting).ok, true)
  })
})

t.test('a port closes when another replica ends its sandbox', NEEDS_REDIS, async (t) => {
  const { url: store } = await startRedis(t)
  const [one, two] = [await serve(t, FILES, { store }), await serve(t, FILES, { store })]
  const box = await one.sandbox({ id: 'shared', port: true })
  await send(box.url, '/login')
  await (await two.sandbox('shared')).verify('login', { within: '20s' })
  await two.control('DELETE', '/sandboxes/shared')
  t.ok(
    await until(() =>
      send(box.url, '/_control/openapi.json').then(
        () => false,
        () => true,
      ),
    ),
  )
})

t.test('a port can be chosen, and a sandbox can end through it', async (t) => {
  const mock = await serve(t, FILES)
  await t.rejects(mock.sandbox({ port: mock.port }), { status: 409, message: /is in use/ })
  await t.rejects(mock.sandbox({ port: 70_000 }), { status: 400 })
  t.equal((await mock.control('POST', '/port')).status, 400)
  t.strictSame((await mock.control('GET', '/sandboxes')).json, [])
  const port = await freePort()
  const box = await mock.sandbox({ id: 'a', port })
  t.equal(box.url, `http://localhost:${port}`)
  await t.rejects(mock.sandbox({ id: 'a', port: mock.port }), { status: 409, message: /already/ })
  t.equal((await send(box.url, '/_control/sandboxes/a', { method: 'DELETE' })).status, 200)
  t.ok(await until(() => isRefused(box.url)))
})

t.test('an order that dropped entries could meet says so', async (t) => {
  const mock = await start({ pairs: { a: { request: { path: '/a' }, response: {} } }, historyLimit: 1 })
  t.teardown(() => mock.close())
  for (const path of ['/a', '/a']) await send(mock.url, path)
  t.match((await failureOf(mock.verifyOrder(['a', 'a']))).message, '1 dropped entry could change that')
})

t.test('the commands open a port and check an order', async (t) => {
  const mock = await serve(t, FILES)
  const cli = (url, ...words) => mockctl(words, { env: { MOCKCTL_URL: url } })
  const url = (await cli(mock.url, 'sandbox', 'open', 'a')).stdout.trim()
  for (const path of ['/login', '/pay']) await send(url, path)
  const [list, ...checks] = await Promise.all([
    cli(mock.url, 'sandbox'),
    cli(url, 'verify', '--in-order', 'login', '{pair: pay, response: default}'),
    cli(url, 'verify', '--in-order', 'pay', 'login'),
    cli(url, 'verify', 'pay', 'login'),
  ])
  t.match(list.stdout, new RegExp(`^a .* ${new URL(url).port}$`, 'm'))
  t.strictSame(
    checks.map(({ code }) => code),
    [0, 1, 2],
  )
  t.equal((await cli(mock.url, 'sandbox', 'end', 'a')).code, 0)
  t.ok(await isRefused(url))
})
