import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { BINARY, mockctl, spawnBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { dedent, makeProject, pathIn } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'

const PEOPLE = `
  users:
    - { id: 1, name: One, password: first }
    - { id: 2, name: Two, password: second }`

/** Sends these requests, and writes their pairs. */
async function generate(mock, calls, options) {
  for (const call of calls) t.equal((await mock.send(...[call].flat())).status, 404, `${[call].flat()[0]} misses`)
  const pairs = await mock.generate({ write: true, ...options })
  return Object.fromEntries(pairs.map((pair) => [pair.id, pair]))
}

const jsonOf = async (mock, ...call) => (await mock.send(...call)).json

t.test('a draft leaves values as comments, which work once uncommented', async (t) => {
  const mock = await serve(t)
  const pairs = await generate(mock, ['/orders?page=1&limit=20&api_key=hush', ['/notes', { json: { text: 'a\nb' } }]])
  const { yaml } = pairs['orders/get']
  t.equal(
    yaml,
    dedent(`
    # Generated from 1 unhandled request, such as GET /orders
    request:
      method: GET
      path: /orders
      # query:
      #   page: "1"
      #   limit: "20"
    response:
      status: 200
      json: {}`),
  )
  t.equal((await mock.send('/orders?page=2')).status, 200)
  t.strictSame(await jsonOf(mock, '/notes', { json: { text: '{{uuid}}', n: 2 } }), { text: '{{uuid}}', n: 2, id: 1 })
  const form = { body: 'text=c', headers: { 'content-type': 'application/x-www-form-urlencoded' } }
  t.equal((await mock.send('/notes', form)).status, 200)

  mock.write({ 'pairs/orders/get.yaml': yaml.replaceAll('  # ', '  ') })
  await mock.reload()
  t.equal((await mock.send('/orders?page=2')).status, 404)
  t.equal((await mock.send('/orders?page=1&limit=20')).status, 200)
})

t.test('a draft asks for what tells it from other pairs, and takes nothing from them', async (t) => {
  const mock = await serve(t, {
    'pairs/books.yaml': 'request: { method: GET, path: /search, query: { kind: book } }\nresponse: { body: books }',
    'pairs/z.yaml': 'request: { method: GET, path: /mode }\nresponses: { dark: { body: dark } }',
  })
  const rpc = (method) => ['/rpc', { json: { jsonrpc: '2.0', id: 1, method, params: { a: 1 } } }]
  const pairs = await generate(mock, ['/search?kind=film&page=1', '/mode', rpc('add'), rpc('listAll')])
  t.strictSame(Object.keys(pairs), ['search/get', 'mode/get', 'rpc/add', 'rpc/list-all'])
  t.match(pairs['search/get'].yaml, '  query:\n    kind: film\n  #   page: "1"\n')
  t.equal((await mock.send('/search?kind=film&page=2')).status, 200)
  t.equal((await mock.send('/search?kind=book')).text, 'books')
  t.equal((await mock.send(...rpc('other'))).status, 404)
  await mock.state.set({ situation: 'dark' })
  t.equal((await mock.send('/mode')).text, 'dark')
})

t.test('the answer comes from a fixture of the same thing', async (t) => {
  const mock = await serve(t, { 'data/people.yaml': PEOPLE })
  const patch = { method: 'PATCH', json: { name: 'New' } }
  await generate(mock, ['/users/2', '/users', ['/users', { json: { name: 'Three' } }], ['/users/2', patch]])
  t.strictSame(await jsonOf(mock, '/users/2'), { id: 2, name: 'Two' })
  t.strictSame(await jsonOf(mock, '/users/99'), { id: 99, name: 'One' })
  t.strictSame(await jsonOf(mock, '/users'), [
    { id: 1, name: 'One' },
    { id: 2, name: 'Two' },
  ])
  t.strictSame(await jsonOf(mock, '/users', { json: { name: 'Three' } }), { id: 3, name: 'Three' })
  t.strictSame(await jsonOf(mock, '/users/2', patch), { id: 2, name: 'New' })
  t.strictSame((await mock.health()).problems, [])
})

t.test('or from a sibling pair', async (t) => {
  const mock = await serve(t, {
    'pairs/all.yaml': `
      - { request: { path: /orders/1 }, response: { json: { id: 1, total: 9.5 } } }
      - { request: { path: /carts/1 }, response: { json: { data: { id: "1", items: [] } } } }
      - { request: { method: GET, path: /tags }, response: { json: [{ id: 4, label: a }, { id: 5, label: b }] } }
      - { request: { path: /raw/1 }, response: { render: false, json: { id: 1, text: "{{oops" } } }
      - { request: { path: /gone/1 }, response: { status: 410, json: { error: gone } } }`,
  })
  const post = ['/tags', { json: { label: 'c' } }]
  await generate(mock, ['/orders/2', '/carts/2', '/tags/5', post, '/raw/2', '/gone/2'])
  t.strictSame(await jsonOf(mock, '/orders/3'), { id: 3, total: 9.5 })
  t.strictSame(await jsonOf(mock, '/carts/2'), { data: { id: '2', items: [] } })
  t.strictSame(await jsonOf(mock, '/tags/5'), { id: 5, label: 'b' })
  t.strictSame(await jsonOf(mock, ...post), { id: 6, label: 'c' })
  t.strictSame([await jsonOf(mock, '/raw/2'), await jsonOf(mock, '/gone/2')], [{ id: 2 }, { id: '2' }])
})

t.test('the description comes first, and decides the status and the path', async (t) => {
  const answer = (example) => ({ description: '', content: { 'application/json': { example } } })
  const parameters = [{ name: 'login', in: 'path', required: true, schema: { type: 'string' } }]
  const paths = {
    '/users': { post: { responses: { 201: answer({ made: true }) } } },
    '/users/{login}': { get: { parameters, responses: { 200: answer({ login: 'described' }) } } },
  }
  const dir = makeProject(t, {
    'data/people.yaml': PEOPLE,
    'api.json': JSON.stringify({ openapi: '3.0.3', info: { title: '', version: '1' }, paths }),
  })
  const mock = await serve(t, {}, { dir, openapi: join(dir, 'api.json') })
  await generate(mock, ['/users/ada', ['/users', { method: 'POST' }]])
  t.strictSame(await jsonOf(mock, '/users/bob'), { login: 'described' })
  const made = await mock.send('/users', { method: 'POST' })
  t.strictSame([made.status, made.json], [201, { made: true }])
})

t.test('pairs name their host where hosts differ', async (t) => {
  const mock = await serve(t)
  const at = (host, path = '/status') => [path, { headers: { host } }]
  t.notMatch((await generate(mock, [at('pay.test', '/one')]))['one/get'].yaml, 'host')
  const pairs = await generate(mock, [at('pay.test:8080'), at('Mail.test')])
  t.strictSame(Object.keys(pairs), ['pay-test/status/get', 'mail-test/status/get'])
  t.equal((await mock.send(...at('mail.test:1'))).status, 200)
  t.equal((await mock.send(...at('other.test'))).status, 404)
})

t.test('a credential is in no draft and no name', async (t) => {
  const mock = await serve(t)
  const token = 'hush-hush-token'
  const headers = { authorization: `Bearer ${token}` }
  const calls = [
    [`/tokens/${token}`, { headers }],
    ['/hooks', { json: { callback: '/h?token=hush-other-1' } }],
  ]
  t.notMatch(JSON.stringify(await generate(mock, [...calls, `/a?t=${token}`])), 'hush')
  t.strictSame(await mock.bucket(), [])
})

t.test('a likely typo gets a warning', async (t) => {
  const mock = await serve(t, {
    'pairs/orders.yaml': 'request: { method: GET, path: /v1/orders/:id }\nresponse: {}',
    'pairs/find.yaml': 'request: { path: /find, query: { colour: red } }\nresponse: {}',
  })
  const pairs = await generate(mock, [
    '/v1/odrers/1',
    '/v1/orders/1/',
    '/v2/orders/1',
    '/v1/offers/1',
    '/find?color=red',
  ])
  const path = 'the path may be a typo of /v1/orders/:id, which the pair orders answers'
  t.strictSame(
    Object.values(pairs).map(({ warnings }) => warnings),
    [[path], [path], [], [], ['"color" may be a typo of "colour", which the pair find asks for']],
  )
})

t.test('skips are named, a path narrows the choice, and --all writes everything', async (t) => {
  const mock = await serve(
    t,
    {
      'pairs/shop.yaml': 'request: { method: GET, path: /shop/:id }\nresponse: { json: [ }',
      'pairs/misspelt.json': '{"request": {"pth": "/cart"}, "response": {}}',
    },
    { strict: false },
  )
  for (const path of ['/favicon.ico', '/shop/1', '/shop/1', '/cart', '/orders', '/orders/1']) await mock.send(path)
  await mock.send('/shop/1', { method: 'DELETE' })
  const cli = (...words) => mockctl(['generate', '--url', mock.url, ...words])
  const idsOf = (pairs) => pairs.map(({ id }) => id)
  t.strictSame(idsOf(JSON.parse((await cli('/orders', '--json')).stdout).pairs), ['orders/get'])
  t.strictSame(idsOf(await mock.generate({ path: '/orders/*' })), ['orders/get-by-id'])
  await t.rejects(mock.generate({ path: 'orders' }), /a path starts with "\/"/)

  const { stdout } = await cli()
  t.match(stdout, 'skipped GET /favicon.ico: browsers ask for it on their own\n')
  t.match(stdout, 'skipped GET /shop/1: fixtures/pairs/shop.yaml is meant for it but has an error')
  t.match(stdout, 'fixtures/pairs/shop/delete-by-id.yaml')
  const skipped = []
  t.strictSame(await mock.generate({ onSkip: ({ path, requests }) => skipped.push(`${path} ${requests}`) }), [])
  t.strictSame(skipped, ['/favicon.ico 1', '/shop/1 2', '/cart 1'])
  t.match((await cli('--all')).stderr, 'warning: fixtures/pairs/shop/get-by-id.yaml: fixtures/pairs/shop.yaml is meant')
  t.strictSame(await mock.bucket(), [])
})

t.test(
  '--pick asks on a terminal',
  { skip: process.platform !== 'linux' && 'needs the script command of Linux' },
  async (t) => {
    const mock = await serve(t)
    for (const path of ['/a', '/b', '/c']) await mock.send(path)
    fits(t, await mockctl(['generate', '--pick', '--url', mock.url]), { code: 2, stderr: /--pick needs a terminal/ })
    const terminal = spawnBinary(t, [], {
      launcher: ['script', '-qec', '"$NODE_BINARY" "$MOCKCTL" generate --pick', '/dev/null'],
      env: { NODE_BINARY: process.execPath, MOCKCTL: BINARY, MOCKCTL_URL: mock.url },
    })
    await until(() => terminal.output().includes('Which ones?'))
    terminal.child.stdin.write('7\n')
    await until(() => terminal.output().includes('The numbers go from 1 to 3.'))
    terminal.child.stdin.write('1 3\n')
    await terminal.exited
    t.strictSame(readdirSync(pathIn(mock.dir, 'pairs')), ['a', 'c'])
  },
)

t.test('JSON that is sent under another type is echoed too', async (t) => {
  const mock = await serve(t, {
    'pairs/note.yaml':
      '{ request: { method: GET, path: /notes/1 }, response: { json: { id: 1, text: a, done: false } } }',
  })
  const post = (path, body, type = 'application/x-www-form-urlencoded') =>
    mock.send(path, { body, headers: { 'content-type': type } })
  await post('/orders', '{"item":"a=b&c"}')
  await post('/notes', '{"id":5,"text":"b"}', 'text/plain')
  await post('/batch', '[1]')
  await mock.generate({ write: true })
  t.strictSame((await post('/orders', '{"item":"pot"}')).json, { id: 1, item: 'pot' })
  t.strictSame((await mock.send('/orders', { json: { item: 'lamp' } })).json, { id: 2, item: 'lamp' })
  t.strictSame((await post('/notes', '{"id":7,"text":"c"}')).json, { id: 7, text: 'c', done: false })
  t.strictSame((await post('/batch', '[2,3]')).json, [2, 3])
})
