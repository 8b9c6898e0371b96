import { on, once } from 'node:events'
import t from 'tap'
import { WebSocket } from 'ws'
import { fits } from '../../support/fits.js'
import { http2Client } from '../../support/http.js'
import { serveExample, servePairs } from '../../support/serve.js'
import { until } from '../../support/until.js'

/** `next` gives the next message: text as a string, binary as a Buffer. */
async function connect(t, url, protocols) {
  const socket = new WebSocket(url.replace('http', 'ws'), protocols)
  t.teardown(() => socket.terminate())
  const messages = on(socket, 'message')
  const closed = new Promise((resolve) => socket.on('close', (code, reason) => resolve([code, String(reason)])))
  const [[{ headers }]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')])
  const next = async () => {
    const [bytes, isBinary] = (await messages.next()).value
    return isBinary ? bytes : String(bytes)
  }
  const ask = (message) => {
    socket.send(message)
    return next()
  }
  return { socket, headers, closed, next, ask }
}

async function serveSocket(t, websocket, options) {
  const mock = await servePairs(t, `{request: {path: /ws}, response: {websocket: ${websocket}}}`, options)
  return { mock, ...(await connect(t, `${mock.url}/ws`)) }
}

const ECHO = '{on: [{send: "{{message}}"}]}'

t.test('the example chat greets, answers, moves state and closes, all within its sandbox', async (t) => {
  const mock = await serveExample(t)
  const box = await mock.sandbox()
  const { socket, next, ask, closed } = await connect(t, `${box.url}/chat/tea`)
  t.equal(await next(), '{"type":"welcome","room":"tea"}')
  t.equal(await ask('ping'), 'pong')
  t.equal(await ask('{"type":"say","text":"a \\"b\\" {{uuid}}"}'), '{"type":"said","text":"a \\"b\\" {{uuid}}"}')
  t.match(await ask('{"type":'), /unknown message/)
  socket.send('{"type":"leave"}')
  t.strictSame(await closed, [1000, 'goodbye'])

  t.strictSame(await box.state.get(), { 'room.tea.last_said': 'a "b" {{uuid}}' })
  t.strictSame(await mock.state.get(), {})
  const [entry] = await box.history()
  fits(t, entry, {
    id: 'chat',
    status: 101,
    messages_dropped: 0,
    close: { by: 'server', code: 1000, reason: 'goodbye' },
  })
  t.equal(entry.messages.map(({ direction }) => direction).join(), 'out,in,out,in,out,in,out,in')
  fits(t, entry.messages[1], { data: 'ping', size: 4, rule: 0 })
  fits(t, entry.messages[3], { rule: 1, transitions: { 'room.tea.last_said': 'a "b" {{uuid}}' } })
})

t.test('the first rule that matches answers', async (t) => {
  const { ask, next, socket, mock } = await serveSocket(
    t,
    `{on: [
      {match: 42, send: number},
      {match: {id: 9007199254740993}, send: exact},
      {match: {n: {$gt: 5}}, send: [big, [1, "{{message.n}}"]]},
      {match: {$contains: needle}, send: found},
      {match: [subscribe], send: "to {{message.[1]}}"},
      {match: {$oneOf: [{a: 1}, {b: 2}]}, send: either},
      {match: slow, delay: 30, send: slow}]}`,
  )
  t.equal(await ask('42'), 'number')
  t.equal(await ask('{"id":9007199254740993}'), 'exact')
  t.strictSame([await ask('{"n":10.50}'), await next()], ['big', '[1,10.50]'])
  t.equal(await ask('{"in":"a needle"}'), 'found')
  t.equal(await ask('["subscribe","news"]'), 'to news')
  t.equal(await ask('{"b":2}'), 'either')
  socket.send('{"id":9007199254740992}')
  socket.send('slow')
  t.strictSame([await ask('42'), await next()], ['slow', 'number'], 'replies keep their order')
  const [{ messages }] = await mock.history()
  t.equal(messages.find(({ data }) => data.endsWith('992}')).rule, null)
})

t.test('binary messages are echoed and logged unchanged', async (t) => {
  const { ask, mock } = await serveSocket(t, ECHO)
  const bytes = Buffer.from('e2e3cfd3', 'hex')
  t.strictSame(await ask(bytes), bytes)
  fits(t, (await mock.history())[0].messages, [{ data_base64: '4uPP0w==' }, { data_base64: '4uPP0w==' }])
})

t.test('a flood is answered in full, and history keeps a bounded part', async (t) => {
  const { socket, next, ask, mock } = await serveSocket(t, ECHO)
  const sent = Array.from({ length: 5000 }, (_, index) => `m${index}`)
  for (const message of sent) socket.send(message)
  const received = []
  while (received.length < sent.length) received.push(await next())
  t.equal(received.join(), sent.join())
  await ask(`x${'é'.repeat(5000)}`)
  socket.close(4001, 'done')
  const entry = await until(async () => (await mock.history()).find(({ close }) => close))
  fits(t, entry, { messages_dropped: 9802, close: { by: 'client', code: 4001, reason: 'done' } })
  t.equal(entry.messages.length, 200)
  fits(t, entry.messages.at(-1), { size: 10_001, data: `x${'é'.repeat(2047)}` })
})

t.test('transitions are atomic across sockets, and their keys are known', async (t) => {
  const counter = '{on: [{transitions: {count: "{{add state.count 1}}", mood: busy}, send: "{{state.count}}"}]}'
  const { mock } = await serveSocket(t, counter, { state: { count: 0 } })
  const clients = await Promise.all(Array.from({ length: 9 }, () => connect(t, `${mock.url}/ws`)))
  const counts = await Promise.all(clients.map(({ ask }) => ask('go')))
  t.equal(counts.sort().join(''), '123456789')
  t.match((await mock.control('PUT', '/state?mood=bussy')).text, /did you mean \\"busy/)
})

t.test('history cuts a long transition short, and the state keeps all of it', async (t) => {
  const { ask, mock } = await serveSocket(t, '{on: [{transitions: {last: "{{message}}"}, send: ok}]}')
  await ask('x'.repeat(10_000))
  t.equal((await mock.history())[0].messages[0].transitions.last.length, 4096)
  t.equal((await mock.state.get()).last.length, 10_000)
})

t.test('a last message before leaving still counts', async (t) => {
  const { socket, mock } = await serveSocket(t, '{on: [{delay: 1h, transitions: {last: "{{message}}"}}]}')
  socket.send('one')
  socket.send('two')
  socket.close()
  t.ok(await until(async () => (await mock.state.get()).last === 'two'))
})

t.test('close takes true, a code, or a reason that is cut to fit', async (t) => {
  const rules = '{on: [{match: a, close: true}, {match: b, close: 4000}, {close: {reason: "{{message}}"}}]}'
  const { mock } = await serveSocket(t, rules)
  const closing = async (message) => {
    const { socket, closed } = await connect(t, `${mock.url}/ws`)
    socket.send(message)
    return closed
  }
  t.strictSame(await closing('a'), [1000, ''])
  t.strictSame(await closing('b'), [4000, ''])
  t.strictSame(await closing('é'.repeat(100)), [1000, 'é'.repeat(61)])
  await t.rejects(serveSocket(t, '{on: [{close: 1005}]}'), /should be a close code/)
  await t.rejects(serveSocket(t, '{on: [{match: {$regex: "("}}]}'), /\$regex is not valid/)
})

t.test('a reply that fails closes with 1011 and leaves the state alone', async (t) => {
  const { socket, closed, mock } = await serveSocket(t, '{on: [{transitions: {a: 1}, send: "{{faker message}}"}]}')
  socket.send('no.such')
  fits(t, await closed, [1011, /no\.such/])
  t.strictSame(await mock.state.get(), {})
  t.match((await mock.history())[0].error, /no\.such/)
})

t.test('a message over the body limit closes with 1009', async (t) => {
  const { socket, closed } = await serveSocket(t, ECHO, { maxBody: '1kb' })
  socket.send('x'.repeat(2000))
  t.equal((await closed)[0], 1009)
})

t.test('a socket survives a reload, and is told of shutdown', async (t) => {
  const { ask, closed, mock } = await serveSocket(t, ECHO)
  mock.write({ 'pairs/test.yaml': '{request: {path: /other}, response: {}}' })
  await mock.control('POST', '/reload')
  t.equal(await ask('still here'), 'still here')
  await mock.close()
  t.strictSame(await closed, [1001, 'the server is shutting down'])
})

t.test('the handshake is a request like any other', async (t) => {
  const mock = await servePairs(
    t,
    `
    - request: { path: /ws }
      responses:
        default: { websocket: {}, headers: { Sec-WebSocket-Protocol: [v2, v3], X-Echo: "{{request.query.q}}" } }
        denied: { condition: request.query.token == "bad", status: 401 }
    - { request: { path: /any }, response: { websocket: {} } }
    - { request: { path: /echo }, response: { body: "{{request.body}}" } }
    `,
  )
  const { socket, headers } = await connect(t, `${mock.url}/ws?q=a%0D%0AX-Evil:%201`, ['v1', 'v2'])
  t.equal(socket.protocol, 'v2')
  fits(t, headers, { 'x-echo': 'a%0D%0AX-Evil: 1', 'x-evil': undefined })
  t.equal((await connect(t, `${mock.url}/any`, ['v1', 'v2'])).socket.protocol, 'v1')
  await t.rejects(connect(t, `${mock.url}/ws?token=bad`), /401/)
  await t.rejects(connect(t, `${mock.url}/nowhere`), /404/)

  fits(t, await mock.send('/ws'), { status: 426, headers: { upgrade: 'websocket' } })
  fits(t, await http2Client(t, mock.url).send('/ws'), { status: 426 })
  const keyless = await mock.send('/ws', { headers: { connection: 'Upgrade', upgrade: 'websocket' } })
  fits(t, keyless, { status: 400, text: /Sec-WebSocket-Key/ })
  const h2c = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' }
  fits(t, await mock.send('/echo', { body: 'hello', headers: h2c }), { status: 200, text: 'hello' })
})
