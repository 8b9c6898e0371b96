import { gzipSync } from 'node:zlib'
import t from 'tap'
import { fits } from '../support/fits.js'
import { onBothStores } from '../support/redis.js'
import { serve } from '../support/serve.js'

const FILES = {
  'data/notes.yaml': '[{ id: 1, text: a }, { id: 2, text: b }]',
  'pairs/all.yaml': `
    - { name: echo, request: { path: /echo }, response: { json: { said: "{{request.json.say}}" } } }
    - { name: broken, request: { path: /broken }, response: { fault: reset } }
    - { name: notes, request: { path: /notes }, response: { resource: { from: notes } } }
    - { name: carts, request: { path: /users/:user/cart }, response: { resource: {} } }
  `,
}

onBothStores(t, (t, emptyStore) => {
  t.test('a request is sent again as it came, to its own sandbox', async (t) => {
    const mock = await serve(t, FILES, emptyStore())
    const box = (method, path, json) => mock.send(`/_sandbox/a/_control${path}`, { method, json })
    const resend = async (seq) => (await box('POST', '/resend', { seq })).json
    const headers = { host: 'api.test', cookie: 'a=1', 'content-type': 'application/json', 'content-encoding': 'gzip' }
    await mock.send('/_sandbox/a/echo?x=%20', { headers, body: gzipSync('{"say":"hi"}') })
    await mock.send('/_sandbox/a/broken').catch(() => {})
    await mock.send('/_sandbox/a/late', { body: Buffer.from([0xff, 0]) })
    const [call, broken] = (await box('GET', '/history')).json
    const [miss] = (await box('GET', '/bucket')).json

    const { entry } = await resend(call.seq)
    fits(t, entry, {
      id: 'echo',
      status: 200,
      request: { host: 'api.test', url: '/echo?x=%20', cookies: { a: '1' } },
    })
    t.equal(entry.response.body, '{"said":"hi"}')
    t.ok(entry.seq > miss.seq)
    t.equal((await resend(broken.seq)).entry.fault, 'reset')
    fits(t, (await resend(miss.seq)).entry, { path: '/late', request: { body_base64: '/wA=' } })
    await box('PUT', '/pairs/late', { request: { path: '/late' }, response: { status: 202 } })
    t.equal((await resend(miss.seq)).entry.status, 202)
    t.match((await resend(999)).error, /has the seq 999/)
    t.strictSame(await mock.history(), [])
  })

  t.test('resources list their collections, and what differs from the seed', async (t) => {
    const mock = await serve(t, FILES, emptyStore())
    const listed = async (query = '') => (await mock.control('GET', `/resources${query}`)).json
    t.strictSame(
      (await listed()).map(({ name, count }) => [name, count]),
      [
        ['/users/*/cart', 0],
        ['notes', 2],
      ],
    )
    await mock.send('/notes', { json: { text: 'c' } })
    await mock.send('/notes/1', { method: 'PATCH', json: { text: 'z' } })
    await mock.send('/notes/2', { method: 'DELETE' })
    await mock.send('/users/7/cart', { json: {} })
    const [cart, notes] = await listed()
    fits(t, cart, { name: '/users/7/cart', count: 1, pairs: ['carts'] })
    t.strictSame([notes.created, notes.updated, notes.deleted], [['3'], ['1'], ['2']])
    const [{ items }] = await listed(`?id=${encodeURIComponent(notes.id)}`)
    t.strictSame(items, (await mock.send('/notes')).json)
  })
})

t.test('the archive has calls and misses, and masks credentials unless it is asked not to', async (t) => {
  const mock = await serve(t, FILES)
  const token = 'tok_5f2c9a7e41b8d306'
  await mock.send(`/echo?page=2&access_token=${token}`, {
    json: { say: 'hi', password: 'correct horse' },
    headers: { authorization: `Bearer ${token}` },
  })
  await mock.send('/nowhere')
  const { text, json } = await mock.control('GET', '/har')
  t.notMatch(text, /tok_5f2c|correct horse/)
  fits(t, json.log, {
    version: '1.2',
    entries: [
      {
        request: { method: 'POST', url: `${mock.url}/echo?page=2&access_token=REDACTED` },
        response: { status: 200, content: { text: '{"said":"hi"}' } },
      },
      { request: { url: `${mock.url}/nowhere` }, response: { status: 404 }, _pair: null },
    ],
  })
  t.match((await mock.control('GET', '/har?keep_secrets')).text, token)
})
