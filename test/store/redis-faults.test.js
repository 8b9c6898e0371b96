import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import t from 'tap'
import { run } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { freePort, NEEDS_REDIS, startRedis } from '../support/redis.js'
import { servePairs } from '../support/serve.js'
import { until } from '../support/until.js'

const PAIRS = `
  - { name: quick, request: { path: /quick }, response: {} }
  - { name: slow, request: { path: /slow }, response: { fault: hang } }`

const command = ({ url }, ...words) => run('redis-cli', ['-u', url, ...words.map(String)])

t.test('seq only rises when Redis restarts from an older dump', NEEDS_REDIS, async (t) => {
  const redis = await startRedis(t)
  const [busy, idle] = [
    await servePairs(t, PAIRS, { store: redis.url }),
    await servePairs(t, PAIRS, { store: redis.url }),
  ]
  await busy.send('/quick')
  await command(redis, 'save')
  const leaving = new AbortController()
  const slow = fetch(`${busy.url}/slow`, { signal: leaving.signal }).catch(() => {})
  await busy.verify('slow', { within: '20s' })
  for (let call = 0; call < 3; call++) await busy.send('/quick')
  await redis.stop('SIGKILL')
  await redis.start()
  await until(async () => (await idle.send('/quick')).status === 200)
  await until(async () => (await busy.health()).ok)
  leaving.abort()
  await slow
  await busy.send('/quick')
  t.strictSame(
    (await busy.history()).map(({ seq, id }) => `${seq} ${id}`),
    ['1 quick', '6 quick', '7 quick'],
  )
})

t.test('health gives the cause while Redis is full, read-only or denies channels', NEEDS_REDIS, async (t) => {
  const redis = await startRedis(t)
  const mock = await servePairs(t, PAIRS, { store: redis.url })
  const faults = [
    [['config', 'set', 'maxmemory', 1], ['config', 'set', 'maxmemory', 0], /OOM/],
    [['replicaof', '127.0.0.1', await freePort()], ['replicaof', 'no', 'one'], /READONLY/],
    [['acl', 'setuser', 'default', 'resetchannels'], ['acl', 'setuser', 'default', 'allchannels'], /channel/],
  ]
  for (const [cause, cure, message] of faults) {
    await command(redis, ...cause)
    fits(t, await mock.health(), { ok: false, store_problem: message })
    t.equal((await mock.send('/quick')).status, 503)
    await command(redis, ...cure)
    await until(async () => (await mock.health()).ok)
    t.equal((await mock.send('/quick')).status, 200)
  }
})

t.test('replicas have one signing key after Redis has lost its data', NEEDS_REDIS, async (t) => {
  const redis = await startRedis(t)
  const pairs = `
    - { request: { path: /login }, response: { body: '{{jwt sub="ann"}}' } }
    - { request: { path: /me, jwt: true }, response: {} }`
  const replica = () => servePairs(t, pairs, { store: redis.url })
  const takes = async (checker, issuer) => {
    const headers = { authorization: `Bearer ${(await issuer.send('/login')).text.trim()}` }
    return (await checker.send('/me', { headers })).status === 200
  }
  const first = await replica()
  const losses = {
    'a restart': () => redis.stop('SIGKILL').then(() => redis.start()),
    'a flush': () => command(redis, 'flushall'),
  }
  for (const [loss, lose] of Object.entries(losses)) {
    await lose()
    const next = await replica()
    await t.resolves(
      until(async () => (await takes(next, first)) && takes(first, next)),
      loss,
    )
  }
})

t.test('a load is whole or not at all, wherever the connection breaks', NEEDS_REDIS, async (t) => {
  const redis = await startRedis(t)
  let bytesLeft = Number.POSITIVE_INFINITY
  const relay = createServer((near) => {
    const far = connect(new URL(redis.url).port, '127.0.0.1')
    for (const [one, other] of [
      [near, far],
      [far, near],
    ])
      one.on('error', () => {}).on('close', () => other.destroy())
    far.pipe(near)
    near.on('data', (bytes) => {
      far.write(bytes.subarray(0, Math.max(0, Math.min(bytesLeft, bytes.length))))
      bytesLeft -= bytes.length
      if (bytesLeft < 0) far.end()
    })
  })
  await once(relay.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => relay.close())
  const direct = await servePairs(t, PAIRS, { store: redis.url })
  const relayed = await servePairs(t, PAIRS, { store: `redis://127.0.0.1:${relay.address().port}` })
  const held = async () =>
    [(await direct.state.get()).is, (await direct.history()).length, (await direct.bucket()).length].join()
  await direct.state.set({ is: 'saved' })
  for (let call = 0; call < 40; call++) await direct.send(call % 4 ? '/quick' : '/absent')
  const json = (await direct.control('GET', '/save')).json

  const outcomes = new Set()
  for (const allowed of [0, 1000, 4000, 8000, Number.POSITIVE_INFINITY]) {
    await direct.reset()
    await direct.state.set({ is: 'before' })
    await direct.send('/quick')
    await until(async () => (await relayed.health()).ok)
    bytesLeft = allowed
    const { status } = await relayed.control('POST', '/load', { json })
    bytesLeft = Number.POSITIVE_INFINITY
    outcomes.add(`${status} ${await held()}`)
  }
  t.strictSame([...outcomes], ['503 before,1,0', '200 saved,30,10'])
})
