import { rmSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { serve, servePairs } from '../../support/serve.js'
import { until } from '../../support/until.js'

const form = (body, method) => ({ body, method, headers: { 'content-type': 'application/x-www-form-urlencoded' } })
const MOUNT = 'request: { path: /orders }\nresponse: { resource: { collection: orders } }'

t.test('fields say what a client can set, and in which type', async (t) => {
  const mock = await serve(t, {
    'fixtures/collections/orders.yaml': `
      fields:
        gift_note?: string
        price: number
        count?: integer
        gift: boolean
        size: { $oneOf: [small, large] }
        labels: { "*": integer }
        extra: map
        lines: [{ sku: string, $defaults: { count: 1 } }]
      defaults: { status: new }
      errors: { invalid: { status: 422, json: { cause: "{{message}}" } } }`,
    'pairs/orders.yaml': MOUNT,
    'pairs/copy.yaml': `
      request: { path: /copies/:shop }
      response:
        writes:
          - { add: orders, item: "{{request.json}}", set: { shop: "{{request.params.shop}}" }, as: order }
          - { update: orders, id: "{{order.id}}", set: "{{request.json.again}}" }
        json: "{{except order 'id' 'status'}}"`,
  })
  const body =
    'GiftNote=7&price=10.50&count=&gift=on&size=huge&labels[a]=1&labels[b]=x&extra={"a":1}&lines[0][sku]=tea&status=paid'
  t.equal(
    (await mock.send('/orders', form(body))).text,
    '{"id":1,"gift_note":"7","price":10.50,"count":null,"gift":true,"labels":{"a":1},"extra":{"a":1},"lines":[{"sku":"tea","count":1}],"status":"new"}',
  )
  const replaced = await mock.send('/orders/1', { method: 'PUT', json: { price: null, count: 1.5, size: 'small' } })
  t.strictSame(replaced.json, { id: 1, size: 'small', status: 'new' })
  t.strictSame((await mock.send('/copies/north', { json: { gift: false, shop: 'south' } })).json, {
    gift: false,
    shop: 'north',
  })
  const refused = await mock.send('/orders?limit=many')
  t.strictSame([refused.status, refused.json], [422, { cause: 'limit should be a whole number from 0, not "many"' }])
})

t.test("a collection's file reloads, has its own problems, and lies under the config file", async (t) => {
  const file = 'fixtures/collections/orders.yaml'
  const mock = await serve(
    t,
    {
      [file]: 'required: a\ndefaults: { from: file }',
      'mockctl.yaml': 'collections: { orders: { required: b } }',
      'pairs/orders.yaml': MOUNT,
    },
    { watch: true },
  )
  const post = async () => (await mock.send('/orders', { json: { b: 1 } })).json
  const problems = async () =>
    (await mock.health()).problems.map(({ file, line, message }) => `${file.split('/').at(-1)}:${line}: ${message}`)
  t.strictSame(await post(), { id: 1, b: 1, from: 'file' })
  mock.write({ [file]: 'defaults: { from: edit }' })
  await until(async () => (await post()).from === 'edit')

  mock.write({ [file]: 'key: id\nhidden: a' })
  await mock.reload()
  t.match(await problems(), [/^orders.yaml:2: unknown key "hidden"/])
  t.equal((await post()).from, 'edit', 'the last good version stays')
  mock.write({ [file]: 'fields:\n  b: integr' })
  await mock.reload()
  t.strictSame(await problems(), ['orders.yaml:2: "integr" is no type; did you mean "integer"?'])
  rmSync(join(mock.dir, file))
  await mock.reload()
  t.strictSame([await problems(), (await post()).from], [[], undefined])
})

t.test('depth leaves deeper requests to other pairs', async (t) => {
  const mock = await servePairs(
    t,
    `
    - { request: { path: /list }, response: { resource: { depth: 0 } } }
    - { request: { path: /items }, response: { resource: { depth: 1 } }, priority: 1 }
    - { request: { path: /items/1/parts }, response: { status: 202 } }`,
  )
  await mock.send('/items', { json: {} })
  const paths = ['/list', '/list/1', '/items/1', '/items/1/', '/items/1/parts', '/items/1/other']
  const statuses = await Promise.all(paths.map(async (path) => (await mock.send(path)).status))
  t.strictSame(statuses, [200, 404, 200, 200, 202, 404])
  t.strictSame((await mock.bucket()).map(({ request }) => request.path).sort(), ['/items/1/other', '/list/1'])
  t.strictSame((await mock.health()).problems, [])
})

t.test('more spellings of an order', async (t) => {
  const mock = await serve(t, {
    'data/rows.yaml': '[{ id: 1, n: 2, before: a }, { id: 2, n: 3, before: b }, { id: 3, n: 1, before: a }]',
    'pairs/rows.yaml': 'request: { path: /rows }\nresponse: { resource: { from: rows, parameters: { before: b } } }',
  })
  const ids = async (query) => (await mock.send(`/rows?${query}`)).json.map(({ id }) => id)
  for (const query of ['sort=n,desc', 'sort=n+desc', 'sort=n_desc', 'sort=n&order=descending'])
    t.strictSame(await ids(query), [2, 1, 3], query)
  t.strictSame(await ids('b=a'), [1, 3], 'a field called "before" is still a filter')
})
