import { once } from 'node:events'
import { get } from 'node:http'
import { text } from 'node:stream/consumers'
import { EventSource } from 'eventsource'
import fc from 'fast-check'
import t from 'tap'
import { fits } from '../../support/fits.js'
import { http2Client } from '../../support/http.js'
import { serveExample, servePairs } from '../../support/serve.js'
import { until } from '../../support/until.js'

/** Gives the response as soon as its head has come. */
async function open(t, url) {
  const request = get(url, { agent: false }).on('error', () => {})
  t.teardown(() => request.destroy())
  const [response] = await once(request, 'response')
  return response.setEncoding('utf8')
}

/** Collects events until the client gives up, or until `count` have come. */
function listen(url, names, count) {
  const source = new EventSource(url)
  const events = []
  return new Promise((resolve) => {
    const finish = () => {
      source.close()
      resolve(events)
    }
    for (const name of names) {
      source.addEventListener(name, ({ type, lastEventId, data }) => {
        if (events.push({ type, id: lastEventId, data }) === count) finish()
      })
    }
    source.onerror = () => source.readyState === source.CLOSED && finish()
  })
}

const ended = (mock) => until(async () => (await mock.history()).find((entry) => entry.duration_ms !== null))

t.test('the example streams tokens as lines of JSON', async (t) => {
  const mock = await serveExample(t)
  const { headers, text } = await mock.send('/assistant/answers', { json: { prompt: 'say "hi"' } })
  fits(t, headers, { 'content-type': 'application/x-ndjson', 'transfer-encoding': 'chunked' })
  t.strictSame(text.trimEnd().split('\n').map(JSON.parse), [
    { token: 'You asked: ' },
    { token: 'say "hi"' },
    { token: '. Good question.' },
    { done: true },
  ])
})

t.test('an EventSource gets the example feed once, and then stops reconnecting', async (t) => {
  const mock = await serveExample(t)
  const events = await listen(`${mock.url}/orders/7/events`, ['status'])
  t.strictSame(
    events.map(({ id, data }) => [id, JSON.parse(data)]),
    ['packed', 'shipped', 'delivered'].map((status, index) => [`${index + 1}`, { order: '7', status }]),
  )
  t.strictSame(
    (await mock.history()).map(({ status }) => status),
    [200, 204],
  )
})

t.test('a chunk arrives before the next is due, and leaving stops the wait', async (t) => {
  const mock = await servePairs(
    t,
    '{request: {path: /s}, response: {stream: [{data: first}, {data: late, delay: 1h}]}}',
  )
  const response = await open(t, `${mock.url}/s`)
  t.strictSame(await once(response, 'data'), ['first'])
  fits(t, await mock.history(), [{ status: 200, duration_ms: null }])
  response.destroy()
  t.match((await ended(mock)).error, /closed before the response was complete/)
})

t.test('chunks keep digits, escape for their type and repeat', async (t) => {
  const mock = await servePairs(
    t,
    `
    - request: { path: /json }
      response: { status: 201, repeat: 2, stream: [{ data: { id: 9007199254740993, price: 10.50 } }] }
    - request: { path: /html }
      response: { headers: { Content-Type: text/html }, stream: [{ data: "<p>{{request.query.q}}" }, { data: é }] }
    - request: { path: /latin }
      response: { headers: { Content-Type: text/plain; charset=iso-8859-1 }, stream: [{ data: é }] }
    - request: { path: /none }
      response: { repeat: 0, stream: [{ data: a }] }
    `,
  )
  const twice = '{"id":9007199254740993,"price":10.50}\n'.repeat(2)
  fits(t, await mock.send('/json'), { status: 201, text: twice })
  fits(t, await http2Client(t, mock.url).send('/json'), { status: 201, text: twice })
  fits(t, await mock.send('/json', { method: 'HEAD' }), { status: 201, text: '' })
  t.equal((await mock.send('/html?q=%3Cb%3E')).text, '<p>&lt;b&gt;é')
  t.strictSame([...(await mock.send('/latin')).bytes], [0xe9])
  t.equal((await mock.send('/none')).text, '')
})

t.test('an open stream sees new state, survives a reload and ends in good order at shutdown', async (t) => {
  const mock = await servePairs(
    t,
    '{request: {path: /s}, response: {repeat: true, stream: [{data: "old:{{state.word}};", delay: 5}]}}',
  )
  const response = await open(t, `${mock.url}/s`)
  let received = ''
  response.on('data', (chunk) => {
    received += chunk
  })
  mock.write({ 'pairs/test.yaml': '{request: {path: /s}, response: {body: new}}' })
  await mock.control('POST', '/reload')
  t.equal((await mock.send('/s')).text, 'new')
  await mock.state.set({ word: 'later' })
  await until(() => received.includes('old:later;'))
  await Promise.all([once(response, 'end'), mock.close()])
  t.equal(response.complete, true)
})

t.test('an endless stream without delays leaves room for other requests', async (t) => {
  const mock = await servePairs(
    t,
    `
    - { request: { path: /busy }, response: { repeat: true, stream: [{ data: x }] } }
    - { request: { path: /blank }, response: { repeat: true, stream: [{ data: "" }] } }
    - { request: { path: /silent }, response: { repeat: true, events: [] } }
    - { request: { path: /ping }, response: { body: pong } }
    `,
  )
  for (const path of ['/busy', '/blank', '/silent']) (await open(t, mock.url + path)).resume()
  t.equal((await mock.send('/ping')).text, 'pong')
  t.strictSame(
    (await mock.history()).map((entry) => entry.duration_ms === null),
    [true, true, true, false],
  )
})

t.test('a client that does not read holds the stream back', async (t) => {
  const data = `{{state.word}}${'.'.repeat(2 ** 18)}`
  const mock = await servePairs(t, `{request: {path: /s}, response: {repeat: 200, stream: [{data: "${data}"}]}}`)
  const response = await open(t, `${mock.url}/s`)
  // Each request takes turns of the event loop, in which an unchecked stream would run to its end.
  for (let turn = 0; turn < 200; turn++) await mock.state.get()
  await mock.state.set({ word: 'late' })
  t.ok((await text(response)).includes('late'))
})

t.test('events are written field by field', async (t) => {
  const mock = await servePairs(
    t,
    `
    request: { path: /e }
    response:
      events:
        - { comment: hello, retry: 1.5s }
        - { event: tick }
        - { id: 0, data: "one\\n two" }
        - { data: [1.0, true] }
    `,
  )
  const { headers, text } = await mock.send('/e', { headers: { origin: 'http://localhost:4200' } })
  fits(t, headers, {
    'content-type': 'text/event-stream',
    'cache-control': 'no-cache',
    'access-control-allow-origin': 'http://localhost:4200',
  })
  t.equal(text, ': hello\nretry: 1500\n\nevent: tick\ndata: \n\nid: 0\ndata: one\ndata:  two\n\ndata: [1.0,true]\n\n')
})

t.test('events resume after Last-Event-ID', async (t) => {
  const mock = await servePairs(
    t,
    `
    - request: { path: /once }
      response: { events: &events [{ id: a, data: 1 }, { id: ü, data: 2 }, { id: "{{request.method}}", data: 3 }] }
    - request: { path: /twice }
      response: { events: *events, repeat: 2 }
    `,
  )
  const after = async (path, id) => {
    const { status, text } = await mock.send(path, { headers: { 'last-event-id': Buffer.from(id).toString('latin1') } })
    return status === 200 ? text.match(/(?<=data: )\d/g).join('') : status
  }
  t.equal(await after('/once', 'a'), '23')
  t.equal(await after('/once', 'ü'), '3')
  t.equal(await after('/once', 'GET'), 204)
  t.equal(await after('/once', 'unknown'), '123')
  t.equal(await after('/twice', 'ü'), '3123')
})

t.test("a request's text cannot add a field or an event", async (t) => {
  const mock = await servePairs(
    t,
    `
    request: { path: /e }
    response:
      events:
        - { comment: "{{request.query.q}}", id: "i{{request.query.q}}", data: "{{request.query.q}}" }
        - { event: "other{{request.query.q}}", data: hidden }
        - { data: end }
    `,
  )
  const pieces = fc.constantFrom('\n', '\r', '\r\n', '\0', ' ', 'data: x', 'id: 9', 'event: message', ':', 'é')
  const texts = fc.array(pieces, { maxLength: 8 }).map((parts) => parts.join(''))
  for (const sent of fc.sample(texts, { seed: 6, numRuns: 40 })) {
    const [first, second] = await listen(`${mock.url}/e?q=${encodeURIComponent(sent)}`, ['message'], 2)
    t.strictSame(
      [first.data, first.id, second.data],
      [sent.replace(/\r\n?/g, '\n'), `i${sent.replace(/[\r\n\0]+/g, ' ')}`, 'end'],
    )
  }
})

t.test('mistakes are found at load', async (t) => {
  const load = (response) => servePairs(t, `{request: {path: /s}, response: ${response}}`)
  await t.rejects(load('{stream: [{delay: 1}]}'), /"data" is missing/)
  await t.rejects(load('{events: [{dat: 1}]}'), /did you mean "data"/)
  await t.rejects(load('{events: [{data: 1, delay: {min: 2, max: 1}}]}'), /min above its max/)
  await t.rejects(load('{stream: [], repeat: -1}'), /"repeat" should be at least 0/)
})
