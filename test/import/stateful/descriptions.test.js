import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { mockctl, serveBinary } from '../../support/binary.js'
import { answering, serveDescribed } from '../../support/described.js'
import { fits } from '../../support/fits.js'
import { makeProject, ROOT } from '../../support/project.js'
import { serve } from '../../support/serve.js'
import { fromSource } from '../../support/source.js'

const { loadDescription, OperationIndex, withMethod, responseFor, SchemaValidator, importProject } = await fromSource(
  'openapi/load-description',
  'openapi/operation-index',
  'openapi/operation',
  'openapi/schema-validator',
  'import/import-project',
)

const SHOP = fileURLToPath(new URL('shop.yaml', import.meta.url))
const NOW = '2030-01-31T12:00:00.000Z'
const form = (body) => ({ body, headers: { 'content-type': 'application/x-www-form-urlencoded' } })

/** Gives what sends a request, and fails the test if the answer breaks its schema. */
function checked(t, mock, path = SHOP) {
  const [index, validator] = [new OperationIndex(loadDescription(path).operations), new SchemaValidator('response')]
  return async (line, options) => {
    const [method, url] = line.split(' ')
    const answer = await mock.send(url, { method, ...options })
    const [{ operation }] = withMethod(index.routesOn(url.replace(/\?.*/, '').split('/').slice(1)), method)
    const [media] = responseFor(operation, answer.status)?.content ?? []
    const violations = media?.schema.exists ? validator.violations(media.schema, answer.json, 'json') : []
    if (violations.length > 0) t.fail(`${line} breaks its schema`, { violations })
    return answer
  }
}

async function imported(t, path, options = {}) {
  const dir = makeProject(t)
  await importProject(path, { project: dir, progress() {}, stateful: { taken: [] } })
  return serve(t, {}, { dir, prefer: true, ...options })
}

const WAYS = {
  served: (t) => serve(t, {}, { description: SHOP, stateful: true, now: NOW }),
  imported: (t) => imported(t, SHOP, { now: NOW }),
}

for (const [way, open] of Object.entries(WAYS)) {
  t.test(`a description, ${way}`, async (t) => {
    const mock = await open(t)
    const ask = checked(t, mock)
    t.strictSame((await mock.health()).problems, [])
    t.beforeEach(() => mock.reset())

    t.test('create, read, list, update and delete agree', async (t) => {
      const sent = { amount: 7, coupon: 'secret', lines: [{ sku: 'tea' }], id: 1, status: 'cancelled' }
      const made = await ask('POST /v1/orders', { json: { order: sent } })
      const { lines, ...order } = made.json.order
      t.equal(made.status, 201)
      t.strictSame(order, { id: 45, amount: 7, status: 'open', currency: 'EUR', created_at: NOW, updated_at: NOW })
      t.match(lines, [{ sku: 'tea', id: /^[\da-f-]{36}$/ }])
      t.strictSame((await ask('GET /v1/orders/45')).json, made.json)
      t.strictSame((await ask('GET /v1/orders')).json.orders.at(-1), { id: 45, amount: 7, status: 'open' })

      await mock.clock.advance('1h')
      const changed = await ask('PATCH /v1/orders/45', { json: { order: { amount: 9 } } })
      fits(t, changed.json.order, { amount: 9, lines, created_at: NOW, updated_at: '2030-01-31T13:00:00.000Z' })
      t.equal((await ask('POST /v1/orders/45/cancel')).json.order.status, 'cancelled')
      t.equal((await ask('DELETE /v1/orders/45')).status, 204)
      for (const line of ['GET /v1/orders/45', 'DELETE /v1/orders/45', 'POST /v1/orders/45/cancel']) {
        const { status, headers, json } = await ask(line)
        t.strictSame(
          [status, headers['content-type'], json],
          [404, 'application/problem+json', { title: 'Not Found', status: 404, detail: 'there is no such order' }],
        )
      }
    })

    t.test('a refusal has the error shape and the status of the description', async (t) => {
      const { status, json } = await ask('POST /v1/orders', { json: { order: {} } })
      t.strictSame([status, json.status, Object.keys(json)], [422, 422, ['title', 'status', 'detail']])
      t.match(json.detail, /amount is required/)
    })

    t.test('forms with brackets get their types, and POST updates', async (t) => {
      const body = 'Name=Ada&balance=5&vip=true&address[city]=Oslo&address[floor]=2&locales[0]=no&pin=1234'
      const { id, ...customer } = (await ask('POST /v1/customers', form(body))).json
      const address = { city: 'Oslo', floor: 2, country: null }
      const own = { object: 'customer', created: Date.parse(NOW) / 1000 }
      t.match(id, /^cus_[a-z0-9]{6}$/)
      t.strictSame(customer, { name: 'Ada', balance: 5, vip: true, address, locales: ['no'], ...own })
      const changed = await ask(`POST /v1/customers/${id}`, form('address[floor]=3'))
      t.strictSame(changed.json, { id, ...customer, address: { ...address, floor: 3 } })
      t.strictSame((await ask(`DELETE /v1/customers/${id}`)).json, { id, deleted: true })
    })

    t.test('a cursor pages through the newest first, also back and past deleted items', async (t) => {
      const { id } = (await ask('POST /v1/customers', form('Name=Last'))).json
      const first = (await ask('GET /v1/customers?expand=x')).json
      t.strictSame([first.data.length, first.data[0].id, first.has_more], [3, id, true])
      const back = (await ask(`GET /v1/customers?limit=1&ending_before=${first.data[2].id}`)).json
      t.strictSame(back, { data: [first.data[1]], has_more: true })
      await ask(`DELETE /v1/customers/${first.data[2].id}`)
      const second = (await ask(`GET /v1/customers?starting_after=${first.data[2].id}`)).json
      t.strictSame([second.data.length, second.has_more], [3, false])
    })

    t.test("pages, orders and filters go by the API's own names", async (t) => {
      const list = async (query) => (await ask(`GET /v1/orders?${query}`)).json
      const ids = async (query) => (await list(query)).orders.map(({ id }) => id)
      const { orders: all } = await list('status=all')
      const next = `${mock.url}/v1/orders?page=2&pageSize=2`
      t.strictSame(await list('page=1&pageSize=2'), { orders: all.slice(2, 4), meta: { total: 5, page: 1, next } })
      t.strictSame((await list('page=2&pageSize=2')).meta.next, null)
      t.strictSame((await ids('sortBy=created&direction=desc')).slice(0, 4), [44, 43, 42, 41])
      const dearest = all.toSorted((a, b) => b.amount - a.amount)[0]
      t.strictSame(await ids(`min_amount=${dearest.amount}`), [dearest.id])
      t.strictSame(await ids('status=cancelled'), [41, 43])
    })

    t.test('it starts with the examples, mended, and with references that lead somewhere', async (t) => {
      const orders = []
      for (const id of [40, 41, 42, 43, 44]) orders.push((await ask(`GET /v1/orders/${id}`)).json.order)
      fits(t, orders[0], { amount: 12, customer_id: 'cus_first1', gift_text: 'Hi {{name}}' })
      t.equal(new Set(orders.map(({ created_at: time }) => time)).size, 5)
      for (const { id, customer_id: customer } of orders)
        t.ok((await ask(`GET /v1/customers/${customer}/orders`)).json.some((order) => order.id === id))
      t.notMatch((await ask('GET /v1/customers?limit=9')).text, '"string')
    })

    t.test('items below a parent are its own, and go with it', async (t) => {
      const { status, headers } = await ask('POST /v1/orders/41/notes', { json: { text: 'Mine' } })
      const id = headers.location.split('/').at(-1)
      t.strictSame([status, headers.location], [201, `/v1/orders/41/notes/${id}`])
      t.strictSame((await ask('GET /v1/orders/41/notes')).json, [{ id, text: 'Mine' }])
      t.equal((await ask('GET /v1/orders/40/notes')).json.length, 5)
      t.equal((await ask(`GET /v1/orders/40/notes/${id}`)).status, 404)
      t.equal((await ask('POST /v1/orders/99/notes', { json: {} })).status, 404)
      const patch = {
        json: [{ op: 'replace', path: '/text', value: 'Changed' }],
        headers: { 'content-type': 'application/json-patch+json' },
      }
      t.strictSame((await ask(`PATCH ${headers.location}`, patch)).json, { id, text: 'Changed' })
      await ask('DELETE /v1/orders/41')
      t.equal((await ask(`GET ${headers.location}`)).status, 404)
    })

    t.test('a PUT creates where no POST does, apart for each parent', async (t) => {
      const put = (enabled) => ask('PUT /v1/regions/eu/flags/beta', { json: { enabled } })
      t.strictSame([(await put(true)).status, (await put(false)).status], [201, 200])
      t.strictSame((await ask('GET /v1/regions/eu/flags/beta')).json, { name: 'beta', enabled: false })
      t.equal((await ask('GET /v1/regions/us/flags/beta')).status, 404)
    })

    t.test('each kind of item keeps to its own fields', async (t) => {
      await ask('POST /v1/vehicles', { json: { kind: 'bike', gears: 3 } })
      t.strictSame((await ask('GET /v1/vehicles/6')).json, { id: 6, kind: 'bike', gears: 3 })
      for (const id of [1, 2, 3, 4, 5]) t.equal((await ask(`GET /v1/vehicles/${id}`)).json.kind, 'car')
    })

    t.test('what has no list is one item', async (t) => {
      await ask('PUT /v1/settings', { json: { theme: 'dark', page_size: 7 } })
      t.strictSame((await ask('GET /v1/settings')).json, { theme: 'dark', page_size: 7 })
    })

    t.test('any other operation repeats the request, but no password', async (t) => {
      const json = { express: false, stops: ['Rome'], password: 'hush' }
      const { token, ...quote } = (await ask('POST /v1/quotes/north?weight=1.5', { json })).json
      const remark = 'a \\{{b}} {{c}}'
      t.strictSame(quote, { zone: 'north', weight: 1.5, express: false, stops: ['Rome'], password: 'hidden', remark })
      t.match(token, /^\w{32}$/)
      fits(t, (await ask('POST /v1/quotes/south')).json, { zone: 'south', weight: 2, stops: ['Oslo'] })
    })

    t.test('a documented error is chosen by state or Prefer, and changes nothing', async (t) => {
      const json = { order: { amount: 1 } }
      t.equal((await ask('POST /v1/orders', { json, headers: { prefer: 'code=503' } })).status, 503)
      await mock.state.set({ createOrder: 422 })
      t.equal((await ask('POST /v1/orders', { json })).status, 422)
      t.equal((await ask('GET /v1/orders')).json.meta.total, 5)
    })
  })
}

t.test('the items are the same at each start, and as many as asked for', async (t) => {
  const list = async (options) => {
    const mock = await serve(t, {}, { description: SHOP, stateful: true, ...options })
    return (await mock.send('/v1/customers?limit=99')).json.data
  }
  t.strictSame(await list(), await list())
  t.equal(new Set((await list({ items: 12 })).map(({ name }) => name)).size, 12)
  t.strictSame(await list({ items: 0 }), [])
  await t.rejects(list({ items: 1001 }), /"items" should be at most 1000/)
})

t.test("a project's pairs, collections and sandboxes lie over it", async (t) => {
  const files = {
    'mockctl.yaml': `stateful: true\ndescription: ${SHOP}\ncollections: { orders: { from: mine } }`,
    'data/mine.yaml': '[{ id: 7, amount: 3 }]',
    'pairs/order.yaml': 'request: { path: /v1/orders/1 }\nresponse: { json: own }',
  }
  const mock = await serve(t, files)
  const other = await mock.sandbox('other')
  await mock.send('/v1/orders', { json: { order: { amount: 4 } } })
  t.strictSame(
    (await mock.send('/v1/orders')).json.orders.map(({ id }) => id),
    [7, 8],
  )
  t.equal((await (await fetch(`${other.url}/v1/orders`)).json()).meta.total, 1)
  t.equal((await mock.send('/v1/orders/1')).json, 'own')
  t.equal((await mock.send('/v1/orders/7/unknown')).headers['content-type'], 'text/plain; charset=utf-8')
})

t.test('a user signs up, logs in and is the author of what they write', async (t) => {
  const object = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required })
  const text = { type: 'string' }
  const body = (name, schema) => ({
    requestBody: { content: { 'application/json': { schema: object({ [name]: schema }) } } },
  })
  const user = { schema: object({ user: object({ email: text, username: text, bio: text, token: text }) }) }
  const post = object({ slug: text, title: text, author: object({ username: text, bio: text }) })
  const paths = {
    '/users': { post: answering(user, body('user', object({ email: text, username: text, password: text }))) },
    '/users/login': { post: answering(user, body('user', object({ email: text, password: text }))) },
    '/user': { get: answering(user) },
    '/posts': { post: answering({ schema: post }, body('post', object({ title: text }))) },
    '/posts/{slug}': { get: answering({ schema: post }) },
  }
  const mock = await serveDescribed(t, { paths }, { stateful: true })
  const zoe = { email: 'zoe@example.com', username: 'zoe' }
  const { json } = await mock.send('/users', { json: { user: { ...zoe, password: 'hush' } } })
  const { token, ...shown } = json.user
  t.strictSame(shown, { ...zoe, bio: '' })
  const logIn = (password) => mock.send('/users/login', { json: { user: { email: zoe.email, password } } })
  t.strictSame([(await logIn('hush')).json, (await logIn('wrong')).status], [json, 401])
  const headers = { authorization: `Token ${token}` }
  t.strictSame((await mock.send('/user', { headers })).json, json)
  const { slug } = (await mock.send('/posts', { json: { post: { title: 'My Post' } }, headers })).json
  t.match(slug, /^my-post-\d+$/)
  t.strictSame((await mock.send(`/posts/${slug}`)).json, {
    slug,
    title: 'My Post',
    author: { username: 'zoe', bio: '' },
  })
})

t.test('a parent that is made at one path and read at another, and found by its id or its key', async (t) => {
  const item = (properties) => ({
    schema: { type: 'object', properties: { id: { type: 'integer', readOnly: true }, ...properties } },
  })
  const text = { type: 'string' }
  const [project, ticket, comment] = [
    item({ key: { ...text, default: 'main' }, name: text }),
    item({ projectId: { type: 'integer' }, title: text }),
    item({ body: text }),
  ]
  const makes = (media) => answering(media, { requestBody: { content: { 'application/json': media } } })
  const lists = ({ schema }) => answering({ schema: { type: 'array', items: schema } })
  const paths = {
    '/projects': { post: makes(project) },
    '/projects/{projectIdOrKey}': { get: answering(project), delete: { responses: { 204: {} } } },
    '/projects/{projectIdOrKey}/tickets': { post: makes(ticket) },
    '/tickets/{id}': { get: answering(ticket) },
    '/tickets/{id}/comments': { get: lists(comment), post: makes(comment) },
  }
  const mock = await serveDescribed(t, { paths }, { stateful: true })
  const { id: projectId } = (await mock.send('/projects', { json: { key: 'web' } })).json
  for (const _ of [1, 2])
    t.equal((await mock.send('/projects', { json: {} })).status, 200, 'each gets a key of its own')
  const { json: made } = await mock.send('/projects/web/tickets', { json: { title: 'Mine' } })
  t.strictSame(made, { id: 6, title: 'Mine', projectId })
  t.strictSame((await mock.send('/tickets/6/comments')).json, [])
  t.equal((await mock.send('/tickets/999/comments', { json: {} })).status, 404)
  await mock.send(`/projects/${projectId}`, { method: 'DELETE' })
  t.equal((await mock.send('/tickets/6')).status, 404)
})

t.test("the config file sets one error for all of a collection's pairs, and a short answer is an action", async (t) => {
  const item = (properties) => ({ schema: { type: 'object', properties: { id: { type: 'string' }, ...properties } } })
  const text = { type: 'string' }
  const contact = item({ email: text, name: text, city: text, status: { enum: ['draft', 'published'] } })
  const sends = {
    requestBody: { content: { 'application/json': { schema: { ...contact.schema, required: ['name'] } } } },
  }
  const paths = {
    '/emails': { get: answering({ schema: { type: 'array', items: item({ subject: text }).schema } }) },
    '/emails/{id}': { get: answering(item({ subject: text })) },
    '/contacts': { post: answering(contact, sends) },
    '/contacts/{id}': { get: answering(contact), delete: { responses: { 204: {} } } },
    '/contacts/{id}/publish': { post: answering(item({})) },
  }
  const dir = makeProject(t)
  writeFileSync(join(dir, 'api.json'), JSON.stringify({ openapi: '3.0.3', paths }))
  writeFileSync(
    join(dir, 'mockctl.yaml'),
    'collections: { contacts: { errors: { missing: { status: 410, json: { name: "{{message}}" } } } } }',
  )
  await importProject(join(dir, 'api.json'), { project: dir, progress() {}, stateful: { taken: [] } })
  const mock = await serve(t, {}, { dir })
  for (const method of ['GET', 'DELETE']) {
    const { status, json } = await mock.send('/contacts/nope', { method })
    t.strictSame([status, json], [410, { name: 'there is no such item' }])
  }
  t.strictSame((await mock.send('/emails/nope')).json, { message: 'there is no such email' })
  t.strictSame((await mock.send('/contacts', { json: {} })).json, { message: 'name is required' })
  t.match((await mock.items('contacts'))[0].email, /@/)
  const { id } = (await mock.send('/contacts', { json: { name: 'Zoe' } })).json
  t.strictSame((await mock.send(`/contacts/${id}/publish`, { method: 'POST' })).json, { id })
  t.equal((await mock.send(`/contacts/${id}`)).json.status, 'published')
})

t.test('an id is found as for the same schema elsewhere, and two ids in a row keep items apart', async (t) => {
  const text = { type: 'string' }
  const media = (properties) => ({ schema: { type: 'object', properties } })
  const client = { schema: { $ref: '#/components/schemas/Client' } }
  const saves = (one) => answering(one, { requestBody: { content: { 'application/json': one } } })
  const [set, key] = [media({ set: text, label: text }), media({ kid: text, alg: text })]
  const paths = {
    '/clients': { post: saves(client) },
    '/clients/{id}': { get: answering(client) },
    '/applications': { post: saves(client) },
    '/applications/{id}': { get: answering(client) },
    '/keys/{set}': { get: answering(set), put: saves(set) },
    '/keys/{set}/{kid}': { get: answering(key), put: saves(key) },
  }
  const components = { schemas: { Client: media({ client_id: text, title: text, scope: text }).schema } }
  const mock = await serveDescribed(t, { paths, components }, { stateful: true })
  const { json: made } = await mock.send('/applications', { json: { title: 'Mine' } })
  t.equal((await mock.send(`/applications/${made.client_id}`)).json.title, 'Mine')
  await mock.send('/keys/a/z', { method: 'PUT', json: { alg: 'none' } })
  t.strictSame([(await mock.send('/keys/a/z')).json.alg, (await mock.send('/keys/b/z')).status], ['none', 404])
})

t.test('a value in a form that is not kept is no missing value, and a rare 404 sets no pattern', async (t) => {
  const text = { type: 'string' }
  const object = (properties, required = []) => ({ type: 'object', properties, required })
  const json = (schema) => ({ content: { 'application/json': { schema } } })
  const parts = { type: 'array', items: object({ type: text }) }
  const message = json(object({ id: text, role: text, content: parts }))
  const [bare, wrapped] = [json(object({ message: text })), json({ $ref: '#/components/schemas/Failure' })]
  const requestBody = json(object({ role: text, content: { oneOf: [text, parts] } }, ['role', 'content']))
  const others = Array.from({ length: 20 }, (_, at) => [
    `/ping${at}`,
    { get: { responses: { 204: {}, 400: wrapped } } },
  ])
  const paths = {
    '/messages': { post: { requestBody, responses: { 200: message } } },
    '/messages/{id}': { get: { responses: { 200: message } } },
    '/odd': { get: { responses: { 204: {}, 404: bare } } },
    ...Object.fromEntries(others),
  }
  const components = { schemas: { Failure: object({ error: object({ message: text }, ['message']) }, ['error']) } }
  const mock = await serveDescribed(t, { paths, components }, { stateful: true })
  fits(t, (await mock.send('/messages', { json: { role: 'user', content: 'Hi' } })).json, { role: 'user' })
  t.strictSame((await mock.send('/messages/nope')).json, { error: { message: 'there is no such message' } })
})

t.test('the commands say what was taken and what was left', async (t) => {
  const cwd = makeProject(t)
  await mockctl(['init'], { cwd })
  const lines = [
    /\norders +\/v1\/orders\/\{id\} +id +list, create, read, update, delete, action\n/,
    /1 × nothing lists or creates such items\n +POST \/v1\/quotes\/\{zone\}/,
  ]
  const { stdout } = await mockctl(['import', SHOP], { cwd })
  const server = await serveBinary(t, [SHOP, '--stateful'], { cwd: makeProject(t) })
  await server.send('/v1/orders')
  for (const line of lines) for (const output of [stdout, server.output()]) t.match(output, line)
  t.match(
    readFileSync(join(cwd, 'fixtures/pairs/customers/get.yaml'), 'utf8'),
    /^# Taken for "list".*no effect: expand/,
  )
  const { stdout: findings } = await mockctl(['check', '--openapi', SHOP], { cwd })
  t.notMatch(findings, /pairs.(orders|customers|vehicles|regions)|collections/, 'only the pairs of init are foreign')
  t.match(findings, /pairs.users.*error/)

  const again = JSON.parse((await mockctl(['import', SHOP, '--json', '--items', '2'], { cwd })).stdout)
  t.ok(
    again.stateful.collections.some(({ name }) => name === 'orders-2'),
    'no collection is overwritten',
  )
  const plain = JSON.parse((await mockctl(['import', SHOP, '--json', '--no-stateful'], { cwd })).stdout)
  t.notOk(plain.stateful ?? plain.files.find((file) => !file.startsWith('fixtures/pairs/')))

  writeFileSync(join(cwd, 'db.json'), '{"posts":[]}')
  t.match((await mockctl(['import', 'db.json', '--stateful'], { cwd })).stderr, /has no meaning for json-server/)
  t.equal((await mockctl(['import', 'db.json'], { cwd })).code, 0)
  const empty = makeProject(t)
  t.match((await mockctl(['import', SHOP, '--items', '2'], { cwd: empty })).stderr, /--items needs --stateful/)
  t.notOk(existsSync(join(empty, 'fixtures')))
})

t.test('public descriptions load with no problem, and their lists meet their schemas', async (t) => {
  const folder = join(ROOT, 'node_modules/@readme/oas-examples')
  const names = readdirSync(folder, { recursive: true }).filter((name) => /^\d\.\d.json.[\w-]+\.json$/.test(name))
  let lists = 0
  for (const name of names) {
    const [path, dir] = [join(folder, name), makeProject(t)]
    const { stateful, omissions } = await importProject(path, { project: dir, progress() {}, stateful: { taken: [] } })
    t.notMatch(omissions.map(({ reason }) => reason).join(), /would not load/, name)
    const urls = stateful.collections
      .flatMap(({ operations }) => operations.list ?? [])
      .filter((line) => !line.includes('{'))
    if (urls.length === 0) continue
    const mock = await serve(t, {}, { dir })
    t.strictSame((await mock.health()).problems, [])
    for (const line of urls) t.equal((await checked(t, mock, path)(line)).status, 200, line)
    lists += urls.length
  }
  t.ok(lists > 10, `${lists} lists`)
})
