import { createClient } from 'redis'
import t from 'tap'
import { mockctl, serveBinary, spawnBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { makeProject, ROOT } from '../support/project.js'
import { NEEDS_REDIS, startRedis } from '../support/redis.js'
import { serve, serveExample, withRequests } from '../support/serve.js'
import { until } from '../support/until.js'

async function twoReplicas(t) {
  const redis = await startRedis(t)
  const replicas = await Promise.all(
    [1, 2].map(() => serveBinary(t, [ROOT, '--store', redis.url, '--no-watch', '--quiet'])),
  )
  let turn = 0
  return { redis, replicas, next: () => replicas[turn++ % 2] }
}

t.test('two replicas act as one', NEEDS_REDIS, async (t) => {
  const { redis, replicas, next } = await twoReplicas(t)

  t.test('through a stateful flow whose requests alternate', async (t) => {
    const follower = spawnBinary(t, ['history', '--follow', '--json', '--url', replicas[0].url])
    t.equal((await next().send('/me')).status, 401)
    t.equal((await next().send('/login', { json: { username: 'one', password: 'valid' } })).status, 200)
    t.equal((await next().send('/me')).status, 200)
    const reports = [
      await next().send('/reports/sales'),
      await next().send('/reports/sales'),
      await next().send('/reports/sales'),
    ]
    t.strictSame(
      reports.map(({ status }) => status),
      [503, 503, 200],
    )
    fits(t, await next().cli('verify', 'reports/sales', '--times', '3'), { code: 0 })

    const created = await next().send('/products', {
      body: '{"name":"Kettle","price":10.50}',
      headers: { 'content-type': 'application/json' },
    })
    t.equal((await next().send(created.headers.location)).text, '{"id":4,"name":"Kettle","price":10.50}')

    await next().control('PUT', '/fixtures/extra', { body: 'word: hello' })
    await next().control('PUT', '/pairs/word', {
      body: 'request: { path: /word }\nresponse: { imports: [{ path: extra, as: json }] }',
    })
    t.equal((await next().send('/word')).json.word, 'hello')
    t.equal((await next().send('/_sandbox/other/word')).status, 404)
    t.equal((await next().control('GET', '/sandboxes')).json[0].id, 'other')
    t.equal((await next().send('/_sandbox/other/_control/bucket')).json[0].path, '/word')

    const [here, there] = [await next().control('GET', '/history'), await next().control('GET', '/history')]
    t.equal(here.json.length, 9)
    t.equal(here.text, there.text)
    await until(() => follower.output().split('\n').length === 10, 'the events of both replicas')

    await next().control('POST', '/reset')
    t.strictSame([(await next().send('/me')).status, (await next().send('/word')).status], [401, 404])
  })

  t.test('when 100 requests race, exactly one sees the old state', async (t) => {
    for (const cart of [1, 2, 3]) {
      const answers = await Promise.all(
        Array.from({ length: 100 }, () => next().send(`/carts/${cart}/payment`, { method: 'POST' })),
      )
      t.strictSame(
        [201, 409].map((wanted) => answers.filter(({ status }) => status === wanted).length),
        [1, 99],
      )
    }
    t.equal((await next().control('POST', '/verify', { json: { pair: 'carts/pay' } })).json.count, 300)
  })

  t.test('an answer takes one trip to Redis, with its history entry and its coverage', async (t) => {
    const client = await createClient({ url: redis.url }).connect()
    t.teardown(() => client.destroy())
    const scriptsRun = async () => Number(/cmdstat_evalsha:calls=(\d+)/.exec(await client.info('commandstats'))[1])
    const pay = (cart) => replicas[0].send(`/_sandbox/trips/carts/${cart}/payment`, { method: 'POST' })
    await pay(0)

    const before = await scriptsRun()
    for (let cart = 1; cart <= 50; cart++) await pay(cart)
    const trips = (await scriptsRun()) - before
    // The replicas' own upkeep may add a few.
    t.ok(trips >= 50 && trips < 75, `${trips} scripts for 50 answers`)
    t.equal((await replicas[1].send('/_sandbox/trips/_control/history')).json.length, 51)
  })

  t.test('a replica that is far behind catches up', async (t) => {
    for (let step = 0; step < 80; step++) await replicas[0].control('PUT', `/state?step=${step}`)
    t.equal((await replicas[1].control('GET', '/state')).json.step, '79')
  })

  t.test('both list runtime pairs alike, and agree on one that a fixture has broken', async (t) => {
    const [one, two] = replicas
    const many = Array.from({ length: 600 }, (_, index) => ({
      name: `p${index}`,
      request: { path: `/p${index}` },
      response: { body: 'x'.repeat(99) },
    }))
    await one.control('POST', '/pairs', { json: many })
    await one.control('PUT', '/fixtures/word', { json: { a: 1 } })
    await one.control('PUT', '/pairs/word', {
      body: 'request: { path: /word }\nresponse: { imports: [{ path: word.a, as: json }] }',
    })
    await one.send('/word')
    fits(t, (await one.control('PUT', '/fixtures/word', { json: {} })).json.warnings, [
      /^runtime pair word: the path "word.a" leads nowhere/,
    ])
    t.strictSame([(await one.send('/word')).status, (await two.send('/word')).status], [404, 404])
    t.equal((await one.control('GET', '/pairs')).text, (await two.control('GET', '/pairs')).text)
  })

  t.test('large bodies are no outage', async (t) => {
    const answers = await Promise.all(
      Array.from({ length: 6 }, () => next().send('/carts/big/payment', { body: Buffer.alloc(10 * 2 ** 20) })),
    )
    t.strictSame(answers.map(({ status }) => status).sort(), [201, 409, 409, 409, 409, 409])
  })

  t.test('seq goes on rising after Redis has lost its data', async (t) => {
    const client = await createClient({ url: redis.url }).connect()
    t.teardown(() => client.destroy())
    const call = async () => {
      await replicas[0].send('/users')
      return (await replicas[0].control('GET', '/history?limit=1')).json[0].seq
    }
    const before = await call()
    await client.flushAll()
    t.ok((await call()) > before)
  })

  t.test('every key carries the prefix and the format version', async (t) => {
    const client = await createClient({ url: redis.url }).connect()
    t.teardown(() => client.destroy())
    t.strictSame([...new Set((await client.keys('*')).map((key) => key.slice(0, 11)))], ['mockctl:v1:'])
  })
})

t.test('replicas with one directory share their uploads', NEEDS_REDIS, async (t) => {
  const { url: store } = await startRedis(t)
  const dir = makeProject(t, {
    'pairs/mounts.yaml': `
      - { request: { path: /tus }, response: { tus: { directory: kept } } }
      - { request: { path: /files }, response: { uploads: { directory: kept } } }`,
  })
  const [one, two] = await Promise.all([1, 2].map(() => serve(t, {}, { dir, store })))
  const pathOf = (url) => url.replace(/^http:\/\/[^/]+/, '')
  const tus = { 'tus-resumable': '1.0.0', 'content-type': 'application/offset+octet-stream' }
  const created = await one.send('/tus', { body: 'ab', headers: { ...tus, 'upload-length': 4 } })
  const upload = pathOf(created.headers.location)
  await two.send(upload, { method: 'PATCH', body: 'cd', headers: { ...tus, 'upload-offset': 2 } })
  t.equal((await one.send(upload)).text, 'abcd')

  const { url } = (await one.send('/files/presign?method=put')).json
  const put = await two.send(pathOf(url), { method: 'PUT', body: 'direct' })
  t.equal((await one.send(pathOf(put.headers.location))).text, 'direct')
})

t.test('without Redis there is a 503, and service returns by itself', NEEDS_REDIS, async (t) => {
  const redis = await startRedis(t)
  const mock = await serveExample(t, { store: redis.url })
  const isServing = async () => (await mock.send('/users/1')).status === 404
  await mock.state.set({ user_one: 'missing' })

  await redis.stop()
  fits(t, await mock.send('/users/1'), { status: 503, text: /^Redis at 127.0.0.1:\d+ is out of service/ })
  await t.rejects(mock.state.set({ lost: true }), { status: 503 })
  fits(t, await mock.health(), { ok: false, store_problem: /out of service/ })
  const late = await serveExample(t, { store: redis.url })

  await redis.start()
  await until(isServing)
  await until(async () => (await late.health()).ok)
  t.strictSame(await late.state.get(), { user_one: 'missing' })
  const box = withRequests(await late.sandbox())
  await Promise.all([box.verify('users/show', { within: '20s' }), box.send('/users/1')])

  redis.signal('SIGSTOP')
  fits(t, await mock.send('/users/1'), { status: 503, text: /does not answer/ })
  redis.signal('SIGCONT')
  await until(isServing)
})

t.test('a store that is no Redis URL is refused', async (t) => {
  fits(t, await mockctl([ROOT, '-P', '0', '--store', 'mysql://localhost']), {
    code: 2,
    stderr: /--store takes a URL such as redis:/,
  })
})
