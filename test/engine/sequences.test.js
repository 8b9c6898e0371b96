import t from 'tap'
import { onBothStores } from '../support/redis.js'
import { servePairs } from '../support/serve.js'

const RETRY = `
  name: pay
  request: { path: /pay }
  responses:
    default: { body: paid }
    busy: { times: 2, status: 503 }
    picky: { times: 1, condition: request.query.card, status: 402 }`

async function statuses(mock, count, path = '/pay') {
  const found = []
  while (found.length < count) found.push((await mock.send(path)).status)
  return found
}

onBothStores(t, (t, store) => {
  t.test('times counts the calls that a response suits, in each sandbox', async (t) => {
    const mock = await servePairs(t, RETRY, store())
    await mock.explain({ url: '/pay' })
    t.strictSame(await statuses(mock, 3), [503, 503, 200])
    t.strictSame(await statuses(mock, 2, '/pay?card=1'), [402, 200])
    t.strictSame(await statuses(mock, 1, '/_sandbox/other/pay'), [503])
    t.strictSame((await mock.health()).warnings, [])
  })

  t.test('a reset, an edit or a put starts the count again; other changes do not', async (t) => {
    const mock = await servePairs(t, RETRY, store())
    const after = async (change) => {
      await statuses(mock, 2)
      await change()
      await mock.reload()
      return (await mock.send('/pay')).status
    }
    t.equal(await after(() => mock.clearHistory()), 200)
    t.equal(await after(() => mock.write({ 'data/other.yaml': 'a: 1' })), 200)
    t.equal(await after(() => mock.reset()), 503)
    t.equal(await after(() => mock.write({ 'pairs/test.yaml': RETRY.replace('paid', 'done') })), 503)
    const put = async () => mock.pairs.put('pay', await mock.pairs.get('pay'))
    t.strictSame([await after(put), await after(put)], [503, 503])
  })

  t.test('a lone response with times then leaves the request to others', async (t) => {
    const mock = await servePairs(
      t,
      '- { request: { path: /pay }, response: { times: 1, status: 201 } }\n- { request: { path: /pay }, response: { times: 1 } }',
      store(),
    )
    t.strictSame(await statuses(mock, 3), [201, 200, 404])
    t.match((await mock.send('/pay')).text, 'responses.default: needs to be among the first 1 call')
    t.strictSame((await mock.health()).warnings, [])
  })

  t.test('state holds maps and lists', async (t) => {
    const pairs = `
      - request: { method: PUT, path: /profile }
        response: { transitions: { profile: "{{request.json}}" }, body: "{{state.profile.name}}" }
      - request: { method: POST, path: /items }
        response: { transitions: { items: "{{list state.items request.json}}" }, json: "{{state.items}}" }
      - request: { method: DELETE, path: /items }
        response: { transitions: { items: [] } }
      - request: { path: /who }
        responses:
          default: { body: someone }
          ada: { condition: profile.name == "Ada" && state.items.length == 2, body: Ada }`
    const options = store()
    const mock = await servePairs(t, pairs, options)
    const post = (body) => mock.send('/items', { body, headers: { 'content-type': 'application/json' } })
    t.equal((await mock.send('/profile', { method: 'PUT', json: { name: 'Ada' } })).text, 'Ada')
    await post('{"id":9007199254740993}')
    t.equal((await mock.send('/who')).text, 'someone')
    const reader = options.store ? await servePairs(t, pairs, options) : mock
    t.equal((await post('{"price":10.50}')).text, '[{"id":9007199254740993},{"price":10.50}]')
    t.equal((await reader.send('/who')).text, 'Ada')
    await mock.send('/items', { method: 'DELETE' })
    t.strictSame(await mock.state.set({ profile: { name: 'Bo', tags: [1] } }), { warnings: [] })
    t.strictSame(await reader.state.get(), { profile: { name: 'Bo', tags: [1] }, items: [] })
  })
})

t.test('state that would nest without end fails its call, and stays as it was', async (t) => {
  const mock = await servePairs(t, '{ request: {}, response: { transitions: { a: { a: "{{state.a}}" } } } }')
  t.strictSame([...new Set(await statuses(mock, 202))], [200, 500])
  t.equal((await mock.control('GET', '/state')).status, 200)
})
