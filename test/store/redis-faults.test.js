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
