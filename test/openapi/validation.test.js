import { once } from 'node:events'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import t from 'tap'
import { mockctl, serveBinary } from '../support/binary.js'
import { serveDescribed } from '../support/described.js'
import { containing, fits } from '../support/fits.js'
import { multipart } from '../support/http.js'
import { makeProject, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'

const API = `
  openapi: 3.0.3
  servers: [{ url: "https://pets.example/v1" }]
  paths:
    /pets:
      get:
        parameters:
          - { name: limit, in: query, schema: { type: integer, minimum: 0, exclusiveMinimum: true } }
          - { name: tags, in: query, schema: { type: array, items: { enum: [new, old] } } }
          - { name: ids, in: query, explode: false, style: pipeDelimited, schema: { type: array, items: { type: integer } } }
          - { name: age, in: query, style: deepObject, schema: { properties: { min: { type: number } } } }
          - { name: near, in: query, content: { application/json: { schema: { required: [lat] } } } }
          - { name: X-Pretty, in: header, schema: { type: boolean } }
          - { name: visits, in: cookie, schema: { type: integer } }
        responses:
          200: { content: { application/json: { schema: { type: array, items: { $ref: "#/components/schemas/Pet" } } } } }
      post:
        requestBody:
          required: true
          content:
            application/json: { schema: { $ref: "#/components/schemas/Pet" } }
            application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/Pet" } }
        responses:
          201: { headers: { Location: { required: true } } }
    /pets/mine:
      get: { parameters: [{ name: X-Owner, in: header, required: true }], responses: { 200: {} } }
    /pets/{id}:
      parameters: [{ name: id, in: path, required: true, schema: { type: integer } }]
      get:
        responses:
          200: { content: { application/json: { schema: { $ref: "#/components/schemas/Pet" } } } }
          4XX: { description: refused }
    /photos:
      post:
        requestBody:
          content:
            multipart/form-data:
              schema: { required: [photo], properties: { photo: { type: string, format: binary }, width: { type: integer } } }
        responses: { 200: {} }
  components:
    schemas:
      Pet:
        type: object
        additionalProperties: false
        required: [id, name]
        properties:
          id: { type: integer, readOnly: true }
          name: { type: string, minLength: 1 }
          weight: { type: number, multipleOf: 0.01 }
          born: { type: string, format: date, nullable: true }
          friends: { type: array, items: { $ref: "#/components/schemas/Pet" } }
`

const ANYTHING = 'request: {}\nresponse: { body: fine }'
const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const JSON_BODY = { 'content-type': 'application/json' }

function serveContract(t, files, options) {
  const dir = makeProject(t, { 'api.yaml': API, ...files })
  return serve(t, {}, { dir, openapi: join(dir, 'api.yaml'), ...options })
}

/** Each case is a path, a request, and all that is wrong with it. */
async function expectViolations(t, mock, cases) {
  for (const [path, request, ...expected] of cases) {
    const answer = await mock.send(path, request)
    const found = answer.status === 400 ? answer.json.violations.map(({ field, message }) => `${field} ${message}`) : []
    fits(t, [answer.status, found], [expected.length > 0 ? 400 : 200, expected.map(containing)], `${path} ${expected}`)
  }
}

t.test('serve --openapi names the field', async (t) => {
  const photo = { filename: 'a.png', content: 'bytes' }
  await expectViolations(t, await serveContract(t, { 'pairs/any.yaml': ANYTHING }), [
    ['/v1/pets?limit=5&tags=new&ids=1|2&age[min]=1.5&near={"lat":1}&other=x', { headers: { 'x-pretty': 'true' } }],
    ['/v1/pets?limit=many', {}, 'query.limit should be an integer, not "many"'],
    ['/v1/pets?limit=', {}, 'query.limit should be an integer, not ""'],
    ['/v1/pets?limit=0', {}, 'query.limit should be more than 0, not 0'],
    ['/v1/pets?tags=new&tags=odd', {}, 'query.tags.1 should be one of "new", "old", not "odd"'],
    ['/v1/pets?ids=1|x&age[min]=y', {}, 'query.ids.1 should be an integer', 'query.age.min should be a number'],
    ['/v1/pets?near={}', {}, 'query.near.lat is required'],
    [
      '/v1/pets',
      { headers: { 'x-pretty': 'so', cookie: 'visits=x' } },
      'headers.x-pretty should',
      'cookies.visits should',
    ],
    ['/v1/pets/9007199254740993', {}],
    ['/v1/pets/7', { method: 'HEAD' }],
    ['/v1/pets/%', {}, 'params.id should be an integer, not "%"'],
    ['/v1/pets/mine', {}, 'headers.x-owner is required'],
    ['/v1/pets/7', { method: 'PUT' }, 'method should be GET, not PUT'],
    ['/pets/x', {}, 'params.id should be an integer'],
    ['/not/described', { json: 1 }],
    ['/v1/pets', { json: { name: 'Rex', weight: 19.99, born: null } }],
    [
      '/v1/pets',
      { json: { born: 'May', constructor: 1 } },
      'json.name is required',
      'json.constructor is not allowed',
      'json.born should have the format date',
    ],
    [
      '/v1/pets',
      { json: { name: 'a', friends: [{ name: 'b', friends: [{ name: 5 }] }] } },
      'json.friends.0.friends.0.name should be a string, not 5',
    ],
    [
      '/v1/pets',
      { body: gzipSync('{"name":""}'), headers: { ...JSON_BODY, 'content-encoding': 'gzip' } },
      'json.name should have at least 1 character',
    ],
    ['/v1/pets', { body: '{"a":', headers: JSON_BODY }, 'body is not valid JSON'],
    ['/v1/pets', { method: 'POST' }, 'body is required'],
    [
      '/v1/pets',
      { body: 'x', headers: { 'content-type': 'text/plain' } },
      'headers.content-type should be application/json or',
    ],
    ['/v1/pets', { body: 'name=123&weight=2.50&friends[0][name]=b', headers: FORM }],
    [
      '/v1/pets',
      { body: 'name=a&weight=x&extra=1', headers: FORM },
      'body.extra is not allowed',
      'body.weight should be a number',
    ],
    ['/v1/photos', multipart({ photo, width: '3' })],
    ['/v1/photos', multipart({ width: 'wide' }), 'body.photo is required', 'body.width should be an integer'],
    ['/v1/photos', { method: 'POST' }],
  ])
})

t.test('a refused request changes nothing, and is in the history', async (t) => {
  const mock = await serveContract(t, {
    'pairs/add.yaml':
      'request: { method: POST, path: /v1/pets }\nresponse: { status: 201, transitions: { added: true } }',
  })
  const violations = [{ field: 'json.name', message: 'is required' }]
  const error = 'the request breaks the contract: json.name is required'
  t.strictSame((await mock.send('/v1/pets', { json: {} })).json, { error, message: error, violations })
  await mock.send('/v1/pets/x')
  t.strictSame(await mock.state.get(), {})
  fits(t, await mock.history(), [
    { id: 'add', status: 400, response_variant: null, violations },
    { id: '(contract)', status: 400, violations: [{ field: 'params.id' }] },
  ])
  t.strictSame(await mock.bucket(), [])
  await mock.verify('add', { times: 0 })
  await mock.verify('add', { times: 0, request: { method: 'POST' } })
  await t.rejects(mock.verify('add'), { message: /contract: .*json\.name/ })
  t.equal((await mock.send('/v1/pets', { json: { name: 'Rex' } })).status, 201)
  t.equal((await mock.send('/v1/pets/7')).status, 404, 'a valid request with no pair is a miss')
})

t.test('browsers can ask first, and can read the refusal', async (t) => {
  const mock = await serveContract(t, {})
  const origin = 'http://localhost:4200'
  const asking = { method: 'OPTIONS', headers: { origin, 'access-control-request-method': 'POST' } }
  t.equal((await mock.send('/v1/pets', asking)).status, 204)
  fits(t, await mock.send('/v1/pets/x', { headers: { origin } }), {
    status: 400,
    headers: { 'access-control-allow-origin': origin },
  })
})

t.test('a very wrong body gets a short answer', async (t) => {
  const mock = await serveContract(t, {})
  const { json } = await mock.send('/v1/pets', { json: { name: 'a', friends: Array(200_000).fill({}) } })
  t.equal(json.violations.length, 20)
})

t.test('behind a proxy, JSON is checked and uploads stream', async (t) => {
  const received = []
  const upstream = createServer(async (request, response) => {
    received.push((await buffer(request)).length)
    response.end()
  }).listen(0, '127.0.0.1')
  await once(upstream, 'listening')
  t.teardown(() => upstream.close())
  const mock = await serveContract(t, {}, { proxy: `http://127.0.0.1:${upstream.address().port}`, maxBody: '1kb' })
  const upload = multipart({ photo: { filename: 'a.png', content: 'x'.repeat(100_000) } })
  await expectViolations(t, mock, [
    ['/v1/pets', { json: {} }, 'json.name is required'],
    ['/v1/pets', upload, 'headers.content-type should be'],
    ['/v1/pets', { json: { name: 'Rex' } }],
    ['/v1/photos', upload],
  ])
  t.strictSame(received, ['{"name":"Rex"}'.length, upload.body.length])
})

t.test('OpenAPI 3.1 schemas and path styles', async (t) => {
  const api = `
    openapi: 3.1.0
    paths:
      /closed: { post: { requestBody: { content: { "*/*": { schema: { $ref: "#/x-base", properties: { b: { type: [string, "null"] } }, unevaluatedProperties: false } } } } } }
      /either: { post: { requestBody: { content: { "*/*": { schema: { oneOf: [{ required: [a] }, { required: [b] }] } } } } } }
      /scalar: { post: { requestBody: { content: { "*/*": { schema: { anyOf: [{ type: string }, { type: integer }] } } } } } }
      /tagged: { post: { requestBody: { content: { "*/*": { schema: { oneOf: [$ref: "#/x-base", $ref: "#/x-dog"], discriminator: { propertyName: kind, mapping: { dog: "#/x-dog" } } } } } } } }
      /styles/{label}/{matrix}/{map}.json:
        get:
          parameters:
            - { name: label, in: path, style: label, explode: true, schema: { type: array, items: { type: integer } } }
            - { name: matrix, in: path, style: matrix, schema: { type: integer } }
            - { name: map, in: path, explode: true, schema: { $ref: "#/x-base" } }
    x-base: { properties: { a: { type: integer } } }
    x-dog: { required: [bark] }
  `
  await expectViolations(t, await serveContract(t, { 'api.yaml': api, 'pairs/any.yaml': ANYTHING }), [
    ['/closed', { json: { a: 1, b: null } }],
    ['/closed', { json: { a: 1, c: 1 } }, 'json.c is not allowed'],
    ['/either', { json: { b: 1 } }],
    ['/either', { json: { a: 1, b: 1 } }, 'json should fit exactly one alternative'],
    ['/scalar', { json: [] }, 'json should be a string or an integer, not a list'],
    ['/tagged', { json: { kind: 'dog' } }, 'json.bark is required'],
    ['/styles/.1.2/;matrix=3/a=4.json', {}],
    ['/styles/.1.x/;matrix=y/a=z.json', {}, 'params.label.1 should', 'params.matrix should', 'params.map.a should'],
  ])
})

t.test('Swagger 2 parameters', async (t) => {
  const api = `
    swagger: "2.0"
    basePath: /api
    paths:
      /pets:
        get: { parameters: [{ name: ids, in: query, required: true, type: array, items: { type: integer } }] }
        put: { parameters: [{ name: pet, in: body, required: true, schema: { required: [name] } }] }
        post: { parameters: [{ name: age, in: formData, required: true, type: integer }] }
  `
  await expectViolations(t, await serveContract(t, { 'api.yaml': api, 'pairs/any.yaml': ANYTHING }), [
    ['/api/pets?ids=1,2', {}],
    ['/api/pets?ids=1,x', {}, 'query.ids.1 should be an integer'],
    ['/api/pets', {}, 'query.ids is required'],
    ['/api/pets', { method: 'PUT', json: {} }, 'json.name is required'],
    ['/api/pets', { body: 'age=3', headers: FORM }],
    ['/api/pets', { body: 'age=x', headers: FORM }, 'body.age should be an integer'],
  ])
})

t.test('a saved description applies, and a broken one keeps the last good version', async (t) => {
  const cwd = makeProject(t, {
    'api.yaml': 'openapi: 3.0.0\npaths: { /a: { get: { parameters: [$ref: parameter.yaml] } } }',
    'parameter.yaml': '{ name: first, in: query, required: true }',
  })
  const server = await serveBinary(t, ['--openapi', 'api.yaml'], { cwd })
  const wanted = async () => (await server.send('/a')).json.violations[0].field
  t.equal(await wanted(), 'query.first')
  writeFiles(cwd, { 'parameter.yaml': '{ name: [' })
  await until(async () => (await wanted()) && /parameter\.yaml:1:\d+: error/.test(server.output()))
  t.equal(await wanted(), 'query.first')
  writeFiles(cwd, { 'parameter.yaml': '{ name: second, in: query, required: true }' })
  await until(async () => (await wanted()) === 'query.second')
})

t.test('a description that cannot be used stops the start', async (t) => {
  await t.rejects(serveContract(t, { 'api.yaml': 'name: other' }), {
    message: /api\.yaml:1:1: error: this is no OpenAPI/,
  })
  await t.rejects(serveContract(t, {}, { openapi: 'gone.yaml' }), { message: 'there is no file "gone.yaml"' })
  const cwd = makeProject(t, { 'api.yaml': 'openapi: [', 'pairs/any.yaml': ANYTHING })
  fits(t, await mockctl(['check', '--openapi', 'api.yaml'], { cwd }), {
    code: 1,
    stdout: /api\.yaml:1:\d+: error: invalid YAML/,
  })
  t.equal((await mockctl(['check', '--openapi', 'gone.yaml'], { cwd })).code, 2)
})

async function check(t, files) {
  const cwd = makeProject(t, { 'api.yaml': API, ...files })
  const { code, stdout } = await mockctl(['check', '--openapi', 'api.yaml', '--json'], { cwd })
  const { problems } = JSON.parse(stdout)
  const lines = problems.map(
    ({ file, line, severity, message }) => `${file.replace('fixtures/pairs/', '')}:${line} ${severity}: ${message}`,
  )
  return { code, lines: lines.filter((line) => !line.includes('can never win')) }
}

t.test('check --openapi reports where pairs have drifted', async (t) => {
  const show = (response) => `request: { method: GET, path: "/v1/pets/:pet" }\nresponse: ${response}`
  const { code, lines } = await check(t, {
    'data/pet.yaml': '{ id: x, name: Rex }',
    'files/pet.json': '{"id": 1}',
    'pairs/a.yaml': 'request: { path: "/v1/pet/:id" }\nresponse: {}',
    'pairs/b.yaml': 'request: { method: [GET, DELETE], path: /v1/pets }\nresponse: { json: [] }',
    'pairs/c.yaml': `
      request: { method: GET, path: /v1/pets/7 }
      responses:
        default:
          json: { id: 7, name: Rex }
        broken:
          { status: 500, inherit: true }
        heavy:
          json:
            weight: much
    `,
    'pairs/d.yaml': show('{ imports: [{ path: pet, as: json }] }'),
    'pairs/e.yaml': show('{ file: pet.json }'),
    'pairs/f.yaml': show('{ body: hello }'),
    'pairs/g.yaml': show('{ status: 200 }'),
    'pairs/h.yaml': show('{ json: { id: "no. {{request.params.pet}}", name: a } }'),
    'pairs/i.yaml': show('{ status: 404, json: { gone: true } }'),
    'pairs/j.yaml': 'request: { method: POST, path: /pets }\nresponse: { status: 201 }',
  })
  const subject = 'the 200 response of GET /v1/pets/{id}'
  t.equal(code, 1)
  t.strictSame(lines, [
    'api.yaml:25 warning: no pair answers GET /v1/pets/mine',
    'api.yaml:33 warning: no pair answers POST /v1/photos',
    'a.yaml:1 error: the description has no path /v1/pet/:id; did you mean "/v1/pets/{id}"?',
    'b.yaml:1 error: the description has no DELETE on /v1/pets, only GET, POST',
    'c.yaml:6 error: GET /v1/pets/{id} has no status 500, only 200, 4XX',
    `c.yaml:9 error: json.weight should be a number, not "much", in ${subject}`,
    `d.yaml:2 error: json.id should be an integer, not "x", in ${subject}`,
    `e.yaml:2 error: json.name is required, in ${subject}`,
    `f.yaml:2 error: ${subject} is application/json, not text/plain`,
    `g.yaml:2 error: ${subject} needs a body of the type application/json`,
    `h.yaml:2 error: json.id should be an integer, not "no. {{request.params.pet}}", in ${subject}`,
    'i.yaml:2 warning: the 404 response of GET /v1/pets/{id} describes no body',
    'j.yaml:1 warning: the description has this path below /v1',
    'j.yaml:2 error: the 201 response of POST /v1/pets needs the header Location',
  ])
})

t.test('check --openapi accepts templates, mounts, wildcards and faults', async (t) => {
  const result = await check(t, {
    'pairs/all.yaml': `
      - request: { method: GET, path: { $regex: '^/v1/pets/\\d+$' } }
        responses:
          default: { json: { id: "{{number request.params.id}}", name: Rex, born: "{{now}}" } }
          any: { status: "{{state.status}}" }
          cut: { inherit: false, status: 500, fault: reset }
      - { request: { path: /v1/pets }, response: { resource: {} } }
      - { request: { method: [POST, OPTIONS], path: /v1/ph* }, response: { status: 200 } }
    `,
  })
  t.strictSame(result, { code: 0, lines: [] })
})

t.test('check --openapi tells paths apart that differ only around a parameter', async (t) => {
  const result = await check(t, {
    'api.yaml': `
      openapi: 3.0.0
      paths:
        /f/{name}: { get: { responses: { 200: {} } } }
        /f/{name}.json: { get: { responses: { 201: {} } } }
        /f/{name}.xml: { get: { responses: { 202: {} } } }
    `,
    'pairs/all.yaml': `
      - { request: { path: "/f/:id" }, response: { status: 200 } }
      - { request: { path: "/f/{id}.json" }, response: { status: 201 } }
      - { request: { path: "/f/{id}.xml" }, response: { status: 202 } }
    `,
  })
  t.strictSame(result, { code: 0, lines: [] })
})

t.test('conditions, dependencies and limits in a schema, and text and JSON outside the body', async (t) => {
  const schema = {
    properties: { kind: { const: 'a' }, size: { maximum: 9, multipleOf: 3 }, tags: { maxItems: 2, uniqueItems: true } },
    dependentRequired: { card: ['expiry'] },
    dependentSchemas: { gift: { required: ['to'] } },
    if: { required: ['post'] },
    else: { not: { required: ['zip'] } },
  }
  const content = { 'application/json': { schema }, 'text/plain': { schema: { type: 'string', maxLength: 2 } } }
  const parameters = [{ name: 'near', in: 'query', content: { 'application/json': { schema: { type: 'object' } } } }]
  const post = { parameters, requestBody: { content }, responses: { 204: {} } }
  const mock = await serveDescribed(t, { paths: { '/a': { post } } })
  const fitting = { kind: 'a', size: 9, tags: [1, 2], card: 1, expiry: 1, gift: 1, to: 1, post: 1, zip: 1 }
  t.equal((await mock.send('/a', { json: fitting })).status, 204)
  const cases = [
    [{ json: { kind: 'b' } }, /json.kind.*should be \\"a/],
    [{ json: { size: 12 } }, /json.size.*9/],
    [{ json: { size: 4 } }, /json.size.*should be a multiple of 3/],
    [{ json: { tags: [1, 2, 3] } }, /json.tags.*2/],
    [{ json: { tags: [1, 1] } }, /json.tags.*should have no item twice/],
    [{ json: { card: 1 } }, /expiry/],
    [{ json: { gift: 1 } }, /json.to.*is required/],
    [{ json: { zip: 1 } }, /json is not allowed/],
    [{ body: 'long', headers: { 'content-type': 'text/plain' } }, /body.*2/],
    [{ json: {} }, /query.near.*is not valid JSON/, '?near=x'],
  ]
  for (const [request, text, query = ''] of cases)
    fits(t, await mock.send(`/a${query}`, request), { status: 400, text }, String(text))
})
