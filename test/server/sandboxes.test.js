import { Agent } from 'node:http'
import t from 'tap'
import { fits } from '../support/fits.js'
import { onBothStores } from '../support/redis.js'
import { serveExample, withRequests } from '../support/serve.js'

onBothStores(t, (t, emptyStore) => {
  t.test('200 sandboxes run a stateful flow at once, and none sees another', async (t) => {
    const mock = await serveExample(t, { ...emptyStore(), state: { start: 'yes' } })
    const agent = new Agent({ keepAlive: true })
    t.teardown(() => agent.destroy())
    const flow = async (number) => {
      const box = withRequests(await mock.sandbox(`box ${number}`))
      // Half name their sandbox by header, and half by prefix.
      const send = (path, request) =>
        number % 2
          ? box.send(path, { ...request, agent })
          : mock.send(path, { ...request, agent, headers: { 'X-Mock-Sandbox': `box ${number}` } })
      await box.state.set({ number })
      await box.fixtures.put('own', { number })
      await box.pairs.put(`pair-${number}`, {
        request: { path: '/own' },
        response: { imports: [{ path: 'own', as: 'json' }] },
      })
      const statuses = [
        await send('/me'),
        await send('/login', { json: { username: 'one', password: 'valid' } }),
        await send('/me'),
        await send('/reports/sales'),
      ]
      await send('/products', { json: { name: `item ${number}` } })
      await send(`/unknown/${number}`)
      return {
        statuses: statuses.map(({ status }) => status),
        own: (await send('/own')).json,
        created: (await send('/products?offset=3')).json,
        state: await box.state.get(),
        runtime: Object.keys(await box.pairs.list()).filter((id) => id.startsWith('pair-')),
        calls: (await box.history()).length,
        missed: (await box.bucket()).map(({ path }) => path),
      }
    }
    const numbers = Array.from({ length: 200 }, (_, index) => index)
    t.strictSame(
      await Promise.all(numbers.map(flow)),
      numbers.map((number) => ({
        statuses: [401, 200, 200, 503],
        own: { number },
        created: [{ id: 4, name: `item ${number}` }],
        state: { start: 'yes', number, signed_in: 'yes' },
        runtime: [`pair-${number}`],
        calls: 7,
        missed: [`/unknown/${number}`],
      })),
    )
    t.strictSame([await mock.state.get(), await mock.history(), await mock.bucket()], [{ start: 'yes' }, [], []])
    t.equal((await mock.control('GET', '/sandboxes')).json.length, 200)
  })

  t.test('a sandbox begins on first use, keeps its prefix in URLs, and ends on request', async (t) => {
    const mock = await serveExample(t, emptyStore())
    const created = await mock.send('/_sandbox/__proto__/products', { json: {} })
    t.equal(created.headers.location, '/_sandbox/__proto__/products/4')
    const [call] = (await mock.control('GET', '/history', { headers: { 'x-mock-sandbox': '__proto__' } })).json
    t.equal(call.request.path, '/products')
    await mock.reset()
    t.equal((await mock.send(created.headers.location)).status, 200, "the default sandbox's reset leaves the others")
    fits(t, (await mock.control('GET', '/sandboxes')).json, [{ id: '__proto__', last_used: /Z$/ }])
    t.strictSame((await mock.control('DELETE', '/sandboxes/__proto__')).json, { ok: true })
    t.equal((await mock.control('DELETE', '/sandboxes/__proto__')).status, 404)
    t.equal((await mock.send(created.headers.location)).status, 404)
    for (const id of ['', '%00', 'x'.repeat(201)])
      fits(t, await mock.send(`/_sandbox/${id}/users`), { status: 400, text: /a sandbox id is/ })
  })
})
