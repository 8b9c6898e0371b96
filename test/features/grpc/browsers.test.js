import { fromBinary, toJson } from '@bufbuild/protobuf'
import { Code, createClient } from '@connectrpc/connect'
import * as node from '@connectrpc/connect-node'
import * as web from '@connectrpc/connect-web'
import t from 'tap'
import { fits } from '../../support/fits.js'
import { reflectedRegistry, serveShop } from '../../support/grpc.js'
import { servePairs } from '../../support/serve.js'

const mock = await serveShop(
  t,
  `
  - request: { grpc: shop.Orders/Get }
    responses:
      default:
        headers: { x-first: a }
        trailers: { x-last: z }
        grpc: { message: { id: "{{request.json.id}}", name: Thé } }
      gone:
        condition: request.json.id == 404
        grpc:
          status: NOT_FOUND
          details: no such order
          error_details: [{ "@type": type.googleapis.com/google.rpc.ErrorInfo, reason: SOLD }]
      slow: { condition: request.json.id == 504, delay: 1m }
  - request: { grpc: shop.Orders/List }
    response: { grpc: { messages: [{ id: 1 }, { id: 2 }], interval: 1, status: ABORTED } }
  - request: { grpc: shop.Orders/Add }
    response: { grpc: { message: { page: "{{request.json.length}}" } } }
  - request: { grpc: shop.Orders/Chat }
    response: { grpc: { message: "{{request.json}}" } }
  `,
)
const Orders = (await reflectedRegistry(t, mock, 'shop.Orders')).getService('shop.Orders')
const ErrorInfo = (await reflectedRegistry(t, mock, 'google.rpc.ErrorInfo')).getMessage('google.rpc.ErrorInfo')

const baseUrl = mock.url
const gzip = { sendCompression: node.compressionGzip, compressMinBytes: 0 }
const overHttp2 = { baseUrl, httpVersion: '2', idleConnectionTimeoutMs: 100 }
const TRANSPORTS = {
  'Connect in a browser': web.createConnectTransport({ baseUrl }),
  'Connect in a browser, binary and by GET': web.createConnectTransport({
    baseUrl,
    useBinaryFormat: true,
    useHttpGet: true,
  }),
  'gRPC-Web in a browser': web.createGrpcWebTransport({ baseUrl }),
  'gRPC-Web with JSON and gzip': node.createGrpcWebTransport({
    baseUrl,
    httpVersion: '1.1',
    useBinaryFormat: false,
    ...gzip,
  }),
  'Connect over HTTP/2, with gzip': node.createConnectTransport({ ...overHttp2, ...gzip }),
  'gRPC over HTTP/2, with gzip': node.createGrpcTransport({ ...overHttp2, ...gzip }),
}

for (const [name, transport] of Object.entries(TRANSPORTS)) {
  t.test(name, async (t) => {
    const client = createClient(Orders, transport)
    const metadata = []
    const order = await client.get(
      { id: 9007199254740993n },
      {
        onHeader: (headers) => metadata.push(headers.get('x-first')),
        onTrailer: (trailers) => metadata.push(trailers.get('x-last')),
      },
    )
    t.strictSame([order.id, order.name, ...metadata], [9007199254740993n, 'Thé', 'a', 'z'])

    const gone = await client.get({ id: 404n }).catch((error) => error)
    t.strictSame([gone.code, gone.rawMessage], [Code.NotFound, 'no such order'])
    t.strictSame(toJson(ErrorInfo, fromBinary(ErrorInfo, gone.details[0].value)), { reason: 'SOLD' })
    await t.rejects(client.get({ id: 504n }, { timeoutMs: 30 }), { code: Code.DeadlineExceeded })
    await t.rejects(client.echo({}), { code: Code.Unimplemented, message: /no response found/ })

    const ids = []
    await t.rejects(
      async () => {
        for await (const { id } of client.list({})) ids.push(id)
      },
      { code: Code.Aborted },
    )
    t.strictSame(ids, [1n, 2n])

    if (!name.includes('HTTP/2')) return
    async function* orders() {
      yield* [{ id: 3n }, { id: 4n }]
    }
    t.equal((await client.add(orders())).page, 2)
    for await (const { id } of client.chat(orders())) ids.push(id)
    t.strictSame(ids, [1n, 2n, 3n, 4n])
  })
}

t.test("gRPC-Web's text form, and CORS", async (t) => {
  const origin = 'http://localhost:5173'
  const asked = { origin, 'access-control-request-method': 'POST', 'access-control-request-headers': 'x-grpc-web' }
  fits(t, await mock.send('/shop.Orders/Get', { method: 'OPTIONS', headers: asked }), {
    status: 204,
    headers: { 'access-control-allow-headers': 'x-grpc-web' },
  })
  const body = ['0000000002', '0807'].map((hex) => Buffer.from(hex, 'hex').toString('base64')).join('')
  const answer = await mock.send('/shop.Orders/Get', {
    body,
    headers: { origin, 'content-type': 'application/grpc-web-text' },
  })
  fits(t, answer.headers, { 'access-control-allow-origin': origin, 'access-control-expose-headers': /x-first/ })
  const bytes = Buffer.concat(answer.text.match(/.{4}/g).map((group) => Buffer.from(group, 'base64')))
  t.equal(bytes.toString('latin1'), '\0\0\0\0\b\b\x07\x12\x04Th\xc3\xa9\x80\0\0\0\x1bgrpc-status: 0\r\nx-last: z\r\n')
})

t.test('curl can call a method with plain JSON', async (t) => {
  const post = (body) => mock.send('/shop.Orders/Get', { body, headers: { 'content-type': 'application/json' } })
  t.equal((await post('{"id": 9007199254740993}')).text, '{"id":"9007199254740993","name":"Thé"}')
  fits(t, await post('{"id": "seven"}'), {
    status: 400,
    json: { code: 'invalid_argument', message: /shop\.Query\.id/ },
  })
})

t.test('without .proto files, such requests are plain HTTP', async (t) => {
  const plain = await servePairs(t, '{ request: { path: /a.B/C }, response: { status: 418, body: tea } }')
  for (const type of ['grpc-web+proto', 'proto', 'json']) {
    const headers = { 'content-type': `application/${type}`, 'connect-protocol-version': '1' }
    fits(t, await plain.send('/a.B/C', { body: '{}', headers }), { status: 418, text: 'tea' })
  }
})
