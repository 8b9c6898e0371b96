import { appendFileSync, existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { serveBinary } from '../../support/binary.js'
import { fits } from '../../support/fits.js'
import { makeProject, pathIn } from '../../support/project.js'
import { serve } from '../../support/serve.js'

const SHOP = fileURLToPath(new URL('shop.yaml', import.meta.url))

function filesIn(dir) {
  const names = readdirSync(dir, { recursive: true }).filter((name) => name.endsWith('.yaml'))
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(dir, name), 'utf8')]))
}

/** Makes the calls, each a line and perhaps a body, and generates. */
async function generated(mock, calls) {
  for (const [line, json] of calls) await mock.send(line.split(' ')[1], { method: line.split(' ')[0], json })
  return mock.generate({ write: true, stateful: true })
}

t.test('calls on a collection become one resource that remembers', async (t) => {
  const mock = await serve(t)
  const pairs = await generated(mock, [
    ['GET /api/tasks?page=1&per_page=2&status=urgent'],
    ['GET /api/tasks/17'],
    ['POST /api/tasks', { title: 'Mine', done: false }],
    ['DELETE /api/tasks/4'],
    ['GET /api/profiles/jake'],
    ['GET /api/profiles/ann'],
    ['GET /api/health'],
  ])
  t.strictSame(
    pairs.map(({ id, requests, files = [] }) => [id, requests, ...files.map(({ file }) => file)]),
    [
      ['api/tasks/resource', 4, 'fixtures/data/seeds/tasks.yaml', 'fixtures/collections/tasks.yaml'],
      ['api/profiles/resource', 2, 'fixtures/data/seeds/profiles.yaml', 'fixtures/collections/profiles.yaml'],
      ['api/health/get', 1],
    ],
  )
  t.strictSame([await mock.bucket(), (await mock.health()).problems], [[], []])
  t.strictSame(Object.keys((await mock.send('/api/tasks/17')).json), ['id', 'title', 'done', 'status'])
  t.ok((await mock.send('/api/tasks?page=1&per_page=2&status=urgent&unseen=1')).json.length > 0)
  t.equal((await mock.send('/api/tasks/4', { method: 'DELETE' })).json.id, 4)
  t.equal((await mock.send('/api/profiles/ann')).json.username, 'ann')
  const { json: task } = await mock.send('/api/tasks', { json: { title: 'Next', due: 'soon' } })
  fits(t, (await mock.send(`/api/tasks/${task.id}`)).json, { title: 'Next', due: 'soon' })
})

t.test('envelopes, parents, actions and accounts', async (t) => {
  const mock = await serve(t)
  const user = { email: 'zoe@example.com', password: 'hunter22' }
  await generated(mock, [
    ['POST /users', { user }],
    ['POST /users/login', { user }],
    ['POST /articles', { article: { title: 'Mine' } }],
    ['GET /articles/feed'],
    ['GET /articles/first-steps/comments/1'],
    ['GET /articles/next-steps/comments/1'],
    ['POST /articles/first-steps/favorite'],
    ['POST /articles/first-steps/unlock', { password: 'hunter22' }],
  ])
  const { json } = await mock.send('/users', { json: { user } })
  t.strictSame(Object.keys(json.user).sort(), ['email', 'id', 'token'])
  t.strictSame((await mock.send('/users/login', { json: { user } })).json, json)
  const { id, slug } = (await mock.send('/articles', { json: { article: { title: 'My Own' } } })).json.article
  t.strictSame((await mock.send(`/articles/${slug}/favorite`, { method: 'POST' })).json, {
    article: { id, slug, title: 'My Own' },
  })
  t.equal((await mock.send('/articles/feed')).json.articlesCount, 6)
  t.strictSame((await mock.send(`/articles/${slug}/comments`)).json.comments, [])
  for (const parent of ['first-steps', 'next-steps'])
    t.equal((await mock.send(`/articles/${parent}/comments/1`)).status, 200)
  const unlocked = await mock.send('/articles/first-steps/unlock', { json: { password: 'hunter22' } })
  t.notMatch([unlocked.text, (await mock.send('/users')).text, ...Object.values(filesIn(mock.dir))].join(), 'hunter22')
})

t.test("an admin front end's own queries, names beside ids, sign-up elsewhere, and exports", async (t) => {
  const mock = await serve(t)
  const [account, range] = [
    { email: 'zoe@example.com', password: 'hunter22' },
    '/posts?range=[0,1]&filter={"id":[31,32]}',
  ]
  await generated(mock, [
    [`GET ${range}`],
    ['GET /posts?_start=0&_end=3&q=lamp'],
    ['POST /posts', { title: 'Mine', status: 'draft' }],
    ['POST /posts/31/publish'],
    ['GET /posts/export.csv'],
    ['POST /posts/31/comments', { body: 'Nice' }],
    ['GET /comments?post_id=31'],
    ['GET /authors/3'],
    ['GET /authors/jake'],
    ['POST /auth/register', account],
    ['POST /auth/login', account],
    ['GET /auth/me'],
  ])
  t.strictSame((await mock.health()).problems, [])
  t.equal((await mock.send(range)).headers['content-range'], 'posts 0-1/2')
  t.equal((await mock.send('/posts?_start=1&_end=3')).json.length, 2)
  t.equal((await mock.send('/posts?q=lamp')).json.length, 1)
  t.equal((await mock.send('/posts/31/publish', { method: 'POST' })).json.status, 'published')
  const { json: post } = await mock.send('/posts', { json: { title: 'Say "hi", all', password: 'hush' } })
  t.notOk('password' in post)
  t.match(
    (await mock.send('/posts/export.csv')).text,
    new RegExp(`^id,title,status\\n.*\\n"${post.id}","Say ""hi"", all",`, 's'),
  )

  const { json: comment } = await mock.send(`/posts/${post.id}/comments`, { json: { body: 'Nice' } })
  t.strictSame((await mock.send(`/comments?post_id=${post.id}`)).json, [comment])
  t.equal((await mock.send('/posts/999/comments')).status, 404)
  const { json: jake } = await mock.send('/authors/jake')
  t.strictSame([(await mock.send(`/authors/${jake.id}`)).json, (await mock.send('/authors/3')).json.id], [jake, 3])

  const { json: user } = await mock.send('/auth/register', { json: account })
  t.strictSame((await mock.send('/auth/login', { json: account })).json, user)
  t.equal((await mock.send('/auth/login', { json: { ...account, password: 'wrong' } })).status, 401)
  t.strictSame((await mock.send('/auth/me', { headers: { authorization: `Bearer ${user.token}` } })).json, user)
})

t.test('a fixture of the same thing gives the fields and the first items', async (t) => {
  const people = 'users: [{ id: 1, login: imke, city: Oslo, password: valid }]'
  const mock = await serve(t, { 'data/people.yaml': people })
  await generated(mock, [['GET /users/imke'], ['GET /users/jo']])
  t.strictSame((await mock.send('/users/imke')).json, { id: 1, login: 'imke', city: 'Oslo' })
  t.strictSame(Object.keys((await mock.send('/users/jo')).json), ['id', 'login', 'city'])
  t.equal(filesIn(mock.dir)['fixtures/data/people.yaml'], people)
})

t.test('a later run extends what is there, and keeps hand edits', async (t) => {
  const mock = await serve(t)
  await generated(mock, [['GET /books/1'], ['POST /books', { title: 'Mine' }]])
  const seed = pathIn(mock.dir, 'data/seeds/books.yaml')
  await mock.send('/books/50')
  writeFileSync(seed, '# My own\n- { id: 1, title: Edited }\n- { id: 2, title: Second } # keep')
  // A file's own time is coarse, and could be before that of the call.
  utimesSync(seed, new Date(), new Date())
  appendFileSync(join(mock.dir, 'fixtures/collections/books.yaml'), 'required: title\n')
  await mock.reload()
  const before = filesIn(mock.dir)

  const pairs = await generated(mock, [
    ['GET /books/9'],
    ['DELETE /books/2'],
    ['GET /books/2'],
    ['POST /books/1', { title: 'By POST' }],
    ['GET /books/12/reviews'],
  ])
  t.strictSame(pairs.map(({ id, appends }) => [id, appends]).sort(), [
    ['books/post-by-book-id', undefined],
    ['books/reviews/resource', undefined],
    ['seeds/books', true],
  ])
  const after = filesIn(mock.dir)
  for (const [name, text] of Object.entries(before))
    t.equal(name.includes('seeds') ? after[name].slice(0, text.length) : after[name], text)
  t.strictSame((await mock.send('/books')).json.map(({ id }) => id).sort(), [1, 12, 9])
  t.equal((await mock.send('/books/1', { json: { title: 'By POST' } })).json.title, 'By POST')
  t.equal((await mock.send('/books/12/reviews')).json.length, 1)
  t.strictSame(await mock.generate({ write: true, stateful: true }), [])

  writeFileSync(seed, '[{ id: 1, title: 1.50 }] # short')
  await mock.reload()
  await generated(mock, [['GET /books/30']])
  t.match(readFileSync(seed, 'utf8'), /title: 1\.50.*id: 30.*# short/s)
})

t.test('a later run finds the same items at a new path, and words that are no ids', async (t) => {
  const mock = await serve(t)
  await generated(mock, [
    ['POST /hives', { queenName: 'Mine', status: 'active' }],
    ['POST /hives/1/visits', { note: 'Calm' }],
    ['POST /hives/1/archive', {}],
    ['POST /hives/1/unarchive'],
  ])
  const later = await generated(mock, [['GET /visits/70'], ['GET /visits?hiveId=3'], ['GET /hives/stats']])
  t.strictSame(later.map(({ id }) => id).sort(), ['hives/stats/get', 'seeds/visits', 'visits/resource'])
  t.strictSame(await mock.generate({ write: true, stateful: true }), [])
  const { json: visit } = await mock.send('/hives/2/visits', { json: { note: 'Busy' } })
  t.strictSame(visit, { id: 71, note: 'Busy', hiveId: 2 })
  t.strictSame((await mock.send('/visits/71')).json, visit)
  t.strictSame((await mock.send('/hives/2?_embed=visits')).json.visits, [visit])
  t.equal((await mock.send('/hives/stats')).status, 200)
  t.equal((await mock.send('/hives/2/archive', { method: 'POST' })).json.status, 'archived')
  t.equal((await mock.send('/hives/2/unarchive', { method: 'POST' })).json.status, 'active')
  for (const path of ['/hives/99', '/hives/99/visits'])
    t.strictSame((await mock.send(path)).json, { message: 'there is no such hive' })
})

t.test('a description gives the fields, and the operations that were not called', async (t) => {
  const mock = await serve(t, {}, { openapi: SHOP, stateful: true })
  await generated(mock, [['GET /v1/orders/77']])
  t.strictSame((await mock.health()).problems, [])
  fits(t, (await mock.send('/v1/orders/77')).json.order, { id: 77 })
  t.equal((await mock.send('/v1/orders', { json: { order: { amount: 3 } } })).json.order.currency, 'EUR')
  const later = await generated(mock, [['POST /v1/orders/77/cancel'], ['GET /v1/orders/90']])
  t.strictSame(
    later.map(({ id }) => id),
    ['orders/cancel/post', 'seeds/orders'],
  )
  t.equal((await mock.send('/v1/orders/90/cancel', { method: 'POST' })).json.order.status, 'cancelled')
})

t.test('the command hints, previews and writes elsewhere', async (t) => {
  const [dir, out] = [makeProject(t), makeProject(t)]
  const server = await serveBinary(t, [dir])
  await server.send('/orders')
  await server.send('/orders', { json: { total: 3 } })
  t.match((await server.cli('generate', '--dry-run')).stdout, /# The pairs for \/orders remember nothing\. --stateful/)
  t.match(
    (await server.cli('generate', '--stateful', '--dry-run')).stdout,
    /resource\.yaml\n.*seeds\/orders\.yaml\n.*collections\/orders\.yaml\n/s,
  )
  t.match((await server.cli('generate', '--stateful', '--exact')).stderr, /contradict each other/)
  t.notOk(existsSync(join(dir, 'fixtures')))
  await server.cli('generate', '--stateful', '--out', out)
  t.equal((await (await serve(t, {}, { dir: out })).send('/orders')).json.length, 5)
  t.match((await server.cli('generate', '--stateful', '--out', out)).stderr, /nothing was written/)
  t.equal(Object.keys(filesIn(out)).length, 3)
})

t.test('without the flag, a call is answered in its own type, and with no password', async (t) => {
  const mock = await serve(t, { 'data/orders.yaml': '[{ id: 1, note: \'a, "b" <c>\', password: hush }]' })
  const secret = {
    name: 'zoe',
    password: 'hush',
    profile: { age: 3, api_key: 'hush' },
    keys: [{ id: 1, secret: 'hush' }],
  }
  const calls = [
    ['/orders.csv'],
    ['/orders', { headers: { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' } }],
    ['/orders/7', { headers: { accept: 'application/xml' } }],
    ['/join', { json: { name: 'first' } }],
    ['/join', { json: secret }],
    ['/enter', { body: 'user=zoe&password=hush', headers: { 'content-type': 'application/x-www-form-urlencoded' } }],
  ]
  const answers = () => Promise.all(calls.map((call) => mock.send(...call)))
  await answers()
  await mock.generate({ write: true })
  const [csv, html, xml, , joined, entered] = await answers()
  t.strictSame(
    [csv, html, xml].map(({ headers }) => headers['content-type'].split(';')[0]),
    ['text/csv', 'text/html', 'application/xml'],
  )
  t.equal(csv.text, 'id,note\n1,"a, ""b"" <c>"\n')
  t.match(html.text, '<td>a, &quot;b&quot; &lt;c&gt;</td></tr>')
  t.match(xml.text, '<order><id>7</id>')
  t.strictSame({ ...joined.json, id: 0 }, { name: 'zoe', profile: { age: 3 }, keys: [{ id: 1 }], id: 0 })
  t.strictSame(entered.json, { user: 'zoe', id: 1 })
})
