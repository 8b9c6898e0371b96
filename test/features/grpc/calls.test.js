import { once } from 'node:events'
import grpc from '@grpc/grpc-js'
import { fromJSON } from '@grpc/proto-loader'
import protobuf from 'protobufjs'
import t from 'tap'
import { fits } from '../../support/fits.js'
import { call, ordersClient, problemsOf, serveShop } from '../../support/grpc.js'
import { http2Client } from '../../support/http.js'
import { serve, serveExample } from '../../support/serve.js'
import { until } from '../../support/until.js'

const pair = (name, method, request, response) =>
  `- { name: ${name}, request: { grpc: shop.Orders/${method}, ${request} }, response: { ${response} } }\n`

t.test('the example answers, and follows the state of its sandbox', async (t) => {
  const mock = await serveExample(t)
  const client = ordersClient(t, mock)
  const { messages } = await call(client, 'Get', { id: 7 })
  t.strictSame(messages, [{ id: '7', name: 'Tea', placedAt: { seconds: '1896091200' } }])
  await (await mock.sandbox('a')).state.set({ order: 'gone' })
  const gone = await call(client, 'Get', { id: 7 }, { metadata: { 'x-mock-sandbox': 'a' } })
  fits(t, gone, { status: 'NOT_FOUND', details: 'no such order' })
  t.equal(gone.headers, undefined, 'the status comes alone, so that a client may retry')
  t.equal((await call(client, 'Get', { id: 7 })).status, 'OK')
  await mock.force('orders/*', { status: 503 })
  fits(t, await call(client, 'Get', { id: 7 }), { status: 'UNAVAILABLE', details: 'Service Unavailable' })
})

t.test('messages keep 64-bit numbers and well-known types, both ways', async (t) => {
  const mock = await serveShop(
    t,
    `
    - { request: { grpc: shop.Orders/Echo }, response: { grpc: { message: "{{request.json}}" } } }
    - request: { grpc: shop.Orders/Get, json: { id: 9007199254740993 } }
      response:
        grpc:
          message:
            id: -9223372036854775808
            serial: 18446744073709551615
            weight: 0.10
            photo: aGk=
            size: LARGE
            stock_by_shop: { york: 9007199254740993 }
            gift: false
            placedAt: 2030-01-31T13:00:00.123456789+01:00
            wait: 1.5s
            extra: { a: [1.50, null] }
            limit: 9007199254740995
            payload: { "@type": type.googleapis.com/other.Note, count: 9007199254740997 }
    `,
    { 'fixtures/protos/other.proto': 'syntax = "proto3"; package other; message Note { int64 count = 1; }' },
  )
  const client = ordersClient(t, mock)
  t.equal((await call(client, 'Get', { id: '9007199254740992' })).status, 'UNIMPLEMENTED')
  const [order] = (await call(client, 'Get', { id: '9007199254740993' })).messages
  fits(t, order, { id: '-9223372036854775808', serial: '18446744073709551615', placedAt: { nanos: 123456789 } })
  t.strictSame((await call(client, 'Echo', order)).messages, [order])
  t.strictSame((await mock.history()).at(-1).request.json, {
    id: '-9223372036854775808',
    serial: '18446744073709551615',
    weight: 0.1,
    photo: 'aGk=',
    size: 'LARGE',
    stockByShop: { york: '9007199254740993' },
    gift: false,
    placedAt: '2030-01-31T12:00:00.123456789Z',
    wait: '1.500s',
    extra: { a: [1.5, null] },
    limit: '9007199254740995',
    payload: { '@type': 'type.googleapis.com/other.Note', count: '9007199254740997' },
  })
})

t.test('patterns, conditions and templates take any spelling, and see defaults', async (t) => {
  const named = (name, json) => pair(name, 'Get', `json: ${json}`, `grpc: { message: { name: ${name} } }`)
  const mock = await serveShop(
    t,
    named('text', '{ id: "1" }') +
      named('range', '{ id: { $gt: 100 } }') +
      named('choice', '{ id: { $oneOf: [2, "3"] }, page: 0 }') +
      named('snake', '{ customer_name: Ada, size: 2 }') +
      named('exact', '{ $exact: { id: 4, page: 0 } }') +
      `- request: { grpc: shop.Orders/List }
  responses:
    first: { condition: request.json.page == 0, grpc: { message: { name: "{{request.json.customer_name}} {{request.json.page}}" } } }`,
  )
  const client = ordersClient(t, mock)
  const queries = [
    { id: 1 },
    { id: 1000 },
    { id: 3 },
    { id: 3, page: 1 },
    { customerName: 'Ada', size: 'LARGE' },
    { id: 4 },
    { id: 4, page: 1 },
  ]
  const answers = await Promise.all(queries.map((query) => call(client, 'Get', query)))
  t.strictSame(
    answers.map(({ messages }) => messages[0]?.name),
    ['text', 'range', 'choice', undefined, 'snake', 'exact', undefined],
  )
  t.strictSame((await call(client, 'List', { customerName: 'Bo' })).messages, [{ name: 'Bo 0' }])
  t.equal((await mock.verify({ grpc: 'shop.Orders/Get', json: { id: 3 } }, { times: 2 })).count, 2)
  fits(t, await mock.explain({ method: 'POST', url: '/shop.Orders/Get', json: { id: 1 } }), { id: 'text' })
})

t.test('streams', async (t) => {
  const mock = await serveShop(
    t,
    pair('list', 'List', 'json: { id: 1 }', 'imports: [{ path: shop.orders, as: grpc.messages }]') +
      pair(
        'cut',
        'List',
        'json: { id: 2 }',
        'grpc: { messages: "{{fixtures.shop.orders}}", status: ABORTED, details: "é 100%" }',
      ) +
      pair(
        'ticks',
        'List',
        'json: { id: 3 }',
        'grpc: { messages: [{ id: 1 }, { id: 2 }], interval: 1, repeat: true }',
      ) +
      pair('none', 'List', 'json: { id: 4 }', 'grpc: { messages: [] }') +
      pair(
        'paced',
        'List',
        'json: { id: 5 }',
        'grpc: { messages: [{ id: 1 }], repeat: 2, status: 8 }, trailers: { x-end: yes }',
      ) +
      pair(
        'add',
        'Add',
        '',
        'grpc: { message: { page: "{{request.json.length}}", customerName: "{{request.json.0.name}}" } }',
      ) +
      pair('bad', 'Add', 'json: { name: bad }', 'grpc: { status: invalid_argument }') +
      pair('chat', 'Chat', '', 'grpc: { message: { name: "re {{request.json.name}}" } }') +
      pair('quiet', 'Chat', 'json: { name: hush }', 'grpc: {}') +
      pair('bye', 'Chat', 'json: { name: bye }', 'grpc: { message: { name: later }, status: OK }'),
    { 'data/shop.yaml': 'orders: [{ id: 1, name: Tea }, { id: 2 }]' },
  )
  const client = ordersClient(t, mock)
  const orders = [{ id: '1', name: 'Tea' }, { id: '2' }]
  const outcome = async (...args) => {
    const { messages, status } = await call(client, ...args)
    return [status, ...messages]
  }
  t.strictSame(await outcome('List', { id: 1 }), ['OK', ...orders])
  t.strictSame(await outcome('List', { id: 2 }), ['ABORTED', ...orders])
  t.equal((await call(client, 'List', { id: 2 })).details, 'é 100%')
  t.strictSame(await outcome('List', { id: 4 }), ['OK'])
  t.strictSame(await outcome('List', { id: 5 }), ['RESOURCE_EXHAUSTED', { id: '1' }, { id: '1' }])
  t.strictSame(await outcome('Add', orders), ['OK', { customerName: 'Tea', page: 2 }])
  t.strictSame(await outcome('Add', []), ['OK', {}])
  t.strictSame(await outcome('Add', [...orders, { name: 'bad' }]), ['INVALID_ARGUMENT'])
  const said = ['a', 'hush', 'b', 'bye', 'c'].map((name) => ({ name }))
  t.strictSame(await outcome('Chat', said), ['OK', { name: 're a' }, { name: 're b' }, { name: 'later' }])

  const chat = client.Chat()
  for (const name of ['one', 'two']) {
    chat.write({ name })
    t.strictSame(await once(chat, 'data'), [{ name: `re ${name}` }], 'each message is answered before the next')
  }
  chat.end()
  fits(t, await once(chat, 'status'), [{ code: 0 }])

  const ids = []
  const ticks = client.List({ id: 3 }).on('data', ({ id }) => ids.push(id) === 5 && ticks.cancel())
  await once(ticks, 'error')
  t.strictSame(ids.slice(0, 5), ['1', '2', '1', '2', '1'])
  await until(async () => (await mock.history()).at(-1).duration_ms !== null)
})

t.test('metadata, compression, deadlines, faults and plain responses', async (t) => {
  const mock = await serveShop(
    t,
    pair(
      'meta',
      'Get',
      'headers: { x-user: ada }',
      'headers: { X-Seen: "{{request.headers.x-user}}" }, trailers: { X-Cost: 3, x-raw-bin: AQI= }, grpc: {}',
    ) +
      pair('echo', 'Echo', '', 'grpc: { message: "{{request.json}}" }') +
      pair('slow', 'Get', 'json: { id: 1 }', 'delay: 1m, grpc: {}') +
      pair('plain', 'Get', 'json: { id: 2 }', 'json: { name: Plain }') +
      pair('down', 'Get', 'json: { id: 3 }', 'status: 503, body: back soon') +
      pair('misfit', 'Get', 'json: { id: 4 }', 'grpc: { message: { id: "x{{request.json.id}}" } }') +
      pair('reset', 'Get', 'json: { id: 5 }', 'fault: reset') +
      pair('cut', 'List', '', 'fault: truncate, grpc: { messages: [{ id: 1 }, { id: 2 }] }') +
      pair('throttled', 'Get', 'json: { id: 6 }', 'throttle: 1mb, grpc: { message: { id: 6 } }') +
      pair('guard', '*', 'headers: { authorization: expired }', 'grpc: { status: UNAUTHENTICATED }'),
    {},
    { maxBody: '1mb' },
  )
  const client = ordersClient(t, mock)
  fits(t, await call(client, 'Get', {}, { metadata: { 'x-user': 'ada' } }), {
    status: 'OK',
    headers: { 'x-seen': 'ada' },
    trailers: { 'x-cost': '3', 'x-raw-bin': Buffer.from([1, 2]) },
  })
  for (const algorithm of [grpc.compressionAlgorithms.gzip, grpc.compressionAlgorithms.deflate]) {
    const compressing = ordersClient(t, mock, { 'grpc.default_compression_algorithm': algorithm })
    t.equal((await call(compressing, 'Echo', { name: 'a'.repeat(1e5) })).messages[0].name.length, 1e5)
    t.equal((await call(compressing, 'Echo', { name: 'a'.repeat(2e6) })).status, 'RESOURCE_EXHAUSTED')
  }
  t.equal((await call(client, 'Echo', { name: 'a'.repeat(2e6) })).status, 'RESOURCE_EXHAUSTED')
  t.equal((await call(client, 'Get', { id: 1 }, { deadline: Date.now() + 50 })).status, 'DEADLINE_EXCEEDED')
  t.strictSame((await call(client, 'Get', { id: 2 })).messages, [{ name: 'Plain' }])
  fits(t, await call(client, 'Get', { id: 3 }), { status: 'UNAVAILABLE', details: 'back soon' })
  fits(t, await call(client, 'Get', { id: 4 }), { status: 'INTERNAL', details: /misfit.*does not fit shop\.Order/ })
  t.equal((await call(client, 'Get', { id: 5 })).status, 'INTERNAL')
  fits(t, await call(client, 'List', {}), { status: 'INTERNAL', messages: { length: 1 } })
  t.strictSame((await call(client, 'Get', { id: 6 })).messages, [{ id: '6' }])
  t.equal((await call(client, 'Add', [], { metadata: { authorization: 'expired' } })).status, 'UNAUTHENTICATED')

  const { send } = http2Client(t, mock.url)
  const statusFor = async (hex, headers) => {
    const request = { body: Buffer.from(hex, 'hex'), headers: { 'content-type': 'application/grpc', ...headers } }
    const answer = await send('/shop.Orders/Get', request)
    return `${answer.headers['grpc-status']} ${answer.headers['grpc-message']}`
  }
  t.match(await statusFor('00000000020801', { 'grpc-timeout': '20m' }), /^4 the deadline/, 'the server keeps it too')
  t.match(await statusFor('000000000508'), /^13 the body ends in the middle/)
  t.match(await statusFor('00000000021205'), /^13 the message is not a valid shop\.Query/)
  t.match(await statusFor('00000000000000000000'), /^12 .* takes one message, but the client sent 2/)
  t.match(await statusFor('0100000000', { 'grpc-encoding': 'snappy' }), /^12 the compression "snappy"/)
})

t.test('a miss explains itself and goes to the bucket as JSON', async (t) => {
  const mock = await serveShop(t, pair('seven', 'Get', 'json: { id: 7 }', 'grpc: {}'))
  const client = ordersClient(t, mock)
  fits(t, await call(client, 'Get', { id: 8, customerName: 'Ada' }), {
    status: 'UNIMPLEMENTED',
    details: /seven.*json\.id.*7.*8/s,
  })
  t.strictSame(
    (await mock.bucket()).map(({ path, json }) => [path, json]),
    [['/shop.Orders/Get', { id: '8', customerName: 'Ada' }]],
  )
  t.equal((await call(client, 'Chat', [{}])).status, 'UNIMPLEMENTED')

  const asIs = (bytes) => bytes
  const Service = grpc.makeGenericClientConstructor({
    talk: {
      path: '/shop.Order/Talk',
      requestStream: true,
      responseStream: true,
      requestSerialize: asIs,
      responseDeserialize: asIs,
    },
  })
  const talk = ordersClient(t, mock, { Service }).talk()
  talk.write(Buffer.from('08', 'hex'))
  fits(t, await once(talk, 'error'), [
    { code: 12, details: /declares the service "shop.Order"; did you mean "shop.Orders"/ },
  ])
})

t.test('generate writes pairs that answer each kind of call', async (t) => {
  const mock = await serveShop(t, '[]')
  const client = ordersClient(t, mock)
  const calls = [
    ['Get', { id: 8 }],
    ['List', {}],
    ['Add', [{}]],
    ['Chat', [{ name: 'hi' }]],
  ]
  for (const [method, sent] of calls) await call(client, method, sent)
  await mock.generate({ write: true })
  t.strictSame(await problemsOf(mock), [])
  for (const [method, sent] of calls)
    fits(t, await call(client, method, sent), { status: 'OK', messages: { length: 1 } }, method)
  fits(t, (await call(client, 'Get', { id: 9 })).messages, [{ id: '9', name: 'name' }])
})

t.test('a client stream that is cancelled is no call', async (t) => {
  const mock = await serveShop(t, pair('add', 'Add', '', 'grpc: {}'))
  const client = ordersClient(t, mock)
  for (let round = 0; round < 5; round++) {
    await new Promise((resolve) => {
      const stream = client.Add(resolve)
      stream.write({ id: 1 }, () => call(client, 'Get', {}).then(() => stream.cancel()))
    })
  }
  const whole = await Promise.all(Array.from({ length: 30 }, () => call(client, 'Add', [{ id: 2 }])))
  t.strictSame(new Set(whole.map(({ status }) => status)), new Set(['OK']))
  t.equal((await mock.history()).length, 30)
})

const HEALTH_PROTO = `syntax = "proto3"; package grpc.health.v1;
  service Health { rpc Check(Asked) returns (Told); rpc Watch(Asked) returns (stream Told); }
  message Asked { string service = 1; }
  message Told { enum Status { UNKNOWN = 0; SERVING = 1; NOT_SERVING = 2; } Status status = 1; }`
const health = grpc.loadPackageDefinition(fromJSON(protobuf.parse(HEALTH_PROTO).root.toJSON(), { enums: String }))
const healthClient = (t, mock) => ordersClient(t, mock, { Service: health.grpc.health.v1.Health })
const SICK = {
  'pairs/sick.yaml': `
    request: { grpc: grpc.health.v1.Health/*, json: { service: sick } }
    response: { grpc: { message: { status: NOT_SERVING } } }`,
}

for (const [which, files] of Object.entries({ built: {}, own: { 'fixtures/protos/health.proto': HEALTH_PROTO } })) {
  t.test(`a health check says SERVING unless a pair answers (${which})`, async (t) => {
    const mock = await serve(t, { ...SICK, ...files })
    const client = healthClient(t, mock)
    fits(t, await call(client, 'Check', {}), { status: 'OK', messages: [{ status: 'SERVING' }] })
    for (const method of ['Check', 'Watch'])
      t.strictSame((await call(client, method, { service: 'sick' })).messages, [{ status: 'NOT_SERVING' }])
    const watch = client.Watch({ service: 'shop.Orders' }).on('error', () => {})
    const ended = new Promise((resolve) => watch.on('status', resolve))
    t.strictSame(await once(watch, 'data'), [{ status: 'SERVING' }])
    await call(client, 'Check', {})
    watch.cancel()
    t.equal((await ended).code, grpc.status.CANCELLED, 'it was still open')
    t.strictSame((await mock.send('/grpc.health.v1.Health/Check', { json: {} })).json, { status: 'SERVING' })
    t.strictSame(await mock.bucket(), [])
  })
}

t.test('under --proxy the real server answers a health check', async (t) => {
  const mock = await serve(t, {}, { proxy: (await serve(t, SICK)).url })
  t.strictSame((await call(healthClient(t, mock), 'Check', { service: 'sick' })).messages, [{ status: 'NOT_SERVING' }])
})
