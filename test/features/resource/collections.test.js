import t from 'tap'
import { fits } from '../../support/fits.js'
import { onBothStores } from '../../support/redis.js'
import { serve } from '../../support/serve.js'
import { until } from '../../support/until.js'
import { upstream } from '../../support/upstream.js'

const DATA = `
  users:
    - { id: 1, name: Ada, password: a, auth: { pin: 1, kind: card }, boss: 2 }
    - { id: 2, name: Grace, password: g, boss: 1 }
  posts: [{ id: 1, title: One, authorId: 1, tags: [a] }, { id: 2, title: Two, authorId: 2, tags: [a, b] }]
  comments: [{ id: 1, postId: 1, text: x }, { id: 2, postId: 2, text: y }, { id: 3, postId: 1, text: z }]
  tags: [{ meta: { code: a }, label: A }, { meta: { code: b }, label: B }]
  products: [{ id: 1.0, sku: pot, stock: 5 }, { id: 2.0, sku: cup, stock: 1 }]
  boxes: [{ id: 1, things: [{ id: 1, tag: red }, { id: 2, tag: blue }] }, { id: 2, things: [] }]
  orders: []`
const CONFIG = `
  collections:
    users:
      from: db.users
      required: name
      unique: name
      hide: [password, auth.pin]
      relations:
        boss: { one: users }
        posts: { many: posts, by: authorId, cascade: true, embed: false }
    posts:
      from: db.posts
      relations:
        author: { one: users, by: authorId, cascade: true }
        comments: { many: comments, by: postId, cascade: true }
        tags: { many: tags }
      computed: { count: "{{length item.comments}}" }
    comments: { from: db.comments, relations: { post: { one: posts, by: postId } } }
    tags: { from: db.tags, key: meta.code }`
const mount = (path, resource, more) => ({ request: { path }, response: { resource, ...more } })
const files = (pairs, config) => ({
  'data/db.yaml': DATA,
  'pairs/api.json': JSON.stringify(pairs),
  ...(config && { 'mockctl.yaml': config }),
})
const DESCRIBED = ['users', 'posts', 'comments', 'tags'].map((name) => mount(`/${name}`, { collection: name }))

async function open(t, pairs, config, options) {
  const mock = await serve(t, files(pairs, config), options)
  const call = (method, path, json) => mock.send(path, { method, json })
  const get = async (path) => (await mock.send(path)).json
  return { mock, call, get, ids: async (path) => (await get(path)).map(({ id }) => Number(id)) }
}

onBothStores(t, (t, emptyStore) => {
  t.test('a description holds for every mount', async (t) => {
    const { call, get, ids, mock } = await open(
      t,
      [...DESCRIBED, mount('/old', { from: 'db.users', key: 'name' })],
      CONFIG,
      emptyStore(),
    )
    const ada = { id: 1, name: 'Ada', auth: { kind: 'card' }, boss: { id: 2, name: 'Grace', boss: 1 } }
    t.strictSame([await get('/users/1'), await get('/old/Ada')], [ada, ada])
    const post = await get('/posts/2')
    t.strictSame(post.comments, [{ id: 2, postId: 2, text: 'y' }])
    t.strictSame([post.author.name, post.count, post.tags.map(({ label }) => label)], ['Grace', 1, ['A', 'B']])
    t.strictSame(
      (await get('/users/2?_embed=posts')).posts.map(({ title }) => title),
      ['Two'],
    )
    const queries = {
      'author.name=Grace': [2],
      'comments.text=z': [1],
      'tags=b': [2],
      'tags.label=B': [2],
      'sort=count': [2, 1],
    }
    for (const [query, wanted] of Object.entries(queries)) t.strictSame(await ids(`/posts?${query}`), wanted, query)
    t.strictSame(await ids('/users?q=g'), [2])

    await call('PUT', '/posts/2', { ...post, title: 'Again' })
    t.strictSame((await mock.history()).at(-1).writes, [
      { action: 'update', collection: 'posts', id: 2, item: { id: 2, title: 'Again', authorId: 2, tags: ['a', 'b'] } },
    ])
    await call('PUT', '/users/1', ada)
    t.strictSame(await ids('/users?password=a&auth.pin=1&boss=2'), [1], 'a PUT keeps what the client could not see')
    t.equal((await call('PATCH', '/users/1', { name: 'Grace' })).status, 409)
    t.equal((await call('POST', '/users', [{ name: 'Lin' }, { name: 'Lin' }])).status, 409)
    t.equal((await call('POST', '/old', { password: 'x' })).status, 422)
    t.strictSame(await ids('/users'), [1, 2])
    t.equal((await call('POST', '/tags', { meta: { code: 'c' } })).headers.location, '/tags/c')

    fits(t, await call('POST', '/posts/2/comments', { text: 'new' }), {
      status: 201,
      headers: { location: '/posts/2/comments/4' },
    })
    await call('PATCH', '/comments/1', { postId: 2 })
    t.strictSame(await ids('/posts/2/comments'), [1, 2, 4])
    await call('DELETE', '/users/2')
    t.strictSame(
      [await ids('/users'), await ids('/posts'), await ids('/comments')],
      [[1], [1], [3]],
      'a circle of cascades ends',
    )
    t.equal((await get('/users/1')).boss, null)
  })

  t.test('writes are all or nothing, and the rest of the response sees them', async (t) => {
    const hooks = await upstream(t, (_, response) => response.end())
    const order = {
      writes: [
        { add: 'db.orders', item: { lines: '{{request.json}}' }, as: 'order' },
        {
          update: 'db.products',
          each: '{{order.lines}}',
          id: '{{entry.id}}',
          set: { stock: '{{subtract current.stock entry.count}}' },
        },
      ],
      transitions: { last: '{{order.id}}' },
      webhooks: [{ url: hooks.url, json: '{{map resources.db.products "stock"}}' }],
      json: {
        id: '{{order.id}}',
        orders: '{{length resources.db.orders}}',
        share: '{{divide 1 (default request.query.by 1)}}',
      },
    }
    const comments = mount(
      '/comments',
      { from: 'db.comments' },
      { transitions: { comment: '{{item.id}}' }, headers: { 'X-Id': '{{item.id}}' } },
    )
    const counted = mount('/counted', { defaults: { id: 'c{{state.n}}' } }, { transitions: { n: '{{add state.n 1}}' } })
    const { call, mock } = await open(
      t,
      [{ request: { path: '/order' }, response: order }, comments, counted],
      undefined,
      emptyStore(),
    )
    const line = { id: 1, count: 2 }
    t.equal((await call('POST', '/order', [line, { id: 9, count: 1 }])).status, 404)
    t.equal((await call('POST', '/order?by=0', [line])).status, 500)
    t.strictSame(
      [await mock.state.get(), (await mock.history()).map(({ writes }) => writes)],
      [{}, [undefined, undefined]],
    )
    t.strictSame((await call('POST', '/order', [line, line])).json, { id: 1, orders: 1, share: 1 })
    await until(() => hooks.seen.length > 0, 'the webhook')
    t.strictSame(
      hooks.seen.map(({ body }) => String(body)),
      ['[1,1]'],
    )

    t.equal((await call('POST', '/comments', { text: 'new' })).headers['x-id'], '4')
    t.equal((await call('PATCH', '/comments/9', {})).status, 404)
    t.equal((await call('POST', '/counted', {})).json.id, 'c1', 'a counter still comes before the defaults')
    t.strictSame(await mock.state.get(), { last: 1, comment: 4, n: 1 })
  })
})

t.test("a mount takes the API's shape", async (t) => {
  const plain = ['posts', 'comments', 'boxes', 'products'].map((name) =>
    mount(`/${name}`, { from: `db.${name}`, deleted: '{{item}}' }),
  )
  const { call, get, ids, mock } = await open(t, [
    ...plain,
    mount('/skus', { from: 'db.products', key: 'sku' }),
    mount('/users', { from: 'db.users', item: { user: '{{item}}' } }),
    mount('/strict', { from: 'db.users', input: 'data.attributes' }),
  ])
  t.strictSame((await call('PUT', '/users/2', { user: { name: 'G' } })).json, { user: { id: 2, name: 'G' } })
  t.strictSame((await call('PUT', '/users/2', { name: 'H' })).json, { user: { id: 2, name: 'H' } })
  t.equal((await call('PATCH', '/strict/2', { data: { attributes: { name: 'I' } } })).json.name, 'I')
  fits(t, await call('PATCH', '/strict/2', { name: 'J' }), { status: 400, text: /fields in \\"data.attributes/ })

  t.strictSame(await ids('/boxes?things.tag=red'), [1])
  fits(t, await call('POST', '/boxes/2/things', { tag: 'red' }), {
    status: 201,
    headers: { location: '/boxes/2/things/1' },
  })
  await call('DELETE', '/boxes/1/things/1')
  t.strictSame([await ids('/boxes?things.tag=red'), await ids('/boxes/1/things')], [[2], [2]])
  t.strictSame(
    (await mock.history()).at(-3).writes.map(({ collection }) => collection),
    ['db.boxes'],
  )
  t.strictSame((await call('POST', '/boxes', [{}, {}])).json, [{ id: 3 }, { id: 4 }])

  t.strictSame(
    (await get('/posts?_embed=comments&id=1'))[0].comments.map(({ id }) => id),
    [1, 3],
  )
  t.equal((await get('/comments/2?_expand=post')).post.title, 'Two')
  const admin = (query) => mock.send(`/comments?${new URLSearchParams(query)}`)
  const page = await admin({ sort: '["text","DESC"]', range: '[0,0]', filter: '{"id":[1,2]}' })
  t.strictSame([page.json.map(({ id }) => id), page.headers['content-range']], [[2], 'comments 0-0/2'])
  t.equal((await admin({ range: '[5,9]', filter: '{}' })).headers['content-range'], 'comments */3')
  fits(t, await admin({ filter: '{oops' }), { status: 400, text: /filter should be JSON/ })
  t.equal((await call('DELETE', '/comments/3')).json.text, 'z')

  t.equal((await get('/products/1')).sku, 'pot', 'an id that is written as 1.0')
  t.equal((await call('POST', '/products', { id: 1 })).status, 409)
  await call('PATCH', '/skus/pot', { stock: 0 })
  await call('DELETE', '/skus/cup')
  await call('POST', '/skus', { sku: 'jug' })
  t.equal(
    (await mock.send('/products')).text,
    '[{"id":1.0,"sku":"pot","stock":0},{"id":3,"sku":"jug"}]',
    'two keys, one collection',
  )
})

t.test('a name that leads nowhere is a located error, and a circle ends', async (t) => {
  const problemsOf = async (pairs, config) => {
    const { mock } = await open(t, pairs, config, { strict: false })
    return (await mock.health()).problems.map(
      ({ file, line, message }) => `${file.split('/').at(-1)}:${line}: ${message}`,
    )
  }
  const writing = (write) => [{ request: { path: '/' }, response: { writes: [write] } }]
  const cases = [
    [
      [],
      CONFIG.replace('one: posts', 'one: post'),
      /^mockctl.yaml:17: there is no collection "post"; did you mean "posts"/,
    ],
    [[mount('/x', { collection: 'user' })], CONFIG, /^api.json:1: there is no collection "user"; did you mean "users"/],
    [writing({ add: 'likes', item: {} }), CONFIG, /no collection "likes"; describe it under "collections"/],
    [writing({ add: 'db.order', item: {} }), CONFIG, /did you mean "(db.)?orders"/],
    [writing({ remove: 'users' }), CONFIG, /"remove" needs either "id" or "where"/],
    [[{ request: { path: '/' }, let: { state: 1 }, response: {} }], CONFIG, /templates have a "state" of their own/],
  ]
  for (const [pairs, config, wanted] of cases) t.match((await problemsOf(pairs, config)).join('\n'), wanted)

  const looping = { request: { path: '/let' }, let: { a: '{{b}}', b: '{{a}}' }, response: { json: '{{a}}' } }
  const { mock } = await open(t, [...DESCRIBED, looping], CONFIG.replace('{{length item.comments}}', '{{item.count}}'))
  const braces = await open(t, [mount('/old', { missing: { error: 'no {{id}}' } })])
  fits(t, await braces.call('GET', '/old/1'), { status: 404, text: '{"error":"no {{id}}"}' })
  fits(t, await mock.send('/posts/1'), { status: 500, text: /computed field "count" of "posts" leads back to itself/ })
  fits(t, await mock.send('/let'), { status: 500, text: /the value "a" depends on itself/ })
})

t.test('an issue tracker: numbers by repository, labels, and a default filter', async (t) => {
  const config = `
    collections:
      issues: { required: title, readonly: locked, defaults: { state: open }, allowed: { state: [open, closed] } }`
  const issues = mount('/:repo/issues', {
    collection: 'issues',
    key: 'number',
    where: { repo: '{{request.params.repo}}' },
    query: { sort: '-number', state: 'open' },
    ignore: ['state=all'],
    parameters: { labels_all: 'labels' },
  })
  const writing = (path, set) => ({
    request: { path },
    response: { writes: [{ update: 'issues', id: 1, set, as: 'issue' }], json: '{{issue}}' },
  })
  const pairs = [
    issues,
    writing('/edit', '{{request.json}}'),
    writing('/lock', { locked: true, labels: '{{without current.labels "a b"}}' }),
  ]
  const { call, get, ids } = await open(t, pairs, config)
  const made = []
  for (const [repo, more] of [
    ['a', { labels: ['a b', 'c'] }],
    ['b'],
    ['a', { labels: ['c'] }],
    ['a', { state: 'closed' }],
  ])
    made.push((await call('POST', `/${repo}/issues`, { title: repo, ...more })).json.number)
  t.strictSame(made, [1, 1, 2, 3])
  t.equal((await get('/b/issues/1')).title, 'b')
  const queries = {
    '': [3, 1],
    'order=asc': [1, 3],
    'state=all': [4, 3, 1],
    'labels=c,a+b': [1],
    'id_in=1,4': [1],
    'filter={"id":[]}': [],
  }
  for (const [query, wanted] of Object.entries(queries)) t.strictSame(await ids(`/a/issues?${query}`), wanted, query)
  fits(t, await call('POST', '/a/issues'), { status: 422, text: '{"errors":{"title":["is required"]}}' })
  fits(t, await call('POST', '/edit', { state: 'gone' }), { status: 422, text: /should be one of: open, closed/ })
  fits(t, (await call('POST', '/edit', { title: 'new', locked: true })).json, { title: 'new', locked: undefined })
  fits(t, (await call('POST', '/lock')).json, { locked: true, labels: ['c'] })
})

t.test('a mailing list: a table with no ids, a batch, and a webhook for each of it', async (t) => {
  const hooks = await upstream(t, (_, response) => response.end())
  const mock = await serve(t, {
    'data/members.csv': 'email;status\nAnn@x.example;on\nbob@x.example;archived\n',
    'data/lists.csv': 'name,size\nNews,2\n',
    'mockctl.yaml': `collections: { lists: {}, members: { defaults: { id: "{{lower item.email}}" } } }`,
    'pairs/api.yaml': `
      - { request: { path: /lists }, response: { resource: {} } }
      - { request: { path: /members }, response: { resource: { collection: members, query: { status_ne: archived } } } }
      - request: { path: /batch }
        response:
          writes:
            - add: members
              each: "{{request.json}}"
              condition: not render("{{get resources.members entry.email}}")
              item: "{{entry}}"
              as: added
          webhooks: [{ url: "${hooks.url}", each: "{{added}}", body: "{{entry.id}}" }]`,
  })
  const ids = async (path) => (await mock.send(path)).json.map(({ id }) => id)
  t.strictSame(await ids('/lists'), [1])
  t.strictSame([await ids('/members'), await ids('/members?status=archived')], [['ann@x.example'], ['bob@x.example']])
  await mock.send('/batch', { json: ['bob', 'cy', 'di'].map((name) => ({ email: `${name}@x.example` })) })
  await until(() => hooks.seen.length === 2, 'the webhooks')
  t.strictSame(hooks.seen.map(({ body }) => String(body)).sort(), ['cy@x.example', 'di@x.example'])
  t.strictSame(
    (await mock.resources()).map(({ name, count }) => [name, count]),
    [
      ['lists', 1],
      ['members', 4],
    ],
  )
})
