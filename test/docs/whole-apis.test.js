import { createHmac } from 'node:crypto'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { fits } from '../support/fits.js'
import { read } from '../support/manual.js'
import { ROOT } from '../support/project.js'
import { onBothStores } from '../support/redis.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'

const serveExample = (t, name, options) => serve(t, {}, { dir: join(ROOT, 'docs/examples', name), ...options })

t.test('the examples stay short', async (t) => {
  for (const [name, most] of Object.entries({ conduit: 160, payments: 100 })) {
    const files = readdirSync(join(ROOT, 'docs/examples', name), { recursive: true }).filter((file) =>
      /\.\w+$/.test(file),
    )
    const lines = files
      .filter((file) => !file.includes('data'))
      .flatMap((file) => read(`docs/examples/${name}/${file}`).trimEnd().split('\n'))
    t.ok(lines.length <= most, `${name} has ${lines.length} lines`)
    t.strictSame(
      [...files.filter((file) => !file.endsWith('.yaml')), ...lines.filter(({ length }) => length > 120)],
      [],
    )
  }
})

onBothStores(t, (t, emptyStore) => {
  t.test('the blog', async (t) => {
    const mock = await serveExample(t, 'conduit', emptyStore())
    t.strictSame((await mock.health()).problems, [])
    const as = (token) => (method, path, json) =>
      mock.send(`/api${path}`, { method, json, headers: token ? { authorization: `Token ${token}` } : {} })
    const guest = as()
    const signUp = (username, email) => guest('POST', '/users', { user: { username, email, password: 'pw' } })
    const made = await signUp('lin', 'lin@example.com')
    t.strictSame(Object.keys(made.json.user), ['username', 'email', 'bio', 'image', 'token'])
    fits(t, await signUp('lin', 'other@example.com'), {
      status: 422,
      text: '{"errors":{"username":["is already taken"]}}',
    })
    fits(t, await signUp('kim', ''), { status: 422, text: '{"errors":{"email":["is required"]}}' })
    const logIn = (password) => guest('POST', '/users/login', { user: { email: 'ada@example.com', password } })
    t.equal((await logIn('wrong')).status, 403)
    const [lin, ada] = [as(made.json.user.token), as((await logIn('secret123')).json.user.token)]
    t.equal((await lin('PUT', '/user', { user: { bio: 'Hi' } })).json.user.bio, 'Hi')

    const article = { title: 'Hello, World', description: 'd', body: 'b', tagList: ['z', 'engines'], author: 1 }
    const author = { username: 'lin', bio: 'Hi', image: null, following: false }
    const { json } = await lin('POST', '/articles', { article })
    t.has(json.article, { slug: 'hello-world', tagList: ['engines', 'z'], favorited: false, favoritesCount: 0 })
    t.strictSame(json.article.author, author)
    for (const _ of [1, 2])
      t.has((await ada('POST', '/articles/hello-world/favorite')).json.article, { favorited: true, favoritesCount: 1 })
    t.has((await lin('GET', '/articles/hello-world')).json.article, { favorited: false, favoritesCount: 1 })

    const slugs = async (client, query) =>
      (await client('GET', `/articles${query}`)).json.articles.map(({ slug }) => slug)
    t.strictSame(await slugs(guest, '?tag=engines&limit=2'), ['hello-world', 'a-moth-in-the-relay'])
    t.strictSame(await slugs(guest, '?tag=engines&author=lin&favorited=ada'), ['hello-world'])
    t.strictSame(await slugs(guest, '?tag=engines&author=grace&favorited=ada'), [])
    t.equal((await lin('POST', '/profiles/grace/follow')).json.profile.following, true)
    t.strictSame([await slugs(lin, '/feed'), await slugs(ada, '/feed')], [['a-moth-in-the-relay'], []])

    const refused = [
      [guest, 'GET', '/user', 401],
      [guest, 'GET', '/articles/feed', 401],
      [guest, 'DELETE', '/articles/hello-world', 401],
      [guest, 'POST', '/articles/hello-world/favorite', 401],
      [ada, 'DELETE', '/articles/hello-world', 403],
      [ada, 'DELETE', '/articles/nothing', 404],
      [ada, 'POST', '/profiles/nobody/follow', 404],
    ]
    for (const [client, method, path, status] of refused) t.equal((await client(method, path)).status, status, path)

    t.has((await lin('PUT', '/articles/hello-world', { article: { title: 'Bye' } })).json.article, {
      slug: 'bye',
      favoritesCount: 1,
    })
    t.equal(
      (await ada('POST', '/articles/bye/comments', { comment: { body: 'Why?' } })).json.comment.author.username,
      'ada',
    )
    t.equal((await guest('GET', '/articles/bye/comments')).json.comments.length, 1)
    t.equal((await lin('DELETE', '/articles/bye')).status, 200)
    const { writes } = (await mock.history()).at(-1)
    t.strictSame(
      writes.map(({ action, collection }) => `${action} ${collection}`),
      ['remove articles', 'remove favorites', 'remove comments'],
    )
    t.strictSame((await guest('GET', '/tags')).json, { tags: ['engines', 'maths', 'bugs'] })
  })

  t.test('the payment provider', async (t) => {
    const shop = await upstream(t, (_, response) => response.writeHead(shop.seen.length === 1 ? 503 : 200).end())
    const mock = await serveExample(t, 'payments', { variables: { hook_url: shop.url }, ...emptyStore() })
    const post = (path, json, headers) => mock.send(`/v1${path}`, { method: 'POST', json, headers })
    const charge = (amount, key) => post('/charges', { amount, currency: 'eur' }, key && { 'Idempotency-Key': key })

    const answers = await Promise.all([1, 2, 3].map(() => charge(1000, 'k')))
    const { id } = answers[0].json
    t.strictSame(
      answers.map(({ json }) => json.id),
      [id, id, id],
    )
    t.equal((await charge(5, 'k')).json.error.type, 'idempotency_error')
    fits(t, await charge(undefined, 'other'), {
      status: 400,
      text: '{"error":{"code":"parameter_missing","param":"amount"}}',
    })
    await until(() => shop.seen.length === 2, 'the retry')
    const { headers, body } = shop.seen[1]
    const [, time, signature] = /^t=(\d+),v1=(\w+)$/.exec(headers.signature)
    t.equal(signature, createHmac('sha256', 'whsec_test').update(`${time}.${body}`).digest('hex'))
    t.equal(JSON.parse(body).data.object.id, id)

    for (const amount of [2, 3, 4]) await charge(amount)
    const first = (await mock.send('/v1/charges?limit=3')).json
    const second = (await mock.send(`/v1/charges?limit=3&starting_after=${first.data[2].id}`)).json
    t.strictSame(
      [first, second].map(({ data, has_more }) => [data.map(({ amount }) => amount), has_more]),
      [
        [[4, 3, 2], true],
        [[1000], false],
      ],
    )

    const refunds = await Promise.all([1, 2, 3, 4].map(() => post('/refunds', { charge: id, amount: 400 })))
    t.strictSame(refunds.map(({ status }) => status).sort(), [200, 200, 400, 400])
    t.equal((await post('/refunds', { charge: id })).json.amount, 200)
    t.equal((await mock.send(`/v1/charges/${id}`)).json.amount_refunded, 1000)
    t.equal((await post('/refunds', { charge: 'ch_none' })).status, 404)

    const payout = (await post('/payouts', { amount: 9, currency: 'eur' })).json
    t.equal(payout.status, 'pending')
    await mock.clock.advance('2d')
    t.equal((await mock.send(`/v1/payouts/${payout.id}`)).json.status, 'paid')

    await mock.clock.set('2040-01-01')
    const list = (path, key) => mock.send(`/v1/${path}`, { headers: { authorization: key } })
    await Promise.all(Array.from({ length: 100 }, (_, index) => list(index % 2 ? 'charges' : 'payouts', 'busy')))
    await mock.clock.advance('15s')
    fits(t, await list('charges', 'busy'), { status: 429, headers: { 'retry-after': '45' } })
    t.equal((await list('charges', 'calm')).status, 200)
    await mock.clock.advance('45s')
    t.equal((await list('charges', 'busy')).status, 200)
  })
})
