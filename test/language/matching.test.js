import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import t from 'tap'
import { fits } from '../support/fits.js'
import { multipart } from '../support/http.js'
import { serve, servePairs } from '../support/serve.js'

const typed = (type) => (body, headers) => ({ body, headers: { 'content-type': type, ...headers } })
const [json, form] = [typed('application/json'), typed('application/x-www-form-urlencoded')]
const header = (headers) => ({ headers })

// Each row is a request pattern, requests that match it, and requests that do not.
const ROWS = [
  [
    'headers: {x-name: José}',
    [header({ 'x-name': 'José' }), header({ 'x-name': Buffer.from('José').toString('latin1') })],
    [header({ 'x-name': 'Jose' })],
  ],
  [
    'path: "/{y}-{m}-{d}.json", params: {y: 1, m: 2, d: 3-4}',
    ['/1-2-3-4.json'],
    ['/1-2.json', `/${'-'.repeat(60_000)}`],
  ],
  ['method: post', [{ method: 'POST' }], [{ method: 'GET' }]],
  ['method: [put, PATCH]', [{ method: 'PUT' }, { method: 'PATCH' }], [{ method: 'POST' }]],
  ['method: {$not: get}', [{ method: 'PUT' }], ['/']],
  ['method: GET', [{ method: 'HEAD' }], [{ method: 'OPTIONS' }]],
  [
    'path: /a/b',
    ['/a/b', '/a/b?x=1', '/%61/b', 'http://elsewhere.example/a/b'],
    ['/a/b/', '/a', '/A/b', '/a%2Fb', '//a/b'],
  ],
  ['path: "/a/:id/{part}.json"', ['/a/1/x.json'], ['/a//x.json', '/a/1/.json', '/a/1/xjson']],
  ['path: /files/*', ['/files/', '/files/a/b'], ['/files', '/filesx']],
  ['path: /v1/things:batch', ['/v1/things:batch', '/v1/things%3Abatch'], ['/v1/thingsX']],
  ['path: /größe/a b/(x)+$', ['/gr%C3%B6%C3%9Fe/a%20b/(x)+$'], ['/gr%F6%DFe/a%20b/(x)+$']],
  ['path: /100%', ['/100%', '/100%25'], ['/100%zz', '/%', '/%E0%A4%A']],
  ['path: /a/:id, params: {id: x/y}', ['/a/x%2Fy'], ['/a/x/y']],
  ["path: {$regex: '^/a/(?<id>\\d+)$'}, params: {id: {$gt: 5}}", ['/a/6'], ['/a/5', '/a/x', '/b/a/6']],
  ['path: "/a?x=1&y=2", query: {z: 3}', ['/a?z=3&y=2&x=1'], ['/a?x=1&y=2', '/a?z=3']],
  ['query: {page: 2, active: true}', ['/?page=2&active=true&more=1'], ['/?page=02&active=true', '/?page=2&active=yes']],
  [
    'query: {version: 1.10, zip: 01234, country: NO, day: 2024-01-02}',
    ['/?version=1.10&zip=01234&country=NO&day=2024-01-02'],
    ['/?version=1.1&zip=01234&country=NO&day=2024-01-02', '/?version=1.10&zip=1234&country=NO&day=2024-01-02'],
  ],
  ['query: {op: [1, 2]}', ['/?op=1&op=2', '/?op=2&op=1&op=3', '/?op[]=1&op[]=2'], ['/?op=2', '/?op=2&op=2']],
  ['query: {op: 2}', ['/?op=1&op=2'], ['/?op=1&op=3']],
  ['query: {a: {b: 1}, "c[d]": x y}', ['/?a[b]=1&c%5Bd%5D=x+y'], ['/?a=1&c[d]=x+y']],
  [
    'query: {__proto__: {x: 1}, constructor: a}',
    ['/?__proto__[x]=1&constructor=a'],
    ['/?constructor=a', '/?__proto__[x]=1'],
  ],
  ['query: {toString: {$present: false}}', ['/'], ['/?toString=']],
  ['cookies: {theme: dark}', [header({ cookie: 'a=1; theme=dark' })], [header({ cookie: 'theme=light' }), '/']],
  ['headers: {X-Token: 5}', [header({ 'x-TOKEN': '5' })], [header({ 'x-token': '6' })]],
  [
    'headers: {accept: [a, b]}',
    [header({ accept: ['a', 'b'] }), header({ accept: 'b, a' })],
    [header({ accept: 'a' })],
  ],
  [
    'headers: {HTTP_USER_AGENT: Ruby, CONTENT_TYPE: text/plain, REMOTE_ADDR: {$oneOf: [127.0.0.1, "::1"]}}',
    [header({ 'user-agent': 'Ruby', 'content-type': 'text/plain' })],
    [header({ 'user-agent': 'Ruby' })],
  ],
  [
    'oauth: {oauth_token: 12345, realm: a b}',
    [header({ authorization: 'OAuth oauth_token=12345, realm="a%20b"' })],
    [header({ authorization: 'Bearer oauth_token=12345' })],
  ],
  [
    'parameters: {a: 1, b: {c: 2}}',
    [
      '/?a=1&b[c]=2',
      { path: '/?a=1', ...form('b[c]=2') },
      json('{"a":1,"b":{"c":"2"}}'),
      multipart({ a: '1', 'b[c]': '2' }),
    ],
    [form('a=1'), json('{"a":')],
  ],
  [
    'parameters: {name: é}',
    [form('name=%C3%A9'), typed('application/x-www-form-urlencoded; charset=iso-8859-1')('name=%E9')],
    [form('name=e')],
  ],
  [
    'json: {a: {b: 1}, list: [1, {c: 2}]}',
    [json('{"a":{"b":1.0,"z":0},"list":[1,{"c":2,"d":3},4]}')],
    [json('{"a":{"b":"1"},"list":[1,{"c":2}]}'), json('{"a":{"b":1},"list":[{"c":2},1]}')],
  ],
  [
    'json: {on: true, off: false, none: null}',
    [json('{"on":"true","off":0,"none":null}')],
    [json('{"on":2,"off":0,"none":null}'), json('{"on":true,"off":false}')],
  ],
  [
    'json: {id: 9007199254740993, price: 10.50}',
    [json('{"id":9007199254740993,"price":10.5}')],
    [json('{"id":9007199254740992,"price":10.5}')],
  ],
  ['json: {$ref: x}', [typed('application/vnd.api+json')('{"$ref":"x"}')], [typed('text/plain')('{"$ref":"x"}')]],
  [
    'json: {a: é}',
    [
      json(gzipSync('{"a":"é"}'), { 'content-encoding': 'gzip' }),
      json(deflateSync('{"a":"é"}'), { 'content-encoding': 'deflate' }),
      json(deflateRawSync('{"a":"é"}'), { 'content-encoding': 'deflate' }),
      json(brotliCompressSync('{"a":"é"}'), { 'content-encoding': 'br' }),
      json('\ufeff{"a":"é"}'),
      json(Buffer.from('\ufeff{"a":"é"}', 'utf16le')),
      typed('Application/JSON; charset=utf-8')('{"a":"é"}'),
      typed('application/json; charset=windows-1252')(Buffer.from('{"a":"é"}', 'latin1')),
      json('{"a":"é"}', { 'transfer-encoding': 'chunked' }),
    ],
    [json('{"a":"e"}')],
  ],
  [`body: '{"a":'`, [json('{"a":')], [json('{"a":1}')]],
  ['body: {$regex: "(?i)^ab"}', [{ body: 'ABc' }], [{ body: 'cab' }]],
  [
    'files: {doc: {filename: a.txt, size: {$lte: 3}, mime_type: text/plain}}',
    [multipart({ doc: { filename: 'a.txt', content: 'abc', type: 'text/plain' } })],
    [
      multipart({ doc: { filename: 'a.txt', content: 'abcd', type: 'text/plain' } }),
      typed('multipart/form-data; boundary=x')('broken'),
    ],
  ],
  [
    'json: {tags: {$contains: {id: 2}}, text: {$contains: ell}}',
    [json('{"tags":[{"id":1},{"id":2}],"text":"hello"}')],
    [json('{"tags":[{"id":1}],"text":"hello"}')],
  ],
  [
    'json: {n: {$gte: 2, $lt: 9007199254740993}}',
    [json('{"n":2}'), json('{"n":9007199254740992}')],
    [json('{"n":"3"}'), json('{"n":9007199254740993}'), json('{}')],
  ],
  [
    'query: {n: {$gt: 9}, day: {$lt: 2024-02-01}}',
    ['/?n=10&day=2024-01-31'],
    ['/?n=x&day=2024-01-31', '/?n=10&day=2024-02-01'],
  ],
  ['query: {a: {$not: {$oneOf: [1, {$regex: ^x}]}}}', ['/', '/?a=2'], ['/?a=1', '/?a=xy']],
  [
    'json: {$exact: {a: [1], b: {$gt: 1}}}',
    [json('{"b":{"$gt":1},"a":[1]}')],
    [json('{"a":[1],"b":2}'), json('{"a":[1,2],"b":{"$gt":1}}')],
  ],
  [
    'json: {list: {$length: {$gt: 1}}, $length: 1}',
    [json('{"list":[1,2]}')],
    [json('{"list":[1]}'), json('{"list":[1,2],"b":1}')],
  ],
]

t.test('patterns', async (t) => {
  const mock = await serve(t)
  for (const [pattern, hits, misses] of ROWS) {
    await mock.pairs.put('row', `request: { ${pattern} }\nresponse: {}`)
    const statuses = []
    for (const request of [...hits, ...misses]) {
      statuses.push(
        (await (typeof request === 'string' ? mock.send(request) : mock.send(request.path ?? '/', request))).status,
      )
    }
    t.strictSame(statuses, [...hits.map(() => 200), ...misses.map(() => 404)], pattern)
  }
})

t.test('precedence', async (t) => {
  const order = [
    'priority: 1, request: {}',
    'request: { path: /a/b, method: GET, query: { x: 1 } }',
    'request: { path: /a/b, method: GET }',
    'request: { path: /a/b, query: { x: 1 } }',
    'request: { path: /a/:id }',
    'request: { path: /a/* }',
    'request: { path: /:any/b }',
    'request: { path: { $regex: b } }',
    'request: { method: GET }',
    'priority: -1, request: { path: /a/b }',
  ]
  // Files sort against the order, except for the third and fourth, which tie in all else.
  const names = ['k', 'j', 'h', 'i', 'g', 'f', 'e', 'd', 'c', 'b']
  const mock = await serve(
    t,
    Object.fromEntries(
      order.map((pair, index) => [`pairs/${names[index]}.yaml`, `{ ${pair}, response: { body: ${names[index]} } }`]),
    ),
  )
  await mock.pairs.put('runtime', { request: {}, response: { body: 'runtime' } })
  const winners = []
  for (let answer = await mock.send('/a/b?x=1'); answer.status === 200; answer = await mock.send('/a/b?x=1')) {
    winners.push(answer.text)
    await mock.pairs.delete(answer.text)
  }
  t.strictSame(winners, ['k', 'runtime', ...names.slice(1)])
})

t.test('a HEAD pair goes before any GET pair', async (t) => {
  const mock = await servePairs(
    t,
    `
    - { priority: 9, request: { method: GET, path: /* }, response: { body: four } }
    - { request: { method: HEAD, path: /own }, response: { status: 202, headers: { Content-Length: 99 } } }`,
  )
  fits(t, await mock.send('/own', { method: 'HEAD' }), { status: 202, headers: { 'content-length': '99' } })
  fits(t, await mock.send('/other', { method: 'HEAD' }), { status: 200, text: '', headers: { 'content-length': '4' } })
})

t.test('the first variant that matches names the request', async (t) => {
  const mock = await servePairs(
    t,
    `
    requests:
      default: { path: /a/:id }
      first: { params: { id: 1 } }
      paged: { query: { page: { $present: true } } }
    responses:
      default: { body: "{{request_variant}}" }
      paged: { condition: request_variant == :paged, status: 206 }`,
  )
  const answers = await Promise.all(['/a/1?page=1', '/a/2?page=1', '/a/2'].map((path) => mock.send(path)))
  t.strictSame(
    answers.map(({ status, text }) => `${status} ${text}`),
    ['200 first', '206 paged', '200 default'],
  )
})

t.test('ids come from the path, the name or the position', async (t) => {
  const pair = 'request: {}\nresponse: {}\n'
  const mock = await serve(t, {
    'pairs/users/show.yaml': pair,
    'pairs/upper.YML': pair,
    'pairs/list.json': '[{"request": {}, "response": {}}, {"name": "named", "request": {}, "response": {}}]',
    'pairs/docs.yaml': `${pair}---\n${pair}---\n`,
    'pairs/anchors.yaml': '- x-base: &base { method: GET }\n- { request: { <<: *base, path: /a }, response: {} }',
    ...Object.fromEntries(
      ['.hidden.yaml', '.#lock.yaml', 'a.yaml~', 'a.yaml.bak', '#a.yaml#', 'notes.txt'].map((name) => [
        `pairs/${name}`,
        '{',
      ]),
    ),
  })
  const pairs = await mock.pairs.list()
  t.strictSame(Object.keys(pairs), ['anchors.0', 'docs.0', 'docs.1', 'list.0', 'named', 'upper', 'users/show'])
  t.strictSame(pairs['anchors.0'].request, { method: 'GET', path: '/a' })
})
