import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import t from 'tap'
import { mockctl, serveBinary } from '../support/binary.js'
import { answering, serveDescribed } from '../support/described.js'
import { fits } from '../support/fits.js'
import { makeProject, writeFiles } from '../support/project.js'
import { serve, servePairs } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'

const PETS = `
  openapi: 3.0.3
  paths:
    /pets/{id}:
      get:
        parameters: [{ name: id, in: path, schema: { type: integer } }]
        responses:
          200: { content: { application/json: { examples: { cat: { value: Tom }, big dog: { value: Rex } } } } }
          404: { content: { application/json: { example: gone }, text/plain: { example: lost } } }
          5XX: { content: { application/json: { example: down } } }
    /pets:
      post:
        requestBody:
          content:
            application/json:
              schema:
                oneOf: [{ $ref: "#/components/schemas/Cat" }, { $ref: "#/components/schemas/Dog" }]
                discriminator: { propertyName: kind }
        responses:
          201: {}
          default: { content: { application/json: { schema: { properties: { error: { type: object } } } } } }
  components:
    schemas:
      Cat: { properties: { kind: { enum: [cat] } } }
      Dog: { properties: { kind: { enum: [dog, puppy] } } }
`

t.test('mockctl serve FILE reloads, keeps the last good version, and lies under the pairs', async (t) => {
  const cwd = makeProject(t, {
    'api.yaml': PETS,
    'pairs/own.yaml': 'request: { method: [GET, PUT], path: /pets/7 }\nresponse: { json: mine }',
    'pairs/add.yaml': 'request: { method: POST, path: /pets }\nresponse: { status: 201 }',
  })
  fits(t, await mockctl(['check', 'api.yaml'], { cwd }), { code: 0, stdout: '4 pairs, 0 errors, 0 warnings\n' })
  const server = await serveBinary(t, ['api.yaml'], { cwd })
  const pet = async (id, options) => (await server.send(`/pets/${id}`, options)).json
  t.strictSame([await pet(1), await pet(7), await pet(7, { method: 'PUT' })], ['Tom', 'mine', 'mine'])
  t.equal(await pet(7, { headers: { prefer: 'code=404' } }), 'gone', 'what the pair lacks comes from below')
  t.match(
    (await server.cli('explain', 'GET', '/pets/x')).stdout,
    /would get a 400:\n {2}params\.id should be an integer/,
  )

  const problems = async () => (await server.send('/_control/health')).json.problems
  writeFiles(cwd, { 'api.yaml': 'openapi: [' })
  await until(async () => /invalid YAML/.test((await problems())[0]?.message))
  await until(() => /api\.yaml:1:\d+: error: invalid YAML/.test(server.output()))
  t.equal(await pet(1), 'Tom')
  writeFiles(cwd, { 'api.yaml': PETS.replace('Tom', 'Kitty') })
  await until(async () => (await problems()).length === 0)
  t.equal(await pet(1), 'Kitty')
})

t.test('a broken --openapi file is among the problems, before any request', async (t) => {
  const dir = makeProject(t, { 'api.yaml': PETS })
  const mock = await serve(t, {}, { dir, openapi: join(dir, 'api.yaml'), watch: true })
  mock.write({ 'api.yaml': PETS.replace('schemas/Cat', 'schemas/Cap') })
  await until(async () => /leads nowhere/.test((await mock.control('GET', '/health')).json.problems[0]?.message))
  t.equal((await mock.send('/pets/x')).status, 400)
})

t.test('Prefer chooses among the responses', async (t) => {
  const mock = await serveDescribed(t, PETS)
  for (const [headers, status, text, query = ''] of [
    [{ prefer: 'code=404' }, 404, '"gone"'],
    [{ prefer: 'code=404', accept: 'text/plain' }, 404, 'lost'],
    [{ prefer: 'code=503' }, 503, '"down"'],
    [{ prefer: 'example="big dog"' }, 200, '"Rex"'],
    [{ prefer: 'return=minimal, code=200, example=cat' }, 200, '"Tom"'],
    [{ prefer: 'return=minimal' }, 200, '"Tom"'],
    [{}, 200, '"Rex"', '?__code=200&__example=big+dog'],
    [{ prefer: 'code=418' }, 404, /^no response has code=418\. There are:\n {2}code=200, example=cat/],
    [{ prefer: 'code=404, example=cat' }, 404, /^no response has code=404 and example=cat/],
    [{ prefer: 'code=soon' }, 400, /should be from 200 to 599/],
  ]) {
    fits(t, await mock.send(`/pets/1${query}`, { headers }), { status, text }, JSON.stringify(headers) + query)
  }
  t.equal((await mock.send('/pets?__code=429', { json: {} })).status, 429, 'default covers any status')
  const off = await serveDescribed(t, PETS, { prefer: false, checkRequests: false })
  t.equal((await off.send('/pets/x', { headers: { prefer: 'code=404' } })).status, 200)
})

t.test('written pairs heed Prefer only where it is turned on', async (t) => {
  const yaml =
    'request: { path: /a }\nresponses: { default: { body: a }, locked: { status: 423, transitions: { n: 1 } } }'
  t.equal((await (await servePairs(t, yaml)).send('/a', { headers: { prefer: 'code=423' } })).status, 200)
  const mock = await servePairs(t, yaml, { prefer: true })
  for (const prefer of ['code=423', 'example=locked'])
    t.equal((await mock.send('/a', { headers: { prefer } })).status, 423)
  t.strictSame(await mock.state.get(), { n: 1 })
})

t.test('the status and the words of a violation', async (t) => {
  const [usual, prism] = [await serveDescribed(t, PETS), await serveDescribed(t, PETS, { violationStatus: 422 })]
  for (const [path, options, before, after] of [
    ['/pets/x', {}, 400, 422],
    ['/pets/1', { method: 'DELETE' }, 400, 405],
    ['/pets/1', { method: 'HEAD' }, 200, 405],
    ['/pets', { body: 'a', headers: { 'content-type': 'text/plain' } }, 400, 415],
    ['/pets/1', { method: 'GET', json: {} }, 200, 415],
  ]) {
    t.strictSame([(await usual.send(path, options)).status, (await prism.send(path, options)).status], [before, after])
  }
  t.equal((await prism.send('/pets/1', { method: 'DELETE' })).headers.allow, 'GET')
  const { json } = await usual.send('/pets', { json: { kind: 'fish' } })
  const message = 'the request breaks the contract: json.kind should be one of "cat", "dog", "puppy", not "fish"'
  t.strictSame([json.message, json.error_description], [message, message])
  fits(t, await prism.explain({ url: '/pets/x' }), { status: 422, violations: [{ field: 'params.id' }] })
  await t.rejects(serve(t, {}, { violationStatus: 422 }), { message: /--violation-status needs --openapi/ })
})

t.test('--check-security asks for the described credentials', async (t) => {
  const needing = (...security) => ({ get: answering({}, { security }) })
  const description = {
    security: [{ token: [] }],
    paths: {
      '/usual': { get: answering({}, { parameters: [{ name: 'n', in: 'query', schema: { type: 'integer' } }] }) },
      '/open': needing(),
      '/optional': needing({ token: [] }, {}),
      '/either': needing({ basic: [] }, { key: [], session: [] }),
    },
    components: {
      securitySchemes: {
        token: { type: 'oauth2' },
        basic: { type: 'http', scheme: 'Basic' },
        key: { type: 'apiKey', in: 'header', name: 'X-Key' },
        session: { type: 'apiKey', in: 'cookie', name: 'sid' },
      },
    },
  }
  const mock = await serveDescribed(t, description, { checkSecurity: true })
  for (const [path, headers, status] of [
    ['/usual?n=x', {}, 401],
    ['/usual?n=x', { authorization: 'bearer a' }, 400],
    ['/usual', { authorization: 'Bearer a' }, 200],
    ['/usual', { authorization: 'Bearer' }, 401],
    ['/open', {}, 200],
    ['/optional', {}, 200],
    ['/either', { authorization: `Basic ${btoa('a:b')}` }, 200],
    ['/either', { authorization: `Basic ${btoa('ab')}` }, 401],
    ['/either', { 'x-key': 'k' }, 401],
    ['/either', { 'x-key': 'k', cookie: 'sid=1' }, 200],
  ]) {
    t.equal((await mock.send(path, { headers })).status, status, `${path} ${JSON.stringify(headers)}`)
  }
  t.equal((await mock.send('/usual')).headers['www-authenticate'], 'Bearer realm="mockctl"')
  t.equal((await (await serveDescribed(t, description)).send('/usual')).status, 200)
})

t.test("an upstream's answers are checked, and passed on as they are", async (t) => {
  const json = { 'content-type': 'application/json' }
  const answers = {
    good: [200, json, '{"id":1}', undefined],
    wrong: [200, json, '{"id":"a"}', ['json.id']],
    packed: [200, { ...json, 'content-encoding': 'gzip' }, gzipSync('{}'), ['json.id']],
    cut: [200, json, '{"id"', ['body']],
    html: [200, { 'content-type': 'text/html' }, '<p>', ['headers.content-type']],
    teapot: [418, json, '{}', ['status']],
    huge: [200, json, `"${'a'.repeat(11 * 2 ** 20)}"`, undefined],
  }
  const real = await upstream(t, ({ url }, response) => {
    const [status, headers, body] = answers[url.slice(1)]
    response.writeHead(status, headers).end(body)
  })
  const schema = { type: 'object', required: ['id'], properties: { id: { type: 'integer' } } }
  const dir = makeProject(t, {
    'api.json': JSON.stringify({ openapi: '3.1.0', paths: { '/{a}': { get: answering({ schema }) } } }),
  })
  const mock = await serve(t, {}, { dir, openapi: join(dir, 'api.json'), proxy: real.url })
  for (const [name, [status, , body, fields]] of Object.entries(answers)) {
    const answer = await mock.send(`/${name}`)
    const { response_violations } = (await mock.history()).at(-1)
    t.strictSame([answer.status, answer.bytes.equals(Buffer.from(body))], [status, true], name)
    t.strictSame(
      response_violations?.map(({ field }) => field),
      fields,
      name,
    )
  }
})

t.test('schemas that inherit, and examples that share a name', async (t) => {
  const dir = makeProject(t, {
    'api.yaml': `
      openapi: 3.0.3
      paths:
        /vehicles:
          post:
            requestBody: &either
              content:
                application/json:
                  schema: { oneOf: [{ $ref: "#/components/schemas/Car" }, { $ref: "#/components/schemas/Bike" }] }
            responses: { 201: *either }
        /drink:
          get:
            responses:
              200:
                headers: { X-Cup: { examples: { tea: { value: small }, cocoa: { value: large } } } }
                content: { application/json: { examples: { tea: { value: Tea }, cocoa: { value: Cocoa } } } }
      components:
        schemas:
          Vehicle:
            properties: { kind: { type: string } }
            discriminator:
              propertyName: kind
              mapping: { car: "#/components/schemas/Car", bike: "#/components/schemas/Bike" }
          Car:
            additionalProperties: false
            allOf: [{ $ref: "#/components/schemas/Vehicle" }, { properties: { doors: { type: integer } } }]
          Bike:
            allOf:
              - $ref: "#/components/schemas/Vehicle"
              - { properties: { gears: { type: integer } }, additionalProperties: false }`,
  })
  const mock = await serve(t, {}, { dir: join(dir, 'api.yaml') })
  const post = (json) => mock.send('/vehicles', { json })
  fits(t, await post({ kind: 'car', doors: 2 }), { status: 201, json: { kind: 'car' } })
  t.equal((await post({ kind: 'bike', gears: 3 })).status, 201)
  fits(t, await post({ kind: 'car', doors: 'two' }), { status: 400, text: /doors/ })
  fits(t, await post({ kind: 'car', gears: 3 }), { status: 400, text: /gears/ })
  fits(t, await post({ kind: 'boat' }), { status: 400, text: /car.*bike/ })
  fits(t, await mock.send('/drink', { headers: { prefer: 'example=cocoa' } }), {
    json: 'Cocoa',
    headers: { 'x-cup': 'large' },
  })
})
