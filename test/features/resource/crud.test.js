import { readFileSync } from 'node:fs'
import t from 'tap'
import { fits } from '../../support/fits.js'
import { pathIn } from '../../support/project.js'
import { onBothStores } from '../../support/redis.js'
import { serve } from '../../support/serve.js'

const SHOP = `
  items:
    - { id: 1, name: Teapot, price: 24.50, tags: [kitchen, gift], maker: { land: DE } }
    - { id: 2, name: Lamp, price: 9, tags: [office] }
    - { id: 9007199254740993, name: Notebook, price: 100, tags: [office, gift] }
  countries:
    - { code: de, page: 4 }`
const FILES = {
  'data/shop.yaml': SHOP,
  'pairs/resources.yaml': `
    - request: { path: /items }
      responses:
        default: { resource: { from: shop.items }, headers: { X-Api: v1 } }
        denied: { condition: request.headers.x-deny, status: 401 }
        tagged: { condition: request.headers.x-tag, headers: { X-Api: tagged } }
    - { request: { method: GET, path: /items/featured }, response: { body: featured } }
    - { request: { path: /countries }, response: { resource: { from: shop.countries, key: code } } }
    - { request: { path: /users/:user/notes }, response: { resource: {} } }`,
}
const json = (method, body) => ({ method, body, headers: { 'content-type': 'application/json' } })

t.test('a list can be filtered, sorted and paged', async (t) => {
  const mock = await serve(t, FILES)
  const lists = {
    '': 'Teapot Lamp Notebook of 3',
    '/?tags=gift': 'Teapot Notebook of 2',
    '?name=Lamp&name=Teapot': 'Teapot Lamp of 2',
    '?price=24.5&maker.land=DE': 'Teapot of 1',
    '?id=9007199254740992': ' of 0',
    '?sort=price': 'Lamp Teapot Notebook of 3',
    '?sort=-price&limit=2': 'Notebook Teapot of 3',
    '?_sort=name&_order=desc&_page=2&_limit=2': 'Lamp of 3',
    '?offset=1&limit=1&_=123': 'Lamp of 3',
  }
  for (const [query, wanted] of Object.entries(lists)) {
    const answer = await mock.send(`/items${query}`)
    t.equal(`${answer.json.map(({ name }) => name).join(' ')} of ${answer.headers['x-total-count']}`, wanted, query)
  }
  t.equal((await mock.send('/countries?page=4')).json.length, 1, 'a field goes before the paging parameter of its name')
  fits(t, await mock.send('/items?page=0'), { status: 400, text: /page should be a whole number from 1/ })
})

t.test('conditional responses and more specific pairs come first', async (t) => {
  const mock = await serve(t, FILES)
  t.equal((await mock.send('/items/1', { method: 'DELETE', headers: { 'x-deny': '1' } })).status, 401)
  fits(t, await mock.send('/items/1', { headers: { 'x-tag': '1' } }), { status: 200, headers: { 'x-api': 'tagged' } })
  t.equal((await mock.send('/items/featured')).text, 'featured')
})

onBothStores(t, (t, emptyStore) => {
  t.test('items are created, replaced, patched and deleted, until a reset', async (t) => {
    const mock = await serve(t, FILES, emptyStore())
    const seedFile = readFileSync(pathIn(mock.dir, 'data/shop.yaml'), 'utf8')
    const created = await mock.send('/items', json('POST', '{"price":10.50}'))
    fits(t, created, {
      status: 201,
      text: '{"id":9007199254740994,"price":10.50}',
      headers: { location: '/items/9007199254740994', 'x-api': 'v1' },
    })
    t.equal((await mock.send(created.headers.location)).text, created.text)
    t.equal((await mock.send('/items/2', json('PUT', '{"name":"Bulb"}'))).text, '{"id":2,"name":"Bulb"}')
    t.equal(
      (await mock.send('/items/1', json('PATCH', '{"tags":null,"maker":{"town":"Ulm"},"__proto__":1}'))).text,
      '{"id":1,"name":"Teapot","price":24.50,"maker":{"land":"DE","town":"Ulm"},"__proto__":1}',
    )
    t.equal((await mock.send('/items/2', { method: 'DELETE' })).status, 204)
    t.equal((await mock.send('/items')).headers['x-total-count'], '3')

    const refusals = [
      ['/items/2', {}, 404],
      ['/items/2', json('PUT', '{}'), 404],
      ['/items/1/more', {}, 404],
      ['/items', json('POST', '{"id":"1"}'), 409],
      ['/items/1', json('PATCH', '{"id":5}'), 409],
      ['/items', json('POST', '{"id":'), 400],
      ['/items', json('POST', '[]'), 400],
      ['/items', json('POST', '{"id":{}}'), 400],
      ['/items', { method: 'DELETE' }, 405],
    ]
    for (const [path, request, status] of refusals)
      fits(t, await mock.send(path, request), { status, text: /^\{"error":/ }, `${path} ${request.body}`)

    await mock.reset()
    t.strictSame(
      (await mock.send('/items')).json.map(({ name }) => name),
      ['Teapot', 'Lamp', 'Notebook'],
    )
    t.equal(readFileSync(pathIn(mock.dir, 'data/shop.yaml'), 'utf8'), seedFile)
  })

  t.test('ids are unique under a race, and each parent has a collection of its own', async (t) => {
    const mock = await serve(t, FILES, emptyStore())
    await Promise.all(Array.from({ length: 20 }, () => mock.send('/users/a/notes', { json: {} })))
    t.strictSame(
      (await mock.send('/users/a/notes')).json.map(({ id }) => id),
      Array.from({ length: 20 }, (_, index) => index + 1),
    )
    t.strictSame((await mock.send('/users/b/notes')).json, [])
    t.match((await mock.send('/countries', { json: {} })).json.code, /^[\da-f-]{36}$/)
    t.equal((await mock.send('/countries', { json: { code: 'a/b' } })).headers.location, '/countries/a%2Fb')
    t.equal((await mock.send('/countries/a%2Fb')).status, 200)
  })
})

t.test("a request variant's parameters do not make a collection of their own", async (t) => {
  const mock = await serve(t, {
    'data/shop.yaml': SHOP,
    'pairs/items.yaml':
      'requests: { default: { path: /items }, one: { path: /items/:id } }\nresponse: { resource: { from: shop.items } }',
  })
  await mock.send('/items/1', { method: 'DELETE' })
  t.equal((await mock.send('/items')).json.length, 2)
})
