import t from 'tap'
import { mockctl } from '../support/binary.js'
import { onBothStores } from '../support/redis.js'
import { serve } from '../support/serve.js'

const FILES = {
  'pairs/users/show.yaml': `
    request: { path: /users/1 }
    responses:
      default: { json: { id: 1 } }
      missing: { condition: user == :missing, inherit: false, status: 404, json: { message: gone } }`,
  'pairs/pay/charge.yaml': '{ request: { path: /charge }, response: { body: paid, transitions: { paid: yes } } }',
  'pairs/pay/refund.yaml': '{ request: { path: /refund }, response: { body: refunded } }',
  'pairs/any-user.yaml': '{ request: { path: /users/:id }, response: { body: anyone } }',
  'pairs/guard.yaml': '{ priority: 9, request: { path: /* }, responses: { down: { condition: down, status: 500 } } }',
  'pairs/time.yaml': '{ request: { path: /time }, response: { body: "{{now}}" } }',
}

async function statuses(mock, ...paths) {
  const found = []
  for (const path of paths) found.push((await mock.send(path)).status)
  return found
}

onBothStores(t, (t, store) => {
  t.test('a named response is given whatever the state, in one sandbox, until it is cleared', async (t) => {
    const mock = await serve(t, FILES, store())
    await mock.force('users/show', 'missing')
    t.strictSame((await mock.send('/users/1')).json, { message: 'gone' })
    t.equal((await mock.send('/_sandbox/other/users/1')).status, 200)
    t.equal((await mock.explain({ url: '/users/1' })).forced, 'users/show missing')
    const [{ forced, response_variant }] = await mock.history()
    t.strictSame([forced, response_variant], ['users/show missing', 'missing'])
    await mock.verify('users/show', { response: 'missing', times: 1 })
    await mock.force.clear('users/show')
    t.strictSame([await statuses(mock, '/users/1'), await mock.force.list()], [[200], []])
  })

  t.test('a status ends after its times, and the pair has done nothing meanwhile', async (t) => {
    const mock = await serve(t, FILES, store())
    await mock.force('pay/*', { status: 503, times: 2, headers: { 'Retry-After': '1' } })
    const { json, headers } = await mock.send('/charge')
    t.strictSame([json, headers['retry-after']], [{ message: 'Service Unavailable' }, '1'])
    await mock.explain({ url: '/charge' })
    t.strictSame([await mock.state.get(), (await mock.force.list())[0].times], [{}, 1])
    t.strictSame(await statuses(mock, '/users/1', '/refund', '/refund', '/charge'), [200, 503, 200, 200])
    await mock.verify('pay/charge', { response: 'default', times: 1 })
  })

  t.test('parallel calls share the times exactly', async (t) => {
    const mock = await serve(t, FILES, store())
    await mock.force('pay/refund', { status: 500, times: 7 })
    const answers = await Promise.all(Array.from({ length: 20 }, () => mock.send('/refund')))
    t.equal(answers.filter(({ status }) => status === 500).length, 7)
  })

  t.test('a delay for all adds to other forces, and wakes no guard', async (t) => {
    const mock = await serve(t, FILES, store())
    await mock.force('users/show', { status: 418 })
    await mock.force('*', { delay: '30ms' })
    t.strictSame(await statuses(mock, '/users/1', '/refund', '/nowhere'), [418, 200, 404])
    const calls = await mock.history()
    t.strictSame(
      calls.map(({ forced }) => forced),
      ['users/show --status 418; * --delay 30ms', '* --delay 30ms'],
    )
    t.ok(calls.every(({ duration_ms }) => duration_ms === null || duration_ms >= 29))
    await mock.reset()
    t.strictSame(await mock.force.list(), [])
  })

  t.test('a pair that is off leaves the request to the next, or to the bucket', async (t) => {
    const mock = await serve(t, FILES, store())
    await mock.force('users/show', { off: true, times: 1 })
    await mock.force('pay/refund', { off: true })
    t.strictSame([(await mock.send('/users/1')).text, (await mock.send('/users/1')).text], ['anyone', '{"id":1}'])
    t.match((await mock.send('/refund')).text, 'pay/refund\n    it is forced off (pay/refund --off)')
  })

  t.test('the clock belongs to one sandbox', async (t) => {
    const mock = await serve(t, FILES, store())
    const time = async (prefix = '') => (await mock.send(`${prefix}/time`)).text
    await mock.clock.set('2040-01-01')
    t.equal(await time(), '2040-01-01T00:00:00.000Z')
    t.equal((await mock.clock.advance('2h')).running, false)
    t.equal(await time(), '2040-01-01T02:00:00.000Z')
    t.ok(Date.parse(await time('/_sandbox/other')) <= Date.now())
    await mock.clock.reset()
    const { running, offset_ms } = await mock.clock.advance('1d')
    t.strictSame([running, offset_ms], [true, 864e5])
    t.ok(Date.parse(await time()) > Date.now() + 863e5)
    await mock.reset()
    t.equal((await mock.clock.get()).offset_ms, 0)
  })
})

t.test('a fault by chance repeats with the seed', async (t) => {
  const outcomes = async () => {
    const mock = await serve(t, FILES, { seed: 1 })
    await mock.force('pay/refund', { fault: 'reset', chance: 0.3 })
    const seen = []
    for (let call = 0; call < 60; call++)
      seen.push(
        await mock.send('/refund').then(
          ({ text }) => text,
          ({ code }) => code,
        ),
      )
    return seen
  }
  const first = await outcomes()
  const resets = first.filter((outcome) => outcome === 'ECONNRESET').length
  t.ok(resets > 8 && resets < 30, `${resets} resets`)
  t.strictSame(await outcomes(), first)
})

t.test('mistakes are refused with their cause', async (t) => {
  const mock = await serve(t, FILES)
  await t.rejects(mock.force('users/shw', 'missing'), /did you mean "users\/show"/)
  await t.rejects(mock.force('users/show', 'mising'), /did you mean "missing"/)
  await t.rejects(mock.force('users/show', {}), /say what to force/)
  await t.rejects(mock.force('*', { status: 99 }), /200 to 599/)
  await t.rejects(mock.force('*', { status: 500, chance: 10 }), /0 to 1/)
  await t.rejects(mock.force('*', { headers: { 'Content-Length': '1' } }), /frames the body/)
  await t.rejects(mock.clock.set('2030-02-30'), /should be one such as/)
  await t.rejects(mock.clock.advance('1M'), /"m" is minutes/)
  await t.rejects(mock.clock.advance('99999y'), /9999/)
  t.strictSame([await mock.force.list(), (await mock.clock.get()).offset_ms], [[], 0])
})

t.test('the commands', async (t) => {
  const mock = await serve(t, FILES)
  const printed = async (...words) => (await mockctl([...words, '--url', mock.url])).stdout
  t.equal(
    await printed('force', 'pay/*', '--status', '503', '--times', '2', '--body', '{"a":1}'),
    'pay/* --status 503 --body {"a":1} --times 2\n',
  )
  t.strictSame((await mock.send('/charge')).json, { a: 1 })
  t.equal(await printed('force', 'clear'), 'nothing is forced\n')
  await mock.clock.set('2040-01-01')
  t.equal(await printed('clock', 'advance', '2h'), '2040-01-01T02:00:00.000Z  (stopped)\n')
})
