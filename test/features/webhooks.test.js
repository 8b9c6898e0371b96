import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { fits } from '../support/fits.js'
import { makeProject } from '../support/project.js'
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

  t.test('a webhook is retried with the same body until it gets a 2xx or has no tries left', async (t) => {
    const answers = ['drop', 302, 204]
    const receiver = await upstream(t, ({ url }, response) => {
      const answer = url === '/flaky' ? answers.shift() : 500
      return answer === 'drop' ? response.destroy() : response.writeHead(answer).end()
    })
    const mock = await servePairs(
      t,
      `
      request: { path: /pay }
      response:
        webhooks:
          - { url: "${receiver.url}/flaky", body: "{{uuid}}", retry: { times: 5, backoff: 5 } }
          - { url: "${receiver.url}/down", retry: { times: 2, backoff: 0 } }
          - { url: "${receiver.url}/once", retry: 0 }`,
      emptyStore(),
    )
    await mock.send('/pay')
    const [{ webhooks }] = await settled(mock)
    fits(t, webhooks, [
      { status: 204, attempts: [{ error: /hang up/ }, { status: 302 }, { status: 204 }] },
      { status: 500, attempts: [{ status: 500 }, { status: 500 }, { status: 500 }] },
      { status: 500, attempts: undefined },
    ])
    const bodies = receiver.seen.filter(({ url }) => url === '/flaky').map(({ body }) => String(body))
    t.strictSame([bodies.length, new Set(bodies).size, bodies[0].length], [3, 1, 36])
  })

  t.test("retries end with a reset or the sandbox's end", async (t) => {
    const held = []
    const receiver = await upstream(t, (_request, response) => void held.push(response))
    const logFile = join(makeProject(t), 'log')
    const mock = await servePairs(
      t,
      `{ request: {}, response: { webhooks: [{ url: "${receiver.url}", retry: { times: 3, backoff: 0 } }] } }`,
      { ...emptyStore(), logFile },
    )
    const sandbox = await mock.sandbox('a')
    await Promise.all([mock.send('/'), mock.send('/_sandbox/a/')])
    await until(() => held.length === 2)
    await Promise.all([mock.reset(), sandbox.close()])
    for (const response of held) response.writeHead(503).end()
    await until(() => readFileSync(logFile, 'utf8').match(/not sent: the sandbox has been reset/g)?.length === 2)
    t.equal(receiver.seen.length, 2)
  })
})

t.test('a condition sees the status that was sent, and the state of its own call', async (t) => {
  const receiver = await upstream(t, (_request, response) => response.end())
  const held = []
  const api = await upstream(t, (_request, response) => void held.push(response))
  const mock = await servePairs(
    t,
    `
    request: { path: /pay }
    let: { amount: "{{request.json.amount}}", bad: '{{jwt expires=request.method}}' }
    response:
      proxy: ${api.url}
      transitions: { step: paying }
      webhooks:
        - { url: "${receiver.url}/paid", condition: "response.status < 400 && step == :paying" }
        - { url: "${receiver.url}/large", condition: "amount > 100" }
        - { url: "${receiver.url}/broken", condition: "response.status == 201", delay: "{{request.method}}" }
        - { url: "${receiver.url}/unknown", condition: "response.status == 201 && bad" }`,
  )
  for (const [status, amount] of [
    [400, 500],
    [201, 5],
  ]) {
    const paying = mock.send('/pay', { json: { amount } })
    await until(() => held.length > 0)
    await mock.state.set({ step: 'other' })
    held.pop().writeHead(status).end()
    t.equal((await paying).status, status)
  }
  const [refused, accepted] = await settled(mock, 2)
  fits(t, refused.webhooks, [{ url: /large$/, status: 200 }])
  fits(t, accepted.webhooks, [
    { url: /paid$/, status: 200 },
    { url: /broken$/, error: /^not sent: .*the delay should be/ },
    { url: /unknown$/, error: /^not sent: .*expires/ },
  ])
  t.strictSame(receiver.seen.map(({ url }) => url).sort(), ['/large', '/paid'])
  const mistaken = '{ request: {}, response: { webhooks: [{ url: "http://localhost", condition: response.code }] } }'
  await t.rejects(servePairs(t, mistaken), /did you mean "response.status"/)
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
