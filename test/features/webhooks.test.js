import t from 'tap'
import { fits } from '../support/fits.js'
import { onBothStores } from '../support/redis.js'
import { servePairs } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'

const settled = (client, count = 1) =>
  until(async () => {
    const history = await client.history()
    return (
      history.length >= count && history.every(({ webhooks }) => webhooks?.every(({ pending }) => !pending)) && history
    )
  })

onBothStores(t, (t, emptyStore) => {
  t.test('webhooks are templated, and their outcomes show in history', async (t) => {
    const receiver = await upstream(t, ({ url }, response) => url !== '/silent' && response.writeHead(202).end())
    const dead = await upstream(t, () => {})
    await dead.stop()
    const mock = await servePairs(
      t,
      `
      request: { path: /pay }
      response:
        body: accepted
        webhooks:
          - { url: "{{request.json.callback}}", headers: { X-Event: paid }, json: { amount: "{{request.json.amount}}" } }
          - { url: "${receiver.url}/text", method: put, delay: 20, body: "for {{request.path}}" }
          - { url: "${receiver.url}/silent", timeout: 50 }
          - { url: "${dead.url}" }
          - { url: "{{request.json.other}}" }`,
      emptyStore(),
    )
    const body = `{"callback":"${receiver.url}/json","amount":10.50,"other":"file:///etc/hosts"}`
    t.equal(
      (await mock.send('/_sandbox/a/pay', { body, headers: { 'content-type': 'application/json' } })).text,
      'accepted',
    )

    const [{ webhooks }] = await settled(await mock.sandbox('a'))
    fits(t, webhooks, [
      { method: 'POST', status: 202 },
      { method: 'PUT', status: 202 },
      { error: 'no answer within 50 ms' },
      { error: /ECONNREFUSED/ },
      { error: /is not an http/ },
    ])
    const seen = Object.fromEntries(receiver.seen.map((request) => [request.url, request]))
    t.strictSame([String(seen['/json'].body), String(seen['/text'].body)], ['{"amount":10.50}', 'for /pay'])
    fits(t, seen['/json'].headers, { 'content-type': 'application/json', 'x-event': 'paid', 'x-mock-sandbox': 'a' })
  })
})

t.test('a pair that calls itself comes to an end', async (t) => {
  const mock = await servePairs(
    t,
    `
    request: {}
    response:
      webhooks: [{ url: "http://{{request.headers.host}}/again", headers: { X-Mockctl-Hops: 0 } }]`,
  )
  await mock.send('/')
  const history = await settled(mock, 6)
  t.equal(history.length, 6)
  fits(t, history.at(-1).webhooks, [{ error: /passed on 5 times/ }])
})
