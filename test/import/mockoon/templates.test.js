import t from 'tap'
import { fits } from '../../support/fits.js'
import { importAndServe } from '../../support/import-in-process.js'

const JSON_TYPE = [{ key: 'Content-Type', value: 'application/json' }]
const route = (endpoint, ...responses) => ({ method: 'all', endpoint, responses })
const serveRoutes = (t, routes, more) => importAndServe(t, { lastMigration: 33, routes, ...more })

t.test('helpers print and change what they do in Mockoon', async (t) => {
  const data = [
    {
      id: 't',
      name: 'Teas',
      value: '[{"id":1,"name":"Sencha","kind":"green"},{"id":2,"name":"Assam","kind":"black"}]',
    },
    { id: 's', name: 'Shop', value: '{"count":1,"open":true,"owner":{"name":"Bo"},"tags":["a","b","c"]}' },
    { id: 'l', name: 'Log', value: '[]' },
  ]
  // A template, and its answers to one request after another.
  const cases = [
    ["{{base64url 'a?>>?'}} {{base64Decode 'aGk='}} {{base64urlDecode 'YT8-Pj8'}}", '200 YT8-Pj8 hi a?>>?'],
    [
      "{{ceil 1.2}} {{floor 1.8}} {{round 2.5}} {{toFixed 3 2}} {{toFixed 1.256 2}} {{parseInt '42px'}}",
      '200 2 1 3 3.00 1.26 42',
    ],
    [
      "{{padStart 7 3 '0'}} {{padEnd 'ab' 4 '.'}} {{padStart 'long' 2}} {{substr 'teapot' 1 3}} {{substr 'teapot' 3}} {{replace 'a-b-c' '-' '+'}}",
      '200 007 ab.. long eap pot a+b-c',
    ],
    [
      "{{dateFormat '2024-01-31T10:05:00Z' 'EEE, dd MMM yyyy HH:mm'}} {{dateFormat '2024-01-31T10:05:00Z' 'T'}}",
      '200 Wed, 31 Jan 2024 10:05 1706695500000',
    ],
    [
      "{{dateTimeShift date='2024-01-10T10:00:00Z' days=-1 months=1 hours=2 format='yyyy-MM-dd HH'}} {{dateTimeShift date='2024-01-10T10:00:00Z'}}",
      '200 2024-02-09 12 2024-01-10T10:00:00.000+00:00',
    ],
    ["{{dateTimeShift date='2024-01-10' days=(queryParam 'n' '-3') years=1 format='yyyy-MM-dd'}}", '200 2025-01-07'],
    [
      "{{date '2020-03-04T01:00:00Z' '2020-03-04T02:00:00Z' 'yyyy-MM-dd'}} {{time '09:10' '09:50' 'HH'}}",
      '200 2020-03-04 09',
    ],
    ["{{jwtPayload 'Bearer e30.eyJzdWIiOiJhbm4ifQ.x' 'sub'}}|{{jwtPayload 'x' 'sub'}}", '200 ann|'],
    [
      "{{#each (filter (dataRaw 'teas') (object kind='green'))}}{{name}};{{/each}} {{lookup (find (dataRaw 'teas') (object id=2)) 'name'}}",
      '200 Sencha; Assam',
    ],
    [
      "{{#each (sortBy (dataRaw 'teas') 'name' 'desc')}}{{id}}{{/each}} {{join (sort (array 3 1 2) 'desc') '-'}} {{join (slice (array 1 2 3) 1) '-'}} {{len (array)}}",
      '200 12 3-2-1 2-3 0',
    ],
    [
      "{{data 'teas' '$[*].name'}} {{data 'teas' (concat (queryParam 'n' '1') '.name')}} {{objectPath (jsonParse '{\"a\":{\"b\":5}}') 'a.b'}}",
      '200 ["Sencha","Assam"] Assam 5',
    ],
    [
      "{{len (someOf (array 1 2 3) 2 2)}} {{faker 'number.int' '{min: 4, max: 4}'}} {{getEnvVar 'REGION' 'eu'}} [{{noSuchName}}]",
      '200 2 4 eu []',
    ],
    [
      "{{data 'shop' 'count'}}{{setData 'inc' 'shop' 'count' 2}}>{{data 'shop' 'count'}}{{setData 'dec' 'shop' 'count'}}>{{data 'shop' 'count'}}",
      '200 1>3>2',
      '200 2>4>3',
    ],
    [
      "{{setData 'invert' 'shop' 'open'}}{{setData 'merge' 'shop' 'owner' (object age=3)}}{{setData 'del' 'shop' 'tags.0'}}{{setData 'set' 'shop' 'a.b.c' 1}}{{data 'shop'}}",
      '200 {"count":3,"open":false,"owner":{"name":"Bo","age":3},"tags":["b","c"],"a":{"b":{"c":1}}}',
    ],
    [
      "{{#if (getGlobalVar 'seen')}}{{status 409}}again {{getGlobalVar 'seen' 'by'}}{{else}}{{setGlobalVar 'seen' (object by='ann')}}first{{/if}}",
      '200 first',
      '409 again ann',
    ],
    [
      "{{#switch (getGlobalVar 'light' '' 'red')}}{{#case 'red'}}{{setGlobalVar 'light' 'green'}}stop{{/case}}{{#default}}{{status 202}}go{{/default}}{{/switch}}",
      '200 stop',
      '202 go',
    ],
    [
      "{{setVar 'id' (uuid)}}{{setData 'push' 'log' '' (getVar 'id')}}{{includes (data 'log') (getVar 'id')}} {{len (dataRaw 'log')}}",
      '200 true 1',
      '200 true 2',
    ],
    ['[{{#repeat 3}}1{{#unless @last}},{{/unless}}{{/repeat}}]', '200 [1,\n1,\n1\n]'],
    ['[{{#repeat 3}}{{#unless @last}}{{@index}}/{{@total}}, {{/unless}}{{/repeat}}]', '200 [0/3,\n1/3\n]'],
    ['[{{#repeat 2}}{{#repeat 2}}{{@index}}{{/repeat}}{{/repeat}}]', '200 [0,\n1,\n0,\n1\n]'],
    ["[{{#repeat 2}}{{concat 'a' ', '}}{{/repeat}}|{{#repeat 2 comma=false}}b, {{/repeat}}]", '200 [a,\na\n|b, b, ]'],
    ["{{setVar 'n' 1}}{{#repeat 3 comma=false}}{{setVar 'n' (add @n @n)}}{{@n}} {{/repeat}}{{@n}}", '200 2 4 8 1'],
  ]
  const mock = await serveRoutes(
    t,
    cases.map(([body], index) => route(String(index), { body })),
    { data },
  )
  for (const [index, [body, ...answers]] of cases.entries()) {
    for (const answer of answers) t.equal(await mock.ask(`/${index}`), answer, body)
  }
})

t.test('rules read templates, buckets, global variables and schemas', async (t) => {
  const data = [
    { id: 'a', name: 'Session', value: '{"token": "none", "logins": 0}' },
    { id: 'b', name: 'Order', value: '{"type": "object", "required": ["sku"]}' },
  ]
  const guarded = (endpoint, rule) => route(endpoint, { statusCode: 403, body: '' }, { body: 'yes', rules: [rule] })
  const login =
    "{{setData 'set' 'Session' 'token' (uuid)}}{{setData 'inc' 'Session' 'logins'}}{{setGlobalVar 'who' (body 'name')}}"
  const mock = await serveRoutes(
    t,
    [
      route('login', { body: `${login}{{data 'Session' 'token'}}` }),
      route('session', { bodyType: 'DATABUCKET', databucketID: 'a' }),
      guarded('me', { target: 'header', modifier: 'Authorization', value: "Bearer {{data 'Session' 'token'}}" }),
      guarded('ann', { target: 'global_var', modifier: 'who', value: 'ann' }),
      guarded('once', { target: 'data_bucket', modifier: 'Session.logins', value: '1' }),
      guarded('again', {
        target: 'templating',
        modifier: "{{getGlobalVar 'was'}}{{setGlobalVar 'was' 'here'}}",
        value: 'here',
      }),
      guarded('order', { target: 'body', operator: 'valid_json_schema', value: 'Order' }),
    ],
    { data },
  )
  for (const path of ['/me', '/ann', '/once', '/again', '/order']) t.equal(await mock.ask(path), '403', path)
  const token = (await mock.send('/login', { json: { name: 'ann' } })).text
  const options = { headers: { authorization: `Bearer ${token}` }, json: { sku: 1 } }
  for (const path of ['/me', '/ann', '/once', '/again', '/order'])
    t.equal(await mock.ask(path, options), '200 yes', path)
  t.equal(await mock.ask('/order', { json: {} }), '403')
  t.strictSame((await mock.send('/session')).json, { token, logins: 1 })
})

t.test('other routes see what a CRUD route changes', async (t) => {
  const crud = { type: 'crud', endpoint: 'teas', responses: [{ bodyType: 'DATABUCKET', databucketID: 't' }] }
  const data = [{ id: 't', name: 'Teas', value: '[{"id": 1}]' }]
  const mock = await serveRoutes(t, [crud, route('count', { body: "{{len (dataRaw 'Teas')}}" })], { data })
  await mock.send('/teas', { json: { id: 2 } })
  t.equal(await mock.ask('/count'), '200 2')
})

t.test('a tag with no counterpart leaves JSON valid', async (t) => {
  const lost = "{{jmesPath 'a' 'b'}}"
  const body = `${lost}{"a": ${lost}, "b": "x\\"${lost}", "c": [${lost}, ${lost}], "d": [${lost}],
    "e": {{#if (isValidDate 'x')}}1{{else}}2{{/if}}, {{#repeat 2}}{{setGlobalVar 'a' 1}}"f{{@index}}": 0{{/repeat}} }`
  const mock = await serveRoutes(t, [route('typed', { body, headers: JSON_TYPE }), route('untyped', { body })])
  for (const path of ['/typed', '/untyped']) {
    t.strictSame(JSON.parse((await mock.send(path)).text), {
      a: null,
      b: 'x"',
      c: [null, null],
      d: [],
      e: 2,
      f0: 0,
      f1: 0,
    })
  }
  t.match(mock.lost.join('\n'), /gives null: the helper "jmesPath".*gives its else.*cannot change inside a loop/s)
})

t.test('missing and invalid keys get the defaults of Mockoon', async (t) => {
  const mock = await serveRoutes(t, [
    { endpoint: 'bare', responses: [{ latency: -1, statusCode: '201' }] },
    { endpoint: 'none' },
  ])
  t.equal(await mock.ask('/bare'), '201 {}')
  t.equal((await mock.send('/bare', { method: 'POST' })).status, 404)
  t.equal((await mock.send('/bare', { method: 'OPTIONS' })).headers['access-control-allow-origin'], '*')
  t.match(mock.lost.join('\n'), /routes.1: the route is left out: it has no response/)

  const early = {
    method: 'get',
    endpoint: 'old',
    statusCode: '202',
    body: 'hi',
    contentType: 'text/csv',
    customHeaders: [],
  }
  const old = await serveRoutes(t, [early], { lastMigration: 1 })
  fits(t, await old.send('/old'), { status: 202, text: 'hi', headers: { 'content-type': /^text\/csv/ } })
})
