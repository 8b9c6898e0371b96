import t from 'tap'
import { mockctl } from '../support/binary.js'
import { NEEDS_REDIS, onBothStores, startRedis } from '../support/redis.js'
import { serve, withRequests } from '../support/serve.js'

const FILES = {
  'pairs/user.yaml': `
    request: {method: GET, path: /user}
    responses:
      default: {body: Ada}
      missing: {status: 404}
      locked: {status: 423, condition: tries >= 3}
  `,
  'pairs/ping.yaml': 'request: {path: /ping}\nresponse: {body: pong}',
}

const unservedOf = async (mock) => (await mock.coverage()).unserved.map(({ pair, response }) => `${pair} ${response}`)

onBothStores(t, (t, store) => {
  t.test('what was served outlasts resets and sandboxes, until it is cleared', async (t) => {
    const mock = await serve(t, FILES, store())
    const box = withRequests(await mock.sandbox())
    await box.state.set({ situation: 'missing' })
    await box.send('/user')
    await box.close()
    await mock.send('/ping')
    await mock.reset()
    t.strictSame((await mock.control('GET', '/coverage')).json, {
      total: 4,
      served: 2,
      unserved: [
        { pair: 'user', response: 'default' },
        { pair: 'user', response: 'locked' },
      ],
    })
    await mock.clearCoverage()
    await mock.send('/ping')
    t.strictSame(await unservedOf(mock), ['user default', 'user missing', 'user locked'])
  })
})

t.test('replicas count together', NEEDS_REDIS, async (t) => {
  const { url: store } = await startRedis(t)
  const [one, other] = [await serve(t, FILES, { store }), await serve(t, FILES, { store })]
  await one.send('/ping')
  await one.close()
  await other.send('/user')
  t.strictSame(await unservedOf(other), ['user missing', 'user locked'])
})

t.test('only a response that was given counts', async (t) => {
  const mock = await serve(t, FILES)
  await mock.explain({ url: '/user' })
  await mock.force('user', { status: 500, times: 1 })
  await mock.send('/user')
  await mock.force('user', 'locked')
  await mock.send('/user')
  await mock.pairs.put('ping', { request: { path: '/ping' }, response: { body: 'mine' } })
  await mock.send('/ping')
  t.strictSame(await unservedOf(mock), ['user default', 'user missing'])
  await mock.reset()
  t.ok((await unservedOf(mock)).includes('ping default'), 'a runtime pair does not cover the file that it hides')
})

t.test('the state that is named selects the response', async (t) => {
  const cases = [
    ['plan == :pro && seats > 3 && seats < 5', { plan: 'pro', seats: 4 }],
    ['!logged_in', { logged_in: false }],
    ['["a", "b"].include?(mode)', { mode: 'a' }],
    ['token != nil', { token: true }],
    ['step =~ /^pay/', { step: 'pay' }],
    ['down || request.query.fail', { down: true }],
    ['request.query.page == 2', null],
    ['random() < 0.5', null],
    ['n > 3 && n < 2', null],
  ]
  const pairOf = (condition, at) => ({
    request: { path: `/${at}` },
    responses: { default: {}, it: { condition, status: 418 } },
  })
  const files = cases.map(([condition], at) => [`pairs/${at}.json`, JSON.stringify(pairOf(condition, at))])
  const mock = await serve(t, Object.fromEntries(files))
  const { unserved } = await mock.coverage()
  const stateOf = (pair, response) => unserved.find((one) => one.pair === pair && one.response === response).state
  for (const [at, [condition, state]] of cases.entries()) {
    t.strictSame(stateOf(String(at), 'it'), state, condition)
    if (!state) continue
    await mock.reset()
    await mock.state.set(state)
    t.equal((await mock.send(`/${at}`)).status, 418)
  }
  t.strictSame(stateOf('1', 'default'), { logged_in: true }, 'an earlier response has to give way')
})

t.test('the command lists, and --min sets the exit code', async (t) => {
  const mock = await serve(t, FILES)
  await Promise.all([mock.send('/ping'), mock.send('/user')])
  const coverage = (...flags) => mockctl(['coverage', '--url', mock.url, ...flags])
  const [reached, missed, mistyped] = await Promise.all([
    coverage('--min', '50'),
    coverage('--min', '51', '--json'),
    coverage('--min', 'most'),
  ])
  t.match(
    reached.stdout,
    /^user +missing +situation=missing\nuser +locked +tries=3\n\n2 of 4 responses served \(50%\)$/m,
  )
  t.strictSame([reached.code, missed.code, mistyped.code], [0, 1, 2])
  t.strictSame(JSON.parse(missed.stdout).unserved[0], { pair: 'user', response: 'missing' })
})
