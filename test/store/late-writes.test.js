import { once } from 'node:events'
import { request } from 'node:http'
import t from 'tap'
import WebSocket from 'ws'
import { onBothStores } from '../support/redis.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'

const FILES = {
  'fixtures/scripts/waits.js': `
    export default async ({ request }) => {
      await fetch(request.query.gate)
      return { body: 'done', transitions: { late: true } }
    }`,
  'fixtures/scripts/order.js': `
    export default ({ request }) => ({ transitions: { last: Number(request.query.id), $global: { seen: true } } })`,
  'pairs/all.yaml': `
    - { request: { path: /waits }, response: { script: waits.js, webhooks: [{ url: "{{request.query.gate}}/hook" }] } }
    - { name: posted, request: { path: /posted, body: whole }, response: { transitions: { late: true } } }
    - request: { path: /socket }
      response: { websocket: { on: [{ transitions: { late: true }, send: "{{state.late}} {{state.fresh}}" }] } }
    - request: { path: /order }
      scope: orders
      response:
        script: order.js
        headers: { Location: "/orders/{{state.last}}" }
        webhooks: [{ url: "{{request.query.to}}/{{request.query.id}}", body: "{{add state.last 0}}" }]`,
}

onBothStores(t, (t, store) => {
  for (const ending of ['reset', 'close']) {
    t.test(`nothing that began before a sandbox's ${ending} writes after it`, async (t) => {
      const mock = await serve(t, FILES, store())
      const box = await mock.sandbox('box')
      const held = []
      const gate = await upstream(t, (_request, response) => held.push(response))
      const waiting = fetch(`${box.url}/waits?gate=${gate.url}`)
      const socket = new WebSocket(`${box.url}/socket`)
      t.teardown(() => socket.terminate())
      const posting = request(`${box.url}/posted`, { method: 'POST', headers: { expect: '100-continue' } })
      await Promise.all([once(socket, 'open'), once(posting, 'continue'), until(() => held.length === 1)])
      const verifying = box.verify('posted', { within: 150 }).catch(({ name }) => name)
      await box.history()

      await box[ending]()
      if (ending === 'reset') await box.state.set({ fresh: 'read' })
      held[0].end()
      t.equal(await (await waiting).text(), 'done', 'the call is still answered')
      socket.send('hello')
      t.equal(String((await once(socket, 'message'))[0]), ending === 'reset' ? 'true read' : 'true ')
      const [answer] = await once(posting.end('whole'), 'response')
      t.equal(answer.resume().statusCode, 200)
      t.equal(await verifying, 'VerificationError')

      t.strictSame(
        (await mock.sandboxes()).map(({ id }) => id),
        ending === 'reset' ? ['box'] : [],
      )
      t.strictSame([await box.state.get(), await box.history()], [ending === 'reset' ? { fresh: 'read' } : {}, []])
      t.equal(gate.seen.length, 1, 'and its webhook is not sent')
    })
  }

  t.test("a pair's headers and webhooks see what its script set in this call", async (t) => {
    const mock = await serve(t, FILES, store())
    const hooks = await upstream(t, (_request, response) => response.end())
    const ids = ['1', '2', '3', '4', '5']
    const answers = await Promise.all(ids.map((id) => mock.send(`/order?id=${id}&to=${hooks.url}`)))
    t.strictSame(
      answers.map(({ headers }) => headers.location),
      ids.map((id) => `/orders/${id}`),
    )
    await until(() => hooks.seen.length === ids.length)
    t.strictSame(
      hooks.seen.map(({ url, body }) => `${url} ${body}`).sort(),
      ids.map((id) => `/${id} ${id}`),
    )
    t.strictSame(Object.keys(await mock.state.get()).sort(), ['orders.last', 'seen'])
  })
})
