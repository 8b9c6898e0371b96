import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import t from 'tap'
import { mockctl, serveBinary } from '../../support/binary.js'
import { fits } from '../../support/fits.js'
import { makeProject } from '../../support/project.js'
import { serve } from '../../support/serve.js'
import { fromSource } from '../../support/source.js'

const { openProject, checkPairs, importProject } = await fromSource(
  'features/open-project',
  'openapi/check-pairs',
  'import/import-project',
)

const quietly = () => {}

/** Imports the first of the files, and serves the result. */
async function imported(t, files) {
  const dir = makeProject(t, files)
  const spec = join(dir, Object.keys(files)[0])
  const { omissions } = await importProject(spec, { project: dir, progress: quietly })
  return Object.assign(await serve(t, {}, { dir }), {
    omissions: omissions.map(({ field, reason }) => `${field}: ${reason}`),
    drift: checkPairs(openProject({ dir }).snapshot, spec).map(({ message }) => message),
  })
}

const answering = (schema) => ({ get: { responses: { 200: { content: { 'application/json': { schema } } } } } })
const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const described = (paths, schemas, openapi = '3.1.0') => ({
  'api.json': JSON.stringify({ openapi, paths, components: { schemas } }),
})

const SHOP = `
  openapi: 3.0.3
  servers:
    - url: "https://{region}.shop.example/{version}/"
      variables: { region: { default: eu }, version: { default: v1, enum: [v1, v2] } }
  paths:
    /orders/{id}:
      get:
        operationId: getOrder
        summary: Show an order
        responses:
          "404":
            content: { application/problem+json: { example: { title: gone } } }
          "200":
            headers:
              X-Rate-Limit: { schema: { type: integer, example: 60 } }
              Content-Encoding: { schema: { type: string } }
            content:
              application/xml:
                schema:
                  xml: { name: order }
                  properties:
                    id: { example: 7, xml: { attribute: true } }
                    notes: { type: array, xml: { wrapped: true }, items: { example: a < b, xml: { name: note } } }
              application/json:
                examples:
                  open: { value: { id: 9007199254740993, price: 10.50, note: "Dear {{name}}" } }
                  paid in full: { value: { paid: true } }
                  elsewhere: { externalValue: order.json }
          4XX: { description: refused }
          default: { description: failed }
      delete:
        responses: { "204": { description: gone }, "409": { description: shipped } }
`

t.test('a pair for each operation, whose other responses state selects', async (t) => {
  const mock = await imported(t, { 'api.yaml': SHOP })
  const order = await mock.send('/v1/orders/7')
  t.equal(order.text, '{"id":9007199254740993,"price":10.50,"note":"Dear {{name}}"}', 'digits and braces are kept')
  t.equal(order.headers['x-rate-limit'], '60')
  t.equal(order.headers['content-encoding'], undefined)
  t.equal(
    (await mock.send('/v1/orders/7', { headers: { accept: 'application/xml' } })).text,
    '<?xml version="1.0" encoding="UTF-8"?>\n<order id="7">\n  <notes>\n    <note>a &lt; b</note>\n  </notes>\n</order>\n',
  )
  for (const [value, status, text] of [
    [404, 404, '{"title":"gone"}'],
    ['400', 400, ''],
    [500, 500, ''],
    ['200-paid-in-full', 200, '{"paid":true}'],
  ]) {
    await mock.state.set({ getOrder: value })
    const answer = await mock.send('/v1/orders/7', { headers: { accept: 'application/xml' } })
    t.strictSame(
      [answer.status, answer.text, answer.headers['x-rate-limit']],
      [status, text, status === 200 ? '60' : undefined],
    )
  }
  t.equal((await mock.send('/v1/orders/7', { method: 'DELETE' })).status, 204)
  await mock.state.set({ delete_orders_id: 409 })
  t.equal((await mock.send('/v1/orders/7', { method: 'DELETE' })).status, 409)
  fits(t, mock.omissions.sort(), [
    /examples\.elsewhere: .*not fetched/,
    /headers\.Content-Encoding: /,
    /^servers: the pairs are below \/v1 only, not below \/v2/,
  ])
  t.strictSame(mock.drift, [])
})

t.test('from the command line', async (t) => {
  const cwd = makeProject(t, { 'api.yaml': SHOP })
  fits(t, await mockctl(['import', 'api.yaml'], { cwd }), { code: 0, stdout: /^imported 2 pairs .*\(OpenAPI\)/ })
  t.match(readFileSync(join(cwd, 'fixtures/pairs/orders/get-by-id.yaml'), 'utf8'), /^# .*state set getOrder=400\n/)
  fits(t, await mockctl(['check', '--openapi', 'api.yaml'], { cwd }), {
    code: 0,
    stdout: '2 pairs, 0 errors, 0 warnings\n',
  })
  const server = await serveBinary(t, [], { cwd })
  t.match((await server.cli('state')).stdout, /getOrder.*404/)
})

t.test('Swagger 2', async (t) => {
  const mock = await imported(t, {
    'api.yaml': `
      swagger: 2.0
      basePath: /api/
      produces: [application/json]
      paths:
        /pets:
          get:
            responses:
              200:
                headers: { X-Total: { type: integer, default: 3 } }
                schema: { type: array, items: { $ref: "#/definitions/Pet" } }
          post:
            responses: { 201: { examples: { application/json: '{"id": 1.0}' } } }
        /pets.csv:
          get: { produces: [text/csv], responses: { 200: { schema: { type: string, example: "id,name" } } } }
      definitions:
        Pet: { properties: { name: { type: string, example: Rex } } }
    `,
  })
  fits(t, await mock.send('/api/pets'), { text: '[{"name":"Rex"}]', headers: { 'x-total': '3' } })
  fits(t, await mock.send('/api/pets', { method: 'POST' }), { status: 201, text: '{"id":1.0}' })
  fits(t, await mock.send('/api/pets.csv'), { text: 'id,name', headers: { 'content-type': 'text/csv' } })
  t.strictSame([mock.omissions, mock.drift], [[], []])
})

t.test('a body made from a schema meets that schema', async (t) => {
  const schemas = {
    Node: {
      required: ['children'],
      properties: { next: ref('Node'), children: { type: 'array', items: ref('Node') } },
    },
    Link: { required: ['to'], properties: { to: { oneOf: [ref('Link'), { type: 'null' }] } } },
    Pet: { oneOf: [ref('Cat')], discriminator: { propertyName: 'kind', mapping: { cat: '#/components/schemas/Cat' } } },
    Cat: { allOf: [ref('Pet'), { properties: { kind: { type: 'string' }, lives: { type: 'integer', minimum: 9 } } }] },
    Named: { properties: { name: { type: 'string' } }, example: { name: 'Ada' } },
    Anchored: { $anchor: 'flag', type: 'boolean' },
  }
  const cases = [
    [{ type: 'integer', minimum: 11, multipleOf: 5 }, 15],
    [{ type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 1 }, 0.5],
    [{ type: 'integer', exclusiveMaximum: 0 }, -1],
    [{ type: ['null', 'string'], maxLength: 3 }, 'str'],
    [{ type: 'string', default: 5 }, 'string'],
    [{ type: 'integer', example: null }, 1],
    [{ type: 'array', minItems: 2, uniqueItems: true, items: { enum: ['a', 'b'] } }, ['a', 'b']],
    [{ prefixItems: [{ const: 'x' }, { type: 'boolean' }] }, ['x', true]],
    [{ required: ['secret'], properties: { secret: { writeOnly: true }, id: { const: 1 } } }, { id: 1 }],
    [
      { additionalProperties: { type: 'integer' }, minProperties: 2 },
      { key1: 1, key2: 1 },
    ],
    [{ properties: { a: { const: 1 }, b: { const: 2 } }, oneOf: [{ required: ['a'] }, { required: ['b'] }] }, { a: 1 }],
    [{ allOf: [ref('Named'), { required: ['age'], properties: { age: { const: 3 } } }] }, { name: 'Ada', age: 3 }],
    [JSON.parse('{"properties": {"__proto__": {"const": 1}}}'), JSON.parse('{"__proto__": 1}')],
    [ref('Pet'), { kind: 'cat', lives: 9 }],
    [{ $ref: '#flag' }, true],
    [ref('Node')],
    [ref('Link')],
    ...['^\\d{4}-\\d{2}$', '^(cat|dog)$', '^cus\\_\\w+$'].map((pattern) => [{ type: 'string', pattern }]),
    ...['date-time', 'date', 'time', 'duration', 'email', 'uri', 'uuid', 'ipv4', 'ipv6', 'hostname', 'byte'].map(
      (format) => [{ type: 'string', format }],
    ),
  ]
  const paths = Object.fromEntries(cases.map(([schema], index) => [`/${index}`, answering(schema)]))
  const mock = await imported(t, described(paths, schemas))
  t.strictSame([mock.omissions, mock.drift], [[], []])
  for (const [index, [schema, expected]] of cases.entries()) {
    if (expected !== undefined)
      t.equal((await mock.send(`/${index}`)).text, JSON.stringify(expected), JSON.stringify(schema))
  }
})

t.test('schemas that all refer to each other give a body of bounded size', async (t) => {
  const names = Array.from({ length: 1500 }, (_, index) => `S${index}`)
  const links = (index) =>
    Array.from({ length: 12 }, (_, step) => [`to${step}`, ref(names[(index + step + 1) % names.length])])
  const schemas = Object.fromEntries(
    names.map((name, index) => [name, { properties: Object.fromEntries(links(index)) }]),
  )
  const mock = await imported(t, described({ '/all': answering(ref('S0')) }, schemas))
  const { json, text } = await mock.send('/all')
  t.equal(Object.keys(json).length, 12)
  t.ok(text.length < 20_000)
  t.strictSame(mock.drift, [])
})

t.test('keywords that have no effect are listed', async (t) => {
  const schema = { type: 'Object ', properties: { type: { type: 'string', pattern: '(?<' } } }
  const mock = await imported(t, described({ '/a': answering(schema) }))
  t.strictSame((await mock.send('/a')).json, { type: 'string' })
  fits(t, mock.omissions, [/schema\.type: "Object " is no type.*did you mean "object"/, /type\.pattern: .*ignored/])
})

t.test('odd paths and operation ids', async (t) => {
  const ids = ['repos/get', 'repos/get', 'not', '2fa', 'request.show', 'drive.files.list', '__proto__', 'größe {{x}}\n']
  const keys = ['repos_get', 'repos_get-2', 'not', '2fa', 'request.show', 'drive.files.list', '__proto__', 'größe_x']
  const written = ['/', '/:raw', '/star*', '/f/{name}.json', '/jobs/{id}:cancel', '/../../up', '/a b', '/é']
  const sent = ['/', '/:raw', '/star*', '/f/a.json', '/jobs/1:cancel', '/../../up', '/a%20b', '/%C3%A9']
  const operation = (operationId) => ({ get: { operationId, responses: { 200: {}, 418: {} } } })
  const mock = await imported(
    t,
    described(Object.fromEntries(written.map((path, index) => [path, operation(ids[index])]))),
  )
  for (const [index, path] of sent.entries()) {
    const before = await mock.send(path)
    await mock.state.set({ [keys[index]]: 418 })
    t.strictSame([before.status, (await mock.send(path)).status], [200, 418], path)
  }
  for (const path of ['/other', '/stars']) t.equal((await mock.send(path)).status, 404, `${path} is not claimed`)
  t.strictSame([mock.omissions, mock.drift], [[], []])
})

t.test('references to other files', async (t) => {
  let fetches = 0
  const remote = createServer((_, response) => response.end(`{"const": ${++fetches}}`)).listen(0, '127.0.0.1')
  await once(remote, 'listening')
  t.teardown(() => remote.close())
  const dir = makeProject(t, {
    'work/spec/api.yaml': 'openapi: 3.0.0\npaths: { /user: { $ref: paths/user.yaml } }',
    'work/spec/paths/user.yaml': `
      get:
        responses:
          200:
            content:
              application/json:
                schema:
                  properties:
                    own: { $ref: "../my%20models.json#/a~1b" }
                    common: { $ref: ../../common.yaml }
                    outside: { $ref: ../../../outside.yaml }
                    linked: { $ref: ../link.yaml }
                    remote: { $ref: "http://127.0.0.1:${remote.address().port}/user.json" }
    `,
    'work/spec/my models.json': '{"a/b": {"$ref": "#/c"}, "c": {"example": "own"}}',
    'work/common.yaml': 'example: common',
    'outside.yaml': 'example: outside',
  })
  symlinkSync(join(dir, 'outside.yaml'), join(dir, 'work/spec/link.yaml'))
  const cwd = join(dir, 'work')
  const { omissions } = JSON.parse((await mockctl(['import', 'spec/api.yaml', '--json'], { cwd })).stdout)
  fits(t, omissions, [
    { file: 'spec/paths/user.yaml', field: /common\.\$ref$/, reason: /outside the description's folder; it is read/ },
    { field: /outside\.\$ref$/, reason: /not read/ },
    { field: /linked\.\$ref$/, reason: /not read/ },
    { field: /remote\.\$ref$/, reason: /not fetched/ },
  ])
  const mock = await serve(t, {}, { dir: cwd })
  t.strictSame((await mock.send('/user')).json, { own: 'own', common: 'common', outside: {}, linked: {}, remote: {} })
  t.equal(fetches, 0)
})

t.test('a broken description gets its cause, and nothing is written', async (t) => {
  const using = (reference) => `openapi: 3.0.0\nx-pet: {}\npaths:\n  /a: { get: {} }\n  /b:\n    $ref: "${reference}"`
  for (const [text, cause] of [
    [using('#/x-pat'), /api\.yaml:6:5: error: the reference "#\/x-pat" leads nowhere; did you mean "x-pet"\?/],
    [using('#/paths/~1b/get'), /leads nowhere/],
    [using('#/paths/~1b'), /api\.yaml:6:5: .*leads only back to itself/],
    [using('gone.yaml'), /api\.yaml:6:5: error: there is no file ".*gone\.yaml"/],
    [using('broken.yaml'), /broken\.yaml:\d+:\d+: error: invalid YAML/],
    ['openapi: 4.0.0\npaths: {}', /only OpenAPI 3 and Swagger 2\.0/],
    ['swagger: "1.2"\npaths: {}', /only OpenAPI 3 and Swagger 2\.0/],
    ['openapi: 3.0.0', /"paths" should be a map/],
    ['openapi: 3.0.0\npaths: { /a: { get: [] } }', /"get" should be a map, not a list/],
  ]) {
    const dir = makeProject(t, { 'api.yaml': text, 'broken.yaml': 'a: [' })
    await t.rejects(importProject(join(dir, 'api.yaml'), { project: dir, progress: quietly }), { message: cause })
    t.notOk(existsSync(join(dir, 'fixtures')))
  }
})

t.test('a second import overwrites nothing, and gives the same files', async (t) => {
  const dir = makeProject(t, described({ '/code': answering({ type: 'string', pattern: '^[A-Z]{12}$' }) }))
  for (const _ of [1, 2]) await importProject(join(dir, 'api.json'), { project: dir, progress: quietly })
  const folder = join(dir, 'fixtures/pairs/code')
  t.strictSame(readdirSync(folder).sort(), ['get-2.yaml', 'get.yaml'])
  t.strictSame(readFileSync(join(folder, 'get-2.yaml')), readFileSync(join(folder, 'get.yaml')))
})
