import { once } from 'node:events'
import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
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
