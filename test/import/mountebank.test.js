import { join } from 'node:path'
import t from 'tap'
import { importAndServe } from '../support/import-in-process.js'
import { inputFile } from '../support/imported.js'
import { makeProject } from '../support/project.js'
import { upstream } from '../support/upstream.js'

const stub = (body, ...predicates) => ({ predicates, responses: [{ is: { body } }] })
const at = (path) => ({ equals: { path } })
const imposter = (stubs, more) => ({ protocol: 'http', port: 4545, stubs, ...more })

t.test('the first stub whose predicates hold answers', async (t) => {
  const stubs = [
    stub('deep', at('/q'), { deepEquals: { query: { a: ['1', '2'] } } }),
    stub('loose', { equals: { method: 'get', path: '/q', query: { name: 'Ann' } } }),
    stub('strict', at('/q'), { startsWith: { query: { name: 'Bo' } }, caseSensitive: true }),
    stub('json', { equals: { path: '/b', body: { n: 1, tags: ['x'] } } }),
    stub('last', at('/b'), { jsonpath: { selector: '$.items[(@.length-1)].sku' }, matches: { body: '^t' } }),
    stub('xml', at('/b'), { xpath: { selector: '//name' }, contains: { body: 'ea' } }),
    stub('either', { or: [at('/or'), { exists: { headers: { 'X-Or': true } } }] }),
    stub('neither', { startsWith: { path: '/n' } }, { not: { equals: { method: 'GET', query: { a: 1 } } } }),
    stub('code', { inject: '() => true' }),
  ]
  const mock = await importAndServe(t, imposter(stubs, { defaultResponse: { statusCode: 418, body: 'none' } }))
  const cases = [
    ['deep', '/q?a=2&a=1'],
    ['none', '/q?a=2&a=1&b=3'],
    ['loose', '/q?name=ANN'],
    ['strict', '/q?name=Bob'],
    ['none', '/q?name=bob'],
    ['json', '/b', { body: '{"n": "1", "tags": ["y", "X"]}' }],
    ['last', '/b', { json: { items: [{ sku: 'a' }, { sku: 'Tea' }] } }],
    ['xml', '/b', { body: '<a><name>Tea</name></a>' }],
    ['either', '/or'],
    ['either', '/x', { headers: { 'x-or': '1' } }],
    ['neither', '/no?a=2'],
    ['neither', '/no?a=1', { method: 'DELETE' }],
    ['none', '/no?a=1'],
  ]
  for (const [body, path, options] of cases) t.equal(await mock.ask(path, options), `418 ${body}`, path)
  t.match(mock.lost.join('\n'), /stubs.8: the stub is left out: its predicate is code/)
})

t.test('responses take turns, and copy and look up values', async (t) => {
  const using = { method: 'regex', selector: '/(\\d+)$' }
  const lookup = {
    key: { from: 'path', using, index: 1 },
    fromDataSource: { csv: { path: 'mocks/teas.csv', keyColumn: 'id' } },
    into: '$ROW',
  }
  const stubs = [
    { predicates: [at('/turn')], responses: [{ is: { body: '{{a}}' }, repeat: 2 }, { is: { statusCode: 503 } }] },
    { predicates: [at('/code')], responses: [{ inject: '() => ({ body: "ran" })' }] },
    {
      responses: [
        {
          is: { statusCode: '$ROW[code]', body: { id: '$ID[1]', name: "$ROW['name']", raw: '{{b}}' } },
          _behaviors: { copy: [{ from: 'path', into: '$ID', using }], lookup: [lookup] },
        },
      ],
    },
  ]
  const mock = await importAndServe(
    t,
    inputFile(t, { imposters: [imposter(stubs)] }, { 'teas.csv': 'id,name,code\r\n7,"Earl, ""Grey""",201\r\n' }),
  )
  for (const answer of ['200 {{a}}', '200 {{a}}', '503', '200 {{a}}']) t.equal(await mock.ask('/turn'), answer)
  t.equal(await mock.ask('/teas/7'), '201 {"id":"7","name":"Earl, \\"Grey\\"","raw":"{{b}}"}')
  t.match(await mock.ask('/code'), /^501 .*it is code/)
})

t.test('includes are followed within the folder, and imposters that compete get a host', async (t) => {
  const one = (port, body) => JSON.stringify(imposter([stub(body, at('/a'))], { port }))
  const dir = makeProject(t, {
    'mb/all.ejs': `{"imposters": [<% include parts/one %>, <%- include('two.json') -%>, {"protocol": "tcp"}]}`,
    'mb/parts/one.ejs': one(1, "<%- stringify(filename, 'body.txt') %>"),
    'mb/two.json': one(2, 'two'),
    'mb/body.txt': 'say "one"\n',
    'mb/out.ejs': '<% include ../other.json %>',
    'mb/circle.ejs': '<% include circle %>',
    'mb/loop.ejs': '{"imposters": [<% for (;;) { %>]}',
    'other.json': one(3, 'three'),
  })
  const mock = await importAndServe(t, join(dir, 'mb/all.ejs'))
  t.equal(await mock.ask('/a'), '200 say "one"')
  t.equal(await mock.ask('/a', { headers: { host: 'port-2.localhost' } }), '200 two')
  t.equal(await mock.ask('/other'), '200')
  t.match(mock.lost.join('\n'), /"tcp" is not imported.*port-2\.localhost/s)
  await t.rejects(importAndServe(t, join(dir, 'mb/out.ejs')), /is outside/)
  await t.rejects(importAndServe(t, join(dir, 'mb/circle.ejs')), /in a circle/)
  await t.rejects(importAndServe(t, join(dir, 'mb/loop.ejs')), /is not run; import what "mb save" writes/)
})

t.test('a response may be a proxy, a fault, bytes or the default, and code is left out', async (t) => {
  const up = await upstream(t, ({ headers }, response) => response.end(`up ${headers['x-via']}`))
  const responses = {
    proxy: { proxy: { to: up.url, injectHeaders: { 'X-Via': 'mock' } } },
    bytes: { is: { _mode: 'binary', body: 'aGk=', headers: { Connection: 'close', 'Set-Cookie': ['a=1', 'b=2'] } } },
    empty: {},
    inject: { inject: '() => ({})' },
    decorate: { is: { body: 'plain' }, behaviors: [{ decorate: '() => {}' }] },
    fault: { fault: 'CONNECTION_RESET_BY_PEER' },
  }
  const stubs = Object.entries(responses).map(([name, one]) => ({ predicates: [at(`/${name}`)], responses: [one] }))
  stubs.push({ predicates: [at('/turns')], responses: [{ is: { body: { a: ['{{b}}'] } } }, { is: { body: '{{c}}' } }] })
  const mock = await importAndServe(t, imposter(stubs, { defaultResponse: { body: 'default' } }))
  const cases = [
    ['/proxy', '200 up mock'],
    ['/bytes', '200 hi'],
    ['/empty', '200 default'],
    ['/inject', '501 {"error":"this response was not imported: it is code, which is never imported"}'],
    ['/decorate', '200 plain'],
    ['/turns', '200 {"a":["{{b}}"]}'],
    ['/turns', '200 {{c}}'],
  ]
  for (const [path, answer] of cases) t.equal(await mock.ask(path), answer, path)
  t.strictSame((await mock.send('/bytes')).headers['set-cookie'], ['a=1', 'b=2'])
  await t.rejects(mock.send('/fault'), { code: 'ECONNRESET' })
  for (const lost of [/proxy: every request is passed on/, /inject: it is code/, /decorate: it is code/])
    t.match(mock.lost.join('\n'), lost)
})

t.test('a value is copied from JSON, XML, the query or a header', async (t) => {
  const cases = [
    ['body', 'jsonpath', '$.items[*].sku', '', { json: { items: [{ sku: 'a' }, { sku: 'b' }] } }],
    ['body', 'xpath', '//s:sku', '', { body: '<o xmlns="urn:s"><sku>a</sku><sku>b</sku></o>' }],
    [{ query: 'q' }, 'regex', '^.(?=-(.))', '?q=a-b'],
    [{ headers: 'X-Sku' }, 'regex', '^.(?=-(.))', '', { headers: { 'x-sku': 'a-b' } }],
  ]
  const stubs = cases.map(([from, method, selector], index) => ({
    predicates: [at(`/${index}`)],
    responses: [
      {
        is: { body: { all: ['SKU', 'SKU[1]'] } },
        behaviors: [{ copy: { from, into: 'SKU', using: { method, selector } } }],
      },
    ],
  }))
  const mock = await importAndServe(t, imposter(stubs))
  for (const [index, [, , selector, query, options]] of cases.entries())
    t.equal(await mock.ask(`/${index}${query}`, options), '200 {"all":["a","b"]}', selector)
})
