import t from 'tap'
import { http2Client, sendRaw } from '../support/http.js'
import { servePairs } from '../support/serve.js'

const PAIRS = `
  - { name: wild, request: { host: "*.pay.test", path: /who }, response: { body: "any {{request.host}}" } }
  - { name: api, request: { host: API.pay.test, path: /who }, response: { body: api } }
  - { name: pay, request: { host: pay.test, path: /who }, response: { body: pay } }
  - { name: list, request: { host: [a.test, bücher.test], path: /who }, response: { body: list } }
  - { name: regex, request: { host: { $regex: '^shard\\d+$' }, path: /who }, response: { body: shard } }
  - { name: origin, request: { path: /origin }, response: { body: "{{request.origin}}" } }`

t.test('a host matches whatever the port and case, and a name beats a wildcard', async (t) => {
  const mock = await servePairs(t, PAIRS)
  const answers = {
    'pay.test': 'pay',
    'PAY.test.:8443': 'pay',
    'api.pay.test': 'api',
    'a.b.pay.test:1': 'any a.b.pay.test',
    'xn--bcher-kva.test': 'list',
    shard7: 'shard',
  }
  for (const [host, text] of Object.entries(answers))
    t.equal((await mock.send('/who', { headers: { host } })).text, text, host)
  t.equal((await http2Client(t, mock.url).send('/who', { headers: { ':authority': 'pay.test:9' } })).text, 'pay')
  t.match(
    await sendRaw(mock.url, 'GET http://pay.test/who HTTP/1.1\r\nHost: a.test\r\nConnection: close\r\n\r\n'),
    /\npay$/,
  )
  t.match(
    (await mock.send('/who', { headers: { host: 'pay.tst' } })).text,
    'pay\n    host: expected "pay.test", got "pay.tst"',
  )
  t.equal((await mock.send('/who', { headers: { host: 'notpay.test' } })).status, 404)
  const whole = `GET ${mock.url}/_sandbox/a/_control/state HTTP/1.1\r\nConnection: close\r\n\r\n`
  t.match(await sendRaw(mock.url, whole), /\n\{\}$/)
  t.equal((await mock.history())[1].request.host, 'pay.test')
  t.equal((await mock.explain({ url: 'https://api.pay.test/who' })).id, 'api')
  await mock.verify({ host: 'pay.test' }, { times: 4 })
})

t.test('many hosts on one path are told apart by the index', async (t) => {
  const pairs = Array.from(
    { length: 300 },
    (_, n) => `- { request: { host: h${n}.test, path: /x }, response: { body: "${n}" } }`,
  )
  const mock = await servePairs(t, pairs.join('\n'))
  t.equal((await mock.send('/x', { headers: { host: 'h299.test:80' } })).text, '299')
})

t.test('a scheme is an error and a port a warning', async (t) => {
  const yaml = (host) => `{ request: { host: "${host}" }, response: {} }`
  await t.rejects(servePairs(t, yaml('https://pay.test/')), /no scheme or path; write "pay.test"/)
  t.match((await (await servePairs(t, yaml('pay.test:8080'))).health()).warnings[0].message, 'the port is ignored')
})

t.test('the origin is what the client used, also behind a proxy', async (t) => {
  const mock = await servePairs(t, PAIRS)
  const origins = [
    [{}, 'http://inner:4250'],
    [{ 'x-forwarded-proto': 'https, http', 'x-forwarded-host': 'app.test' }, 'https://app.test'],
    [
      { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'app.test', 'x-forwarded-port': '8443' },
      'https://app.test:8443',
    ],
    [{ forwarded: 'for=192.0.2.1;proto=https;host="app.test:444", proto=http' }, 'https://app.test:444'],
    [{ 'x-forwarded-proto': 'javascript', 'x-forwarded-host': 'a/"><b' }, 'http://inner:4250'],
  ]
  for (const [headers, origin] of origins)
    t.equal((await mock.send('/origin', { headers: { host: 'inner:4250', ...headers } })).text, origin)
})
