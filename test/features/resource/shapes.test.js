import t from 'tap'
import { mockctl, serveBinary } from '../../support/binary.js'
import { fits } from '../../support/fits.js'
import { multipart } from '../../support/http.js'
import { makeProject } from '../../support/project.js'
import { onBothStores } from '../../support/redis.js'
import { serve } from '../../support/serve.js'
import { until } from '../../support/until.js'

const DATA = `
  items:
    - { id: 1, name: Teapot, price: 24.50, added: 2024-03-01, tags: [kitchen, gift], maker: { town: Ulm } }
    - { id: 2, name: Lamp, price: 9, added: 2024-01-15, tags: [office], note: goes with the teapot }
    - { id: 3, name: Notebook, price: 100, added: 2023-12-24, tags: [office, gift] }
    - { id: 4, name: Ärmel (1+1), price: 9 }
  odd:
    - { id: 1, q: a, after: x, per_page: 1, size_gt: 5, size: 1 }
    - { id: 2, q: b, after: y, per_page: 2, size_gt: 6, size: 9 }
  reviews:
    - { id: 1, productId: 1, text: good }
    - { id: 2, productId: 2, text: bad }
    - { id: 3, text: stray }
  cart: []`
const mount = (path, resource) => ({ request: { path }, response: { resource } })
const project = (...pairs) => ({ 'data/shop.yaml': DATA, 'pairs/api.json': JSON.stringify(pairs) })
const ITEMS = mount('/items', { from: 'shop.items' })
const idsOf = ({ json }) => json.map(({ id }) => id).join(' ')
const linksOf = ({ headers }, base) =>
  Object.fromEntries(
    [...headers.link.matchAll(/<(.*?)>; rel="(\w+)"/g)].map(([, url, rel]) => [rel, url.replace(base, '')]),
  )

t.test('lists take searches, ranges, cursors and the names of the real API', async (t) => {
  const parameters = { limit: 'page[size]', page: 'page[number]', sort: 'sortBy', q: 'find', price_gte: 'min' }
  const mock = await serve(
    t,
    project(
      ITEMS,
      mount('/odd', { from: 'shop.odd' }),
      mount('/own', { from: 'shop.items', search: ['name', 'price'], parameters, ignore: ['api_key', 'fields'] }),
    ),
  )
  const lists = {
    '/items?q=TEAPOT': '1 2',
    '/items?q=ulm': '1',
    '/items?q=%C3%A4rmel': '4',
    '/items?q=price': '',
    '/items?q=100': '',
    '/items?price_gt=9': '1 3',
    '/items?price_gte=24.5&price_lt=100': '1',
    '/items?price_lte=9': '2 4',
    '/items?added_gte=2024-01-01': '1 2',
    '/items?price_ne=9&price_ne=100': '1',
    '/items?tags_ne=gift': '2 4',
    '/items?name_like=O': '1 3',
    '/items?name_like=(1%2B': '4',
    '/items?name_like=.*': '',
    '/items?maker[town]=Ulm': '1',
    '/items?maker.town_like=ul': '1',
    '/items?name=&q=&sort=&page=&price_gt=&nothing=': '1 2 3 4',
    '/items?name=&name=Lamp': '2',
    '/items?sort=price:desc,name:asc': '3 1 2 4',
    '/items?sort=price,id&order=asc,desc': '4 2 1 3',
    '/items?sort=added:desc': '1 2 3 4',
    '/items?per_page=3&page=2': '4',
    '/items?after=2': '3 4',
    '/items?after=4&sort=price&limit=1': '1',
    '/items?after=2&tags=gift': '3',
    '/items?sort=price,price,-id&_=17': '4 2 1 3',
    '/odd?q=b': '2',
    '/odd?after=x': '1',
    '/odd?per_page=2': '2',
    '/odd?size_gt=5': '1',
    '/odd?_after=1&_q=y': '2',
    '/own?page[size]=2&page[number]=2&sortBy=-id': '2 1',
    '/own?find=teapot': '1',
    '/own?find=100': '3',
    '/own?min=24.50&api_key=k&fields[items]=name': '1 3',
  }
  for (const [url, wanted] of Object.entries(lists)) t.equal(idsOf(await mock.send(url)), wanted, url)
  t.strictSame(
    (await mock.history()).flatMap(({ warning }) => warning ?? []),
    [],
  )

  const refusals = {
    '/items?price_gt=cheap': 'price_gt should be a number, not "cheap"',
    '/items?after=77': 'after should be the id of an item, not "77"',
    '/own?page[size]=x': 'page.size should be a whole number from 0, not "x"',
    '/items?page[size]=2': `"page[size]" is no parameter of this list; the resource's "parameters" can name it`,
  }
  for (const [url, error] of Object.entries(refusals)) fits(t, await mock.send(url), { status: 400, json: { error } })

  await mock.send('/items/2', { method: 'DELETE' })
  fits(t, await mock.send('/items?after=2&limit=1'), { json: [{ id: 3 }], headers: { 'x-total-count': '3' } })
})

t.test("links and envelopes page in the client's own way", async (t) => {
  const names = ['total', 'offset', 'limit', 'page', 'pages', 'more', 'cursor', 'next', 'prev']
  const list = { ids: '{{map items "id"}}', ...Object.fromEntries(names.map((name) => [name, `{{${name}}}`])) }
  const wrapped = mount('/wrapped', {
    from: 'shop.items',
    parameters: { offset: 'skip' },
    list,
    item: { data: '{{item}}' },
  })
  const mock = await serve(t, project(ITEMS, wrapped, mount('/odd', { from: 'shop.odd' })))
  const links = async (url) => linksOf(await mock.send(url), mock.url)
  t.strictSame(await links('/items?_page=2&_limit=1&price_gt=1'), {
    first: '/items?_page=1&_limit=1&price_gt=1',
    prev: '/items?_page=1&_limit=1&price_gt=1',
    next: '/items?_page=3&_limit=1&price_gt=1',
    last: '/items?_page=4&_limit=1&price_gt=1',
  })
  t.equal((await links('/items?offset=1&limit=2')).next, '/items?offset=3&limit=2')
  t.equal((await links('/items?after=1&limit=2')).next, '/items?after=3&limit=2')
  t.equal((await links('/_sandbox/a/items?limit=3')).next, '/_sandbox/a/items?limit=3&page=2')
  t.equal((await links('/items?page=2&limit=2')).next, undefined)
  t.equal((await links('/items?page=9&limit=2')).prev, '/items?page=2&limit=2')
  t.equal((await mock.send('/items')).headers.link, undefined)
  const long = `/items?limit=1${'&id=1&id=2'.repeat(700)}`
  t.strictSame(await links(long), { next: `${long}&page=2` }, 'four such links would be more than a client takes')

  t.strictSame((await mock.send('/wrapped?limit=3')).json, {
    ...{ ids: [1, 2, 3], total: 4, offset: 0, limit: 3, page: 1, pages: 2, more: true, cursor: 3 },
    ...{ next: `${mock.url}/wrapped?limit=3&skip=3`, prev: null },
  })
  fits(t, (await mock.send('/wrapped?limit=3&skip=3')).json, { page: 2, more: false, cursor: null, next: null })
  t.equal((await mock.send('/wrapped', { json: { name: '{{now}}' } })).text, '{"data":{"id":5,"name":"{{now}}"}}')
})

t.test('a parameter that empties a list is named, with the remedy', async (t) => {
  const many = Array.from({ length: 3000 }, (_, id) => (id === 2999 ? { id, rare: 1 } : { id }))
  const files = project(ITEMS, mount('/many', { from: 'many' }), mount('/none', {}))
  const server = await serveBinary(t, [makeProject(t, { ...files, 'data/many.json': JSON.stringify(many) })])
  const warningOn = async (url) => {
    await server.send(url)
    return (await server.control('GET', '/history')).json.at(-1).warning
  }
  t.match(await warningOn('/items?pageSize=2'), '"parameters: { limit: pageSize }"')
  t.match(await warningOn('/items?prise_gt=2'), '"parameters: { price_gt: prise_gt }"')
  t.match(
    await warningOn('/items?api_key=2'),
    'no item has the field "api_key", so ?api_key= empties the list: give the resource "ignore: [api_key]"',
  )
  t.match(await warningOn('/items?sort=prise'), 'not sorted by it; did you mean "price"?')
  for (const url of ['/items?name=Sofa', '/items?gone_ne=1', '/many?rare=2', '/none?a=1'])
    t.equal(await warningOn(url), undefined, url)
  await until(() => server.output().includes('ignore: [api_key]'), 'the warning in the log')
})

t.test('check warns of keys that would surprise', async (t) => {
  const dir = makeProject(
    t,
    project(
      mount('/a/:product/reviews', { from: 'shop.reviews' }),
      mount('/b/:product/reviews', { from: 'shop.reviews', where: { productId: '{{request.params.product}}' } }),
      mount('/c/:user/reviews', { from: 'shop.reviews' }),
      mount('/products/:id/reviews', { from: 'shop.reviews' }),
      mount('/d', { from: 'shop.items', parameters: { pageSize: 'limit' }, search: 'nmae', per: 'user' }),
      { request: { path: '/e' }, response: { json: '{{total}}' } },
    ),
  )
  const { stdout } = await mockctl(['check', dir])
  t.match(stdout, 'add where: { productId: "{{number request.params.product}}" }')
  t.match(stdout, 'add where: { productId: "{{number request.params.id}}" }')
  t.match(stdout, `the API's own name comes second, as in "limit: pageSize"`)
  t.match(stdout, 'has the field "nmae"; did you mean "name"?')
  t.match(stdout, '"per" has no template')
  t.match(stdout, 'unknown helper or name "total"')
  t.match(stdout, '1 error, 5 warnings')
})

t.test('a file in a form leaves its name, size and type', async (t) => {
  const mock = await serve(t, project(ITEMS))
  const photo = { filename: 'a.png', content: 'four', type: 'image/png' }
  const file = { filename: 'a.png', size: 4, mime_type: 'image/png' }
  t.strictSame((await mock.send('/items', multipart({ name: 'Vase', photo }))).json, {
    id: 5,
    name: 'Vase',
    photo: file,
  })
  const patched = await mock.send('/items/5', { method: 'PATCH', ...multipart({ 'more[]': photo }) })
  t.strictSame(patched.json.more, [file])
})

onBothStores(t, (t, emptyStore) => {
  t.test('where filters one shared collection, and is set on what is saved', async (t) => {
    const where = { productId: '{{number request.params.product}}' }
    const defaults = { created: '{{now}}', stars: 3 }
    const mock = await serve(
      t,
      project(
        mount('/products/:product/reviews', { from: 'shop.reviews', where, defaults }),
        mount('/reviews', { from: 'shop.reviews' }),
        mount('/fragile', { from: 'shop.reviews', item: '{{divide 1 item.text}}' }),
      ),
      { ...emptyStore(), now: '2030-01-01T00:00:00Z' },
    )
    const saved = { id: 4, productId: 1, stars: 5, created: '2030-01-01T00:00:00.000Z' }
    t.strictSame((await mock.send('/products/1/reviews', { json: { productId: 2, stars: 5 } })).json, saved)
    await mock.clock.advance('1d')
    t.strictSame((await mock.send('/products/1/reviews/4', { method: 'PUT', json: {} })).json, saved)
    t.strictSame((await mock.send('/products/1/reviews/4', { method: 'PATCH', json: { productId: null } })).json, saved)
    t.equal(idsOf(await mock.send('/products/1/reviews')), '1 4')
    for (const method of ['GET', 'DELETE']) t.equal((await mock.send('/products/1/reviews/2', { method })).status, 404)
    t.equal(idsOf(await mock.send('/products/x/reviews')), '', 'no value matches no item')
    t.equal((await mock.send('/products/x/reviews', { json: {} })).status, 404)
    t.equal((await mock.send('/fragile', { json: { text: 'words' } })).status, 500)
    t.equal(idsOf(await mock.send('/reviews')), '1 2 3 4', 'a failed answer saves nothing')
  })

  t.test('templates and conditions read the collection of whoever asks', async (t) => {
    const mock = await serve(
      t,
      project(
        mount('/cart', { from: 'shop.cart', per: '{{request.headers.authorization}}' }),
        mount('/users/:user/notes', {}),
        { request: { path: '/users/:user' }, response: { json: '{{map resources.users.notes "text"}}' } },
        {
          request: { path: '/total' },
          responses: {
            default: { body: '{{#each resources.shop.cart}}{{price}} {{/each}}= {{sum resources.shop.cart "price"}}' },
            empty: { condition: 'resources.shop.cart.length == 0', status: 204 },
          },
        },
      ),
      emptyStore(),
    )
    const as = (authorization, path, json) => mock.send(path, { json, headers: { authorization } })
    for (const [user, price] of [
      ['a', 1],
      ['b', 5],
      ['a', 2],
    ])
      await as(user, '/cart', { price })
    t.strictSame([(await as('a', '/total')).text, (await as('b', '/total')).text], ['1 2 = 3', '5 = 5'])
    t.equal((await mock.send('/total')).status, 204)
    t.equal((await as('a', '/_sandbox/other/total')).status, 204)
    await mock.send('/users/a/notes', { json: { text: 'mine' } })
    t.strictSame([(await mock.send('/users/a')).json, (await mock.send('/users/b')).json], [['mine'], []])
  })
})
