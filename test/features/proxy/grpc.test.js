import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { Code, createClient } from '@connectrpc/connect'
import { createConnectTransport, createGrpcWebTransport } from '@connectrpc/connect-web'
import grpc from '@grpc/grpc-js'
import t from 'tap'
import { fits } from '../../support/fits.js'
import {
  call,
  ordersClient,
  ordersService,
  problemsOf,
  reflectedRegistry,
  SHOP_PROTO,
  serveShop,
} from '../../support/grpc.js'
import { makeProject } from '../../support/project.js'
import { serve } from '../../support/serve.js'

const Service = ordersService({ dir: makeProject(t, { 'fixtures/protos/shop.proto': SHOP_PROTO }) })

function metadata(name, value) {
  const made = new grpc.Metadata()
  made.set(name, value)
  return made
}

/** A real server, which compresses what it sends. Its two-way stream counts, so it must stay one stream. */
async function realServer(t) {
  const server = new grpc.Server({ 'grpc.default_compression_algorithm': grpc.compressionAlgorithms.gzip })
  server.addService(Service.service, {
    get(asked, done) {
      if (asked.request.id === '404') return done({ code: grpc.status.NOT_FOUND, details: 'no such thé' })
      asked.sendMetadata(metadata('x-first', 'a'))
      done(null, { id: asked.request.id, name: '{{Tea}}' }, metadata('x-last', 'z'))
    },
    echo: (_, done) => done(null, { sessionToken: 'sesame-0123456789abcdef' }),
    list(stream) {
      stream.write({ id: 1 })
      stream.write({ id: 2 })
      stream.emit('error', { code: grpc.status.ABORTED, details: 'stop' })
    },
    add: (stream, done) => stream.toArray().then((orders) => done(null, { page: orders.length })),
    chat(stream) {
      let count = 0
      stream.on('data', ({ name }) => stream.write({ id: ++count, name })).on('end', () => stream.end())
    },
  })
  const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', grpc.ServerCredentials.createInsecure())
  t.teardown(() => server.forceShutdown())
  return { port, url: `http://127.0.0.1:${port}`, stop: () => server.forceShutdown() }
}

async function allCalls(client, { withChat = true } = {}) {
  const results = []
  for (const [method, sent] of [
    ['Get', { id: '9007199254740993' }],
    ['Get', { id: 404 }],
    ['List', {}],
    ['Add', [{ id: 1 }, {}]],
  ]) {
    const { status, details, messages, headers, trailers } = await call(client, method, sent)
    results.push([status, status === 'OK' ? '' : details, messages, headers?.['x-first'], trailers['x-last']])
  }
  if (!withChat) return results
  const chat = client.Chat()
  for (const name of ['a', 'b']) {
    chat.write({ name })
    results.push(await once(chat, 'data'))
  }
  return [...results, (await once(chat.end(), 'status'))[0].code]
}

t.test('every kind of call is proxied, recorded as messages, and replayed', async (t) => {
  const up = await realServer(t)
  const real = await allCalls(ordersClient(t, up, { Service }))
  const mock = await serveShop(t, '[]', {}, { proxy: up.url, record: true })
  const client = ordersClient(t, mock)
  t.strictSame(await allCalls(client), real)
  t.equal((await mock.history())[0].response.body, '{"id":"9007199254740993","name":"{{Tea}}"}')
  fits(t, (await call(client, 'Echo', {})).messages, [{ sessionToken: /sesame/ }])
  up.stop()
  t.strictSame(await problemsOf(mock), [])
  t.strictSame(await allCalls(client), real)
  fits(t, await call(client, 'Get', { id: 1 }), { status: 'UNAVAILABLE', details: /ECONNREFUSED/ })

  const files = readdirSync(join(mock.dir, 'fixtures/pairs'), { recursive: true }).filter((name) =>
    name.endsWith('.yaml'),
  )
  const written = files.map((name) => readFileSync(join(mock.dir, 'fixtures/pairs', name), 'utf8')).join('')
  t.match(written, /grpc: shop\.Orders\/Get/)
  t.notMatch(written, /sesame/)
})

t.test('without .proto files, calls are proxied and recorded as bytes', async (t) => {
  const up = await realServer(t)
  const real = await allCalls(ordersClient(t, up, { Service }))
  t.strictSame(await allCalls(ordersClient(t, await serve(t, {}, { proxy: up.url }), { Service })), real)
  const client = ordersClient(t, await serve(t, {}, { proxy: up.url, record: true }), { Service })
  t.strictSame(await allCalls(client, { withChat: false }), real.slice(0, 4))
  up.stop()
  t.strictSame(await allCalls(client, { withChat: false }), real.slice(0, 4))
})

t.test('a proxy takes over a two-way stream that a pair has begun', async (t) => {
  const up = await realServer(t)
  const own =
    '{ request: { grpc: shop.Orders/Chat, json: { name: a } }, response: { grpc: { message: { name: mine } } } }'
  const mock = await serveShop(t, own, {}, { proxy: up.url })
  const { status, messages } = await call(ordersClient(t, mock), 'Chat', [{ name: 'a' }, { name: 'b' }, { name: 'c' }])
  t.strictSame([status, ...messages], ['OK', { name: 'mine' }, { id: '1', name: 'b' }, { id: '2', name: 'c' }])
})

for (const createTransport of [createConnectTransport, createGrpcWebTransport]) {
  t.test(`what ${createTransport.name} sends is recorded in the same form`, async (t) => {
    const up = await serveShop(
      t,
      `
      - { request: { grpc: shop.Orders/List }, response: { grpc: { messages: [{ id: 1 }] }, trailers: { x-last: z } } }
      - request: { grpc: shop.Orders/Get }
        response: { grpc: { status: NOT_FOUND, error_details: [{ "@type": type.googleapis.com/google.rpc.ErrorInfo, reason: SOLD }] } }
      `,
    )
    const mock = await serveShop(t, '[]', {}, { proxy: up.url, record: true })
    const Orders = (await reflectedRegistry(t, mock, 'shop.Orders')).getService('shop.Orders')
    const client = createClient(Orders, createTransport({ baseUrl: mock.url }))
    await t.rejects(client.get({}), { code: Code.NotFound })
    for await (const { id } of client.list({})) t.equal(id, 1n)
    await up.close()
    const native = ordersClient(t, mock)
    t.match(String((await call(native, 'Get', {})).trailers['grpc-status-details-bin']), /SOLD/)
    fits(t, await call(native, 'List', {}), { status: 'OK', messages: [{ id: '1' }], trailers: { 'x-last': 'z' } })
  })
}
