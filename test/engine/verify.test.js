import t from 'tap'
import { onBothStores } from '../support/redis.js'
import { servePairs } from '../support/serve.js'
import { until } from '../support/until.js'

const PAIRS = `
  - name: order
    request: { method: POST, path: /orders }
    responses:
      default: { status: 201 }
      first: { condition: pair.calls == 1, status: 503 }
  - { name: other, request: { path: /other }, response: {} }`

const order = (mock, item) => mock.send('/orders', { json: { item } })
const verdicts = (checks) =>
  Promise.all(
    checks.map((check) =>
      check.then(
        () => true,
        (error) => (error.name === 'VerificationError' ? false : error),
      ),
    ),
  )

onBothStores(t, (t, emptyStore) => {
  t.test('by pair, response, count and pattern', async (t) => {
    const mock = await servePairs(t, PAIRS, emptyStore())
    for (const item of ['tea', 'tea', 'lamp']) await order(mock, item)
    await mock.send('/unhandled')
    const holds = [
      mock.verify('order'),
      mock.verify('order', { times: 3 }),
      mock.verify('order', { atLeast: 2, atMost: 3 }),
      mock.verify('order', { response: 'first', times: 1 }),
      mock.verify('order', { response: 'default', times: 2 }),
      mock.verify('order', { response: 'default', request: { json: { item: 'tea' } }, times: 1 }),
      mock.verify('other', { times: 0 }),
      mock.verify({ json: { item: /^t/ } }, { times: 2 }),
      mock.verify({ path: '/unhandled' }),
    ]
    t.strictSame(
      await verdicts(holds),
      holds.map(() => true),
    )
    const fails = [
      mock.verify('other'),
      mock.verify('order', { times: 2 }),
      mock.verify('order', { atLeast: 4 }),
      mock.verify('order', { atMost: 2 }),
      mock.verifyBucketEmpty(),
    ]
    t.strictSame(
      await verdicts(fails),
      fails.map(() => false),
    )
    await t.rejects(mock.verify({ json: { item: 'Lamp' } }), {
      message: /POST \/orders -> 201 order.*expected "Lamp", got "lamp"/s,
    })
    await t.rejects(mock.verify('ordr', { times: 0 }), { status: 404, message: /did you mean "order"/ })
  })

  t.test('clearing the history starts the count again, but not pair.calls', async (t) => {
    const mock = await servePairs(t, PAIRS, emptyStore())
    await order(mock, 'tea')
    await mock.clearHistory()
    t.equal((await order(mock, 'tea')).status, 201)
    t.equal((await mock.verify('order')).count, 1)
  })

  t.test('within waits for calls that are still to come', async (t) => {
    const mock = await servePairs(t, PAIRS, emptyStore())
    const waiting = [
      mock.verify('order', { times: 2, within: '60s' }),
      mock.verify('order', { times: 0, within: '60s' }),
      mock.verify('other', { within: 30 }),
    ]
    const settled = verdicts(waiting)
    await waiting[2].catch(() => {})
    await order(mock, 'tea')
    await order(mock, 'tea')
    t.strictSame(await settled, [true, false, false])
  })

  t.test('counts stay exact when entries are dropped, and a check that they could change fails', async (t) => {
    const mock = await servePairs(t, PAIRS, { ...emptyStore(), historyLimit: 2 })
    for (const item of ['tea', 'tea', 'lamp', 'lamp', 'lamp']) await order(mock, item)
    await until(async () => (await mock.health()).dropped === 3)
    t.equal((await mock.verify('order', { times: 5 })).count, 5)
    t.ok(await mock.verify({ json: { item: 'lamp' } }, { atLeast: 2 }))
    await t.rejects(mock.verify({ json: { item: 'tea' } }, { times: 0 }), /3 dropped entries could change that/)
  })
})

t.test('a pattern sees the path parameters of the pair that answered', async (t) => {
  const mock = await servePairs(t, 'request: { path: /orders/:id }\nresponse: {}')
  await mock.send('/orders/7')
  const called = (id) => mock.verify('test', { request: { params: { id } } })
  t.strictSame(await verdicts([called(7), called(8)]), [true, false])
})
