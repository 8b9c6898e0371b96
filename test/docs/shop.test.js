import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { ROOT } from '../support/project.js'
import { serveExample } from '../support/serve.js'

const read = (name) => readFileSync(join(ROOT, name), 'utf8')

t.test("the manual's shop is the example project's", async (t) => {
  const files = [...read('docs/guides/shop.md').matchAll(/```yaml\n# (\S+)\n(.*?)```/gs)]
  t.equal(files.length, 8)
  for (const [, name, text] of files) t.equal(text, read(name), name)
})

t.test('a front end browses, logs in, reviews, fills a cart and meets an outage', async (t) => {
  const mock = await serveExample(t, { now: '2030-01-31T12:00:00Z' })
  const logIn = async (username, password) => {
    const { token } = (await mock.send('/shop/login', { json: { username, password } })).json
    return (path, options) => mock.send(path, { ...options, headers: { authorization: `Bearer ${token}` } })
  }

  const first = (await mock.send('/shop/products?q=OFFICE&sortBy=price&pageSize=1')).json
  const second = await (await fetch(first.next)).json()
  t.strictSame([first.data[0].name, first.total], ['Notebook', 2])
  t.strictSame(second, { data: [{ id: 2, name: 'Desk lamp', category: 'office', price: 39 }], total: 2, next: null })
  t.equal((await mock.send('/shop/products/1')).json.data.name, 'Teapot')

  for (const json of [{ username: 'one', password: 'also-valid' }, { username: 'one' }, {}])
    t.equal((await mock.send('/shop/login', { json })).status, 401)
  const [one, two] = [await logIn('one', 'valid'), await logIn('two', 'also-valid')]

  const reviewIds = async (product) => (await mock.send(`/shop/products/${product}/reviews`)).json.map(({ id }) => id)
  t.equal((await mock.send('/shop/products/3/reviews', { json: { stars: 1 } })).status, 401)
  t.equal(
    (await one('/shop/products/3/reviews', { json: { stars: 5 } })).text,
    '{"id":4,"stars":5,"author":"one","created":"2030-01-31T12:00:00.000Z","productId":3}',
  )
  t.strictSame([await reviewIds(1), await reviewIds(2), await reviewIds(3)], [[1, 2], [3], [4]])

  await one('/shop/cart/items', { json: { productId: 3, quantity: 3 } })
  t.equal((await one('/shop/cart')).text, '{"items":[{"id":1,"productId":3,"quantity":3,"price":4.90}],"total":14.70}')
  await one('/shop/cart/items', { json: { productId: 1 } })
  await two('/shop/cart/items', { json: { productId: 2 } })
  await one('/shop/cart/items/1', { method: 'PATCH', json: { quantity: 1 } })
  t.strictSame([(await one('/shop/cart')).json.total, (await two('/shop/cart')).json.total], [29.4, 39])
  await two('/shop/cart/items/1', { method: 'DELETE' })
  t.strictSame((await two('/shop/cart')).json, { items: [], total: 0 })
  for (const path of ['/shop/cart', '/shop/cart/items', '/shop/cart/items/1'])
    t.equal((await mock.send(path)).status, 401, path)

  await mock.state.use('outage')
  for (const path of ['/shop/products', '/shop/products/1/reviews', '/shop/cart', '/shop/login'])
    t.equal((await one(path)).status, 503, path)
  await mock.reset()
  t.strictSame((await one('/shop/cart')).json, { items: [], total: 0 }, 'the token outlasts a reset')

  await mock.clock.advance('1h')
  t.equal((await one('/shop/cart')).status, 401, 'but not its hour')
})
