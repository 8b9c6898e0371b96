import t from 'tap'
import { importAndServe } from '../support/import-in-process.js'

const example = (name, code, originalRequest, body = name) => ({ name, id: `id-${code}`, code, originalRequest, body })
const post = (raw) => ({ method: 'POST', url: '{{base}}/login', body: { mode: 'raw', raw } })

t.test('a request chooses among the examples of its path', async (t) => {
  const teas = (search) => ({ url: `{{base}}/teas${search}` })
  const tea = (value) => ({ url: { host: ['{{base}}'], path: ['teas', ':id'], variable: [{ key: 'id', value }] } })
  const item = [
    {
      name: 'List',
      response: [
        example('Down', 503, teas('')),
        example('All', 200, teas('')),
        example('Green', 200, teas('?kind=green')),
      ],
    },
    { name: 'Folder', item: [{ response: [example('Found', 200, tea('1')), example('Gone', 404, tea('9'))] }] },
    {
      response: [
        example('In', 200, post('{"pin": 1}')),
        example('Out', 401, post('{"pin": 2}')),
        example('Out', 401, post('{"pin": 4}'), 'Locked'),
      ],
    },
    { name: 'Unsaved', request: { method: 'DELETE', url: '{{base}}/teas/:id' } },
  ]
  const variable = [
    { key: 'base', value: 'https://{{host}}/v1' },
    { key: 'host', value: 'shop.test' },
  ]
  const mock = await importAndServe(t, { item, variable })
  t.equal(mock.report.format, 'Postman')
  const cases = [
    ['200 All', '/teas?other=1'],
    ['200 Green', '/teas?kind=green'],
    ['503 Down', '/teas?kind=green', { headers: { 'x-mock-response-code': '503' } }],
    ['200 All', '/teas?kind=green', { headers: { 'x-mock-response-name': 'All' } }],
    ['503 Down', '/teas', { headers: { 'x-mock-response-id': '12-id-503' } }],
    ['200 Found', '/teas/5'],
    ['404 Gone', '/teas/9'],
    ['401 Locked', '/login', { json: { pin: 4 }, headers: { 'x-mock-response-name': 'Out' } }],
    ['401 Out', '/login', { json: { pin: 1 }, headers: { 'x-mock-response-name': 'Out' } }],
    ['200 In', '/login', { json: { pin: 3 } }],
    ['401 Out', '/login', { json: { pin: 2 } }],
  ]
  for (const [answer, path, options] of cases) t.equal(await mock.ask(`/v1${path}`, options), answer, path)
  t.match(await mock.ask('/v1/teas/1', { method: 'DELETE' }), /^404 .*no example/)
  t.match(mock.lost.join('\n'), /item.3.response: the request has no saved example/)
})

t.test('variables are filled in, and headers of the saved transfer are dropped', async (t) => {
  const body =
    '{"id": "{{userId}}", "shop": "{{shop}}", "key": "{{$guid}}", "q": "{{$queryParams \'q\'}}", "left": "{{unset}}"}'
  const header = 'Content-Type: application/json\nContent-Encoding: gzip\nContent-Length: 2\nX-Shop: {{shop}}'
  const item = [{ request: '{{unknown}}users/{{userId}}/', response: [{ code: 201, header, body }] }]
  const mock = await importAndServe(t, { collection: { info: {}, item, variable: [{ id: 'shop', value: 'Leaf' }] } })
  const { status, json, headers } = await mock.send('/users/a%22b?q=1')
  t.match(json.key, /^[\da-f-]{36}$/)
  t.strictSame(json, { id: 'a"b', shop: 'Leaf', key: json.key, q: '1', left: '{{unset}}' })
  t.strictSame([status, headers['x-shop'], headers['content-encoding']], [201, 'Leaf', undefined])
  t.match(mock.lost.join('\n'), /\{\{unset\}\} has no value/)
})

t.test('what cannot be imported says why', async (t) => {
  await t.rejects(importAndServe(t, { order: [], requests: [] }), /version 1; export it as version 2.1/)
  await t.rejects(
    importAndServe(t, { info: {}, item: [{ response: [{ code: 200 }] }] }),
    /item.0.response.0.originalRequest is missing/,
  )
})

t.test('examples differ by their listed query, their form or their JSON, whose variables take any value', async (t) => {
  const field = (key, value, more) => ({ key, value, ...more })
  const query = (value) => ({
    url: { path: ['find'], query: [field('q', value), field('off', '1', { disabled: true })] },
  })
  const form = (mode, value) => ({ method: 'POST', url: '/form', body: { mode, [mode]: [field('kind', value)] } })
  const event = [{ listen: 'test', script: { exec: ['pm.test()'] } }]
  const item = [
    {
      name: 'Find',
      request: query('tea'),
      event,
      response: [example('Tea', 200, query('tea')), example('Mint', 200, query('mint%20tea'))],
    },
    { response: [example('A', 200, form('urlencoded', 'a')), example('B', 200, form('formdata', 'b'))] },
    {
      response: [
        example('None', 200, post('{"user": "{{name}}", "tags": []}')),
        example('Some', 200, post('{"user": "{{name}}", "tags": ["{{tag}}"]}')),
      ],
    },
  ]
  const mock = await importAndServe(t, { item })
  const cases = [
    ['Tea', '/find?q=tea'],
    ['Mint', '/find?q=mint+tea'],
    ['B', '/form', { body: 'kind=b', headers: { 'content-type': 'application/x-www-form-urlencoded' } }],
    ['None', '/login', { json: { user: 'ann', tags: [] } }],
    ['Some', '/login', { json: { user: 'bo', tags: ['x'] } }],
  ]
  for (const [name, path, options] of cases) t.equal(await mock.ask(path, options), `200 ${name}`, name)
  t.match(mock.lost.join('\n'), /event: scripts are not imported/)
})
