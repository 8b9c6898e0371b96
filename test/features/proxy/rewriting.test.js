import { once } from 'node:events'
import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { brotliCompressSync, deflateRawSync, gzipSync } from 'node:zlib'
import t from 'tap'
import { fits } from '../../support/fits.js'
import { serve, servePairs } from '../../support/serve.js'
import { upstream } from '../../support/upstream.js'

t.test('strip_prefix takes whole segments off the path', async (t) => {
  const up = await upstream(t, ({ url }, response) => response.end(url))
  const mock = await servePairs(
    t,
    `
    - { request: {}, response: { proxy: { url: "${up.url}/v2", strip_prefix: /billing/ } } }
    - { request: { path: /shops/* }, response: { proxy: { url: "${up.url}", strip_prefix: "/shops/:id" } } }
    `,
  )
  const expected = {
    '/billing/7?a=1': '/v2/7?a=1',
    '/billing': '/v2',
    '/billing/': '/v2/',
    '/%62illing/a%2Fb': '/v2/a%2Fb',
    '/billings/7': '/v2/billings/7',
    '/shops/3/items': '/items',
    '/shops/3?a=1': '/?a=1',
  }
  for (const [path, reached] of Object.entries(expected)) t.equal((await mock.send(path)).text, reached, path)
  await t.rejects(
    mock.pairs.put('bad', { request: {}, response: { proxy: { url: up.url, strip_prefix: 'billing' } } }),
    /start of a path/,
  )
})

t.test('rewrite points cookies and URLs at the mock', async (t) => {
  const up = await upstream(t, ({ headers }, response) =>
    response.writeHead(302, JSON.parse(headers['x-answer'])).end(),
  )
  const mock = await servePairs(
    t,
    `
    - { request: { path: /billing/* }, response: { proxy: { url: "${up.url}/v2", strip_prefix: /billing, rewrite: true } } }
    - { request: { path: /as-is }, response: { proxy: "${up.url}" } }
    `,
  )
  const through = async (path, name, value) =>
    String((await mock.send(path, { headers: { 'x-answer': JSON.stringify({ [name]: value }) } })).headers[name])
  const cases = [
    ['location', `${up.url}/v2/8?a=1#top`, `${mock.url}/billing/8?a=1#top`],
    ['location', '/v2/8', `${mock.url}/billing/8`],
    ['location', '8', `${mock.url}/billing/8`],
    ['location', 'https://login.test/v2/8', 'https://login.test/v2/8'],
    ['location', `${up.url}/v22`, `${up.url}/v22`],
    [
      'link',
      `<${up.url}/v2/?page=2>; rel="next", <https://cdn.test/a>`,
      `<${mock.url}/billing/?page=2>; rel="next", <https://cdn.test/a>`,
    ],
    ['set-cookie', 'a=1; Domain=shop.test; Path=/; HttpOnly', 'a=1; Path=/; HttpOnly'],
    [
      'set-cookie',
      'a=domain=x; domain=.shop.test; Path=/v2/cart; Secure; SameSite=None',
      'a=domain=x; Path=/billing/cart; SameSite=Lax',
    ],
    ['set-cookie', '__Host-a=1; Path=/; Secure', '__Host-a=1; Path=/; Secure'],
  ]
  for (const [name, sent, seen] of cases) {
    t.equal(await through('/billing/7', name, sent), seen)
    t.equal(await through('/as-is', name, sent), sent)
  }
  t.equal(await through('/_sandbox/a/billing/7', 'location', '/v2/8'), `${mock.url}/_sandbox/a/billing/8`)
})

t.test('the status text, early hints and trailers pass, and are recorded', async (t) => {
  const up = await upstream(t, (_, response) => {
    response.writeEarlyHints({ link: '</a.css>; rel=preload' })
    response.writeHead(503, 'Warming Up', { Trailer: 'X-Sum' }).addTrailers({ 'X-Sum': '42' })
    response.end('soon')
  })
  const mock = await serve(t, {}, { proxy: up.url, record: true })
  const ask = async () => {
    const hints = []
    const asked = request(mock.url, { agent: false }).on('information', ({ headers }) => hints.push(headers.link))
    const [response] = await once(asked.end(), 'response')
    return [response.statusMessage, await text(response), { ...response.trailers }, ...hints]
  }
  t.strictSame(await ask(), ['Warming Up', 'soon', { 'x-sum': '42' }, '</a.css>; rel=preload'])
  await up.stop()
  t.strictSame(await ask(), ['Warming Up', 'soon', { 'x-sum': '42' }])
})

t.test('patch changes a successful JSON answer, and nothing else of it', async (t) => {
  const json = '{"id":9007199254740993,"price":10.50,"plan":"free","user":{"name":"Ada","email":"a@b"},"tags":[1,2]}'
  const answers = {
    '/packed': [200, { 'Content-Type': 'application/json', 'Content-Encoding': 'gzip', ETag: '"a"' }, gzipSync(json)],
    '/error': [404, { 'Content-Type': 'application/json' }, '{"plan":"none"}'],
    '/page': [200, { 'Content-Type': 'text/html' }, '<p>'],
    '/broken': [200, { 'Content-Type': 'application/json' }, '{"a":'],
    '/large': [200, { 'Content-Type': 'application/json' }, JSON.stringify({ a: 'a'.repeat(2e5) })],
  }
  const up = await upstream(t, ({ url }, response) =>
    response.writeHead(answers[url][0], answers[url][1]).end(answers[url][2]),
  )
  const mock = await servePairs(
    t,
    `
    request: {}
    responses:
      default: { proxy: { url: "${up.url}" } }
      pro: { proxy: { patch: { plan: "{{state.plan}}", user: { email: null }, tags: [3], new: { a: null, b: 1 } } }, condition: plan == :pro }
    `,
    { state: { plan: 'pro' }, maxBody: '100kb' },
  )
  const { text: body, headers } = await mock.send('/packed', {
    headers: { 'if-none-match': '"a"', 'accept-encoding': 'zstd, gzip' },
  })
  t.equal(body, '{"id":9007199254740993,"price":10.50,"plan":"pro","user":{"name":"Ada"},"tags":[3],"new":{"b":1}}')
  t.strictSame(
    [headers.etag, headers['content-encoding'], headers['content-length']],
    [undefined, undefined, String(body.length)],
  )
  t.strictSame([up.seen[0].headers['if-none-match'], up.seen[0].headers['accept-encoding']], [undefined, 'gzip'])
  for (const path of ['/error', '/page', '/broken', '/large'])
    t.equal((await mock.send(path)).text, answers[path][2], path)
  fits(t, (await mock.history()).slice(2), [
    { warning: /not JSON/ },
    { warning: /cannot be read/ },
    { warning: /--max-body/ },
  ])
})

t.test('patch leaves a list a list, and $each patches its items', async (t) => {
  const up = await upstream(t, (_, response, body) => response.setHeader('Content-Type', 'application/json').end(body))
  const unpaid = { paid: false }
  const cases = [
    [unpaid, [{ paid: true }], [{ paid: true }], /the answer is a list; to patch its items, write \{\$each: \{paid: …/],
    [{ items: unpaid }, { items: [{}] }, { items: [{}] }, /"items" is a list/],
    [{ $each: { ...unpaid, x: null } }, [{ id: 1, x: 1 }, null], [{ id: 1, paid: false }, null]],
    [{ n: 0, a: { $each: { b: { $each: unpaid } } } }, { a: [{ b: [{}] }] }, { a: [{ b: [unpaid] }], n: 0 }],
    [{ $each: { $each: '{{request.method}}' } }, [[1, 2], []], [['POST', 'POST'], []]],
    [{ $each: unpaid }, { id: 1 }, { id: 1 }, /the answer is not a list/],
    [{ $each: unpaid }, [1], [1], /is not a map/],
    [{ a: { b: { $each: unpaid } } }, {}, {}, /"a.b" is missing/],
    [{ $each: unpaid, ...unpaid }, { id: 1 }, { id: 1, paid: false }],
  ]
  const pairs = cases.map(([patch], n) => ({ request: { path: `/${n}` }, response: { proxy: { url: up.url, patch } } }))
  const mock = await servePairs(t, JSON.stringify(pairs))
  for (const [n, [patch, json, expected, warning]] of cases.entries()) {
    t.strictSame((await mock.send(`/${n}`, { json })).json, expected, JSON.stringify(patch))
    t.match((await mock.history()).at(-1).warning ?? 'none', warning ?? /^none$/)
  }
})

t.test('rehost changes text from an upstream or a file, however it is sent', async (t) => {
  const origin = 'https://api.example.com'
  const textAt = (url) => `["${url}/é","${url.replaceAll('/', '\\/')}\\/a","${origin}.au"] ${url}`
  const plain = Buffer.from(textAt(origin))
  const packed = { gzip: gzipSync(plain), br: brotliCompressSync(plain), deflate: deflateRawSync(plain) }
  const up = await upstream(t, async ({ url }, response) => {
    const [, coding, way] = url.split('/')
    const body = packed[coding] ?? plain
    response.setHeader('Content-Type', coding === 'image' ? 'image/png' : 'text/plain').setHeader('Link', origin)
    if (coding in packed || coding === 'zstd') response.setHeader('Content-Encoding', coding)
    if (way === 'whole') return response.setHeader('Content-Length', body.length).end(body)
    for (const byte of body) response.write(Buffer.of(byte))
    if (way !== 'endless') response.end()
  })
  const gzip = { 'Content-Type': 'text/plain', 'Content-Encoding': 'gzip' }
  const own = {
    '/file': { file: 'a.txt' },
    '/file.gz': { file: 'a.gz', headers: gzip },
    '/inline': { body: plain.toString(), headers: gzip },
    '/base64': { base64: packed.gzip.toString('base64'), headers: gzip },
  }
  const pairs = Object.entries({ ...own, '/*': { proxy: up.url }, '/large': { file: 'large.txt' } }).map(
    ([path, response]) => ({ request: { path }, response: { ...response, rehost: origin } }),
  )
  const files = { 'files/a.txt': plain, 'files/a.gz': packed.gzip, 'files/large.txt': `${origin} `.repeat(9000) }
  const mock = await serve(t, { 'pairs/all.json': JSON.stringify(pairs), ...files }, { maxBody: '100kb' })
  const proxied = ['plain', ...Object.keys(packed)].flatMap((coding) => [`/${coding}/whole`, `/${coding}/bytes`])
  for (const path of [...Object.keys(own), ...proxied]) {
    const answer = await fetch(mock.url + path)
    t.equal(await answer.text(), textAt(mock.url), path)
    const { status, headers, bytes } = await mock.send(path, { headers: { range: 'bytes=0-9' } })
    const length = path.endsWith('bytes') ? undefined : String(bytes.length)
    t.strictSame([status, headers['content-length']], [200, length])
    const head = await mock.send(path, { method: 'HEAD' })
    t.equal(head.headers['content-length'], path in own ? length : undefined)
  }
  t.notOk(up.seen.some(({ headers }) => headers.range))
  t.equal((await mock.send('/large')).text, `${mock.url} `.repeat(9000))
  for (const path of ['/image/whole', '/zstd/whole'])
    fits(t, await mock.send(path), { text: plain.toString(), headers: { link: mock.url } })
  t.match((await mock.history()).at(-1).warning, /cannot read zstd/)

  let received = ''
  for await (const chunk of (await fetch(`${mock.url}/plain/endless`)).body) {
    received += Buffer.from(chunk).toString('latin1')
    if (received.endsWith('] ')) break
  }
  t.match(received, `["${mock.url}/`, 'a stream is passed on before its end')
})
