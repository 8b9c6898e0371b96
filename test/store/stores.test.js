import t from 'tap'
import { fits } from '../support/fits.js'
import { onBothStores } from '../support/redis.js'
import { until } from '../support/until.js'
import '../support/typescript.js'

const { MemoryStore } = await import('../../src/store/memory-store.js')
const { RedisStore } = await import('../../src/store/redis/redis-store.js')
const { increment } = await import('../../src/store/table.js')
const { ExactNumber } = await import('../../src/value/value.js')

const request = (url, content) => ({
  method: 'POST',
  url,
  rawHeaders: ['A', '1'],
  httpVersion: '1.1',
  remoteAddress: '::1',
  content,
})
const call = (url, content) => ({ seq: 0, time: 1, pair: 'p', status: null, request: request(url, content) })
const miss = (url) => ({ seq: 0, time: 1, nearMisses: [], request: request(url) })
const urls = ({ entries }) => entries.map((entry) => entry.request.url)
const stateOf = (store, sandbox) => store.transact(sandbox, (data) => Object.fromEntries(data.state))

onBothStores(t, (t, emptyStore) => {
  async function open(t, settings) {
    const { store: url } = emptyStore()
    const options = { historyLimit: 100, seed: (data) => data.state.set('seeded', 'yes'), ...settings }
    const store = url ? await RedisStore.open(url, options, () => {}) : new MemoryStore(options)
    t.teardown(() => store.close())
    return store
  }

  t.test('sandboxes start from the seed, stay apart, and go back to it', async (t) => {
    const store = await open(t)
    await store.transact('a', (data) => data.state.set('id', new ExactNumber('10.50')).delete('seeded'))
    await store.append('a', 'history', call('/a'))
    t.strictSame(await stateOf(store, 'a'), { id: new ExactNumber('10.50') })
    t.strictSame(await stateOf(store, 'b'), { seeded: 'yes' })
    t.strictSame(urls(await store.read('b', 'history')), [])
    await store.reset('a')
    t.strictSame([await stateOf(store, 'a'), urls(await store.read('a', 'history'))], [{ seeded: 'yes' }, []])
  })

  t.test('steps are atomic, and one that throws spoils no other', async (t) => {
    const store = await open(t)
    const count = async () => store.transact('', (data) => increment(data.counters, 'n'))
    const broken = async () => store.transact('', () => JSON.parse('{'))
    const [first, failed, ...rest] = await Promise.allSettled([count(), broken(), ...Array.from({ length: 49 }, count)])
    t.equal(failed.reason.name, 'SyntaxError')
    t.strictSame(
      [first, ...rest].map(({ value }) => value),
      Array.from({ length: 50 }, (_, index) => index + 1),
    )
  })

  t.test('a peek sees a sandbox as it is, and begins none', async (t) => {
    const store = await open(t, { seed: ({ state }) => state.set('n', 1) })
    await store.transact('there', ({ state }) => void state.set('n', 2))
    const read = ({ state }) => state.get('n')
    t.strictSame([await store.peek('there', read), await store.peek('absent', read)], [2, 1])
    t.strictSame(
      (await store.sandboxes()).map(({ id }) => id),
      ['there'],
    )
  })

  t.test('logs share one sequence, and can be read in part, amended and thinned', async (t) => {
    const store = await open(t)
    const [one, two, three] = [call('/1', Buffer.from([0xe2, 0xe3])), miss('/2'), call('/3')]
    for (const entry of [one, two, three]) await store.append('', entry === two ? 'bucket' : 'history', entry)
    t.ok(one.seq < two.seq && two.seq < three.seq)
    t.strictSame(urls(await store.read('', 'history', { since: one.seq })), ['/3'])
    t.strictSame(urls(await store.read('', 'history', { limit: 1 })), ['/3'])
    t.strictSame(urls(await store.read('', 'history', { limit: 0 })), [])
    store.amend('', Object.assign(one, { status: 201 }))
    fits(t, (await store.read('', 'history')).entries[0], {
      seq: one.seq,
      status: 201,
      request: { content: Buffer.from([0xe2, 0xe3]) },
    })
    await store.remove('', 'history', [one.seq])
    store.amend('', one)
    t.strictSame([urls(await store.read('', 'history')), urls(await store.read('', 'bucket'))], [['/3'], ['/2']])
  })

  t.test('a log keeps its newest entries, and counts the rest', async (t) => {
    const store = await open(t, { historyLimit: 3 })
    await Promise.all(Array.from({ length: 3000 }, (_, index) => store.append('', 'history', call(`/${index}`))))
    const page = await store.read('', 'history')
    t.strictSame([urls(page), page.dropped], [['/2997', '/2998', '/2999'], 2997])
    await store.remove('', 'history')
    t.strictSame([(await store.read('', 'history')).dropped, (await store.health()).dropped], [0, 2997])
  })

  t.test('the byte budget is taken from the largest log', async (t) => {
    const store = await open(t, { byteBudget: 100_000 })
    await store.append('quiet', 'history', call('/kept'))
    for (let index = 0; index < 50; index++)
      await store.append('noisy', 'history', call(`/${index}`, Buffer.alloc(10_000)))
    const noisy = await store.read('noisy', 'history')
    t.ok(noisy.entries.length > 3 && noisy.entries.length < 10)
    t.strictSame([urls(noisy).at(-1), noisy.dropped + noisy.entries.length], ['/49', 50])
    t.strictSame(urls(await store.read('quiet', 'history')), ['/kept'])
  })

  t.test('sandboxes are listed, and end on request or when idle', async (t) => {
    const store = await open(t)
    await store.transact('a', (data) => data.state.clear())
    await stateOf(store, '')
    t.strictSame(
      (await store.sandboxes()).map(({ id }) => id),
      ['a'],
    )
    t.strictSame(
      [await store.endSandbox('a'), await store.endSandbox('a'), await store.endSandbox('')],
      [true, false, false],
    )
    t.strictSame(await stateOf(store, 'a'), { seeded: 'yes' })

    const hasty = await open(t, { idleMs: 30 })
    await hasty.transact('', (data) => data.state.set('kept', true))
    await stateOf(hasty, 'idle')
    await until(async () => (await hasty.sandboxes()).length === 0)
    fits(t, await stateOf(hasty, ''), { kept: true })
  })

  t.test('there is room for 10,000 sandboxes', async (t) => {
    const store = await open(t)
    for (let start = 0; start < 10_000; start += 500) {
      await Promise.all(
        Array.from({ length: 500 }, (_, index) => store.append(`box ${start + index}`, 'bucket', miss('/'))),
      )
    }
    await t.rejects(async () => stateOf(store, 'one more'), { status: 429 })
    await store.endSandbox('box 0')
    t.strictSame(await stateOf(store, 'one more'), { seeded: 'yes' })
  })

  t.test('subscribers hear what has changed', async (t) => {
    const store = await open(t)
    const heard = new Set()
    store.subscribe(({ sandbox, topic }) => heard.add(`${sandbox}: ${topic}`))
    const entry = call('/')
    await store.transact('a b', (data) => data.state.set('k', 1))
    await store.append('a b', 'history', entry)
    store.amend('a b', entry)
    await until(() => heard.has('a b: amended'))
    await store.remove('a b', 'history')
    await until(() => heard.has('a b: removed'))
    t.strictSame(
      [...heard].sort(),
      ['amended', 'appended', 'data', 'removed', 'sandboxes'].map((topic) => `a b: ${topic}`),
    )
  })
})

const REQUEST_FIELDS = ['httpVersion', 'remoteAddress', 'isSecure', 'isForwarded', 'decodedTo', 'clientCert', 'form']

t.test('calls that repeat under load keep their own seq, time and later changes', async (t) => {
  const store = new MemoryStore({ seed() {}, historyLimit: 700 })
  t.teardown(() => store.close())
  const calls = Array.from({ length: 2500 }, (_, n) => ({
    seq: 0,
    time: n,
    request: { method: n % 11 ? 'GET' : 'PUT', url: `/${n % 3}`, rawHeaders: ['a', String(n % 50 === 0)], time: n + 1 },
    transitions: n % 23 ? undefined : { n },
    pair: 'p',
    params: n % 13 ? {} : { id: '1' },
    responseVariants: ['default'],
    status: n % 7 ? 200 : 500,
    duration: n / 10,
    responseHeaders: n % 17 ? {} : { a: 'b' },
    responseBody: String(n % 19 === 0),
  }))
  for (const call of calls) {
    if (call.time % 4 === 0) call.request.content = Buffer.from(String(call.time % 8))
    for (const [index, field] of REQUEST_FIELDS.entries())
      if (call.time % 41 === index * 4) call.request[field] = 'other'
    store.append('', 'history', call)
  }
  calls[2401].notes = { webhooks: [] }
  store.amend('', calls[2401])
  t.equal(JSON.stringify((await store.read('', 'history')).entries), JSON.stringify(calls.slice(-700)))
  t.strictSame((await store.read('', 'history', { since: 2498 })).entries, calls.slice(-2))
})
