import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import t from 'tap'
import { mockctl } from '../../support/binary.js'
import { SAMPLES } from '../../support/exchanges.js'
import { fits } from '../../support/fits.js'
import { assertExchanges, assertLost, inputFile, serveImport } from '../../support/imported.js'
import { makeProject } from '../../support/project.js'
import { servePairs } from '../../support/serve.js'
import { until } from '../../support/until.js'

const PLAIN_PATHS = /^routes: stricter: letter case/
const route = (endpoint, responses, more) => ({ method: 'get', endpoint, responses: [responses].flat(), ...more })
const environment = (routes, more) => ({ lastMigration: 33, routes, ...more })
const serveRoutes = (t, routes, more) => serveImport(t, inputFile(t, environment(routes, more)))

t.test('an environment gives the answers that Mockoon gives, and passes check', async (t) => {
  const mock = await serveImport(t, join(SAMPLES, 'mockoon/environment.json'))
  t.equal(mock.report.format, 'Mockoon')
  await assertExchanges(t, mock, 'mockoon')
  // The sample has one route that an earlier one hides, in Mockoon too.
  fits(t, await mockctl(['check', mock.dir]), {
    code: 0,
    stdout: /first\/me\/get" can never win.* 0 errors, 1 warning/s,
  })
  assertLost(t, mock, [
    PLAIN_PATHS,
    /^port: .*--port 3000/,
    /^data.2.value: the template was rendered once/,
    /values are escaped as the content type needs/,
    /databucketID: a resource filters by/,
    /now tells the time in UTC/,
    /null prints as nothing/,
    /a field of the body is read from JSON, a form or else the query/,
    /stricter: equals and regex do not look into a list/,
  ])

  await mock.state.set({ situation: 'outage' })
  t.equal((await mock.send('/api/rules/1')).status, 503, 'state selects a response that has no rules')

  const counts = { one: 0, two: 0, three: 0 }
  for (let round = 0; round < 300; round++) counts[(await mock.send('/api/dice')).text]++
  t.ok(Math.min(...Object.values(counts)) > 50, 'each random response has its share')
})

t.test('text that is not a template replays literally, also beside one that is', async (t) => {
  const unit = fc.constantFrom('{', '}', '{{', '}}', '\\', '"', '\n', ' ', 'a', '#', '~', '\r\n', '!')
  const bodies = fc.sample(fc.string({ unit, minLength: 1 }), { seed: 5, numRuns: 200 })
  const headers = [{ key: 'X-Method', value: '{{method}}' }]
  const routes = bodies.map((body, index) =>
    route(String(index), { body, disableTemplating: true, headers: index % 4 ? headers : [] }),
  )
  const mock = await serveRoutes(t, routes)
  const answers = []
  for (const index of bodies.keys()) answers.push((await mock.send(`/${index}`)).text)
  t.strictSame(answers, bodies)
})

t.test('a value that is echoed into JSON leaves it valid', async (t) => {
  const headers = [{ key: 'Content-Type', value: 'application/json' }]
  const mock = await serveRoutes(t, [route('a', { headers, body: `{"said": "{{header 'X-Said'}}"}` })])
  t.strictSame((await mock.send('/a', { headers: { 'x-said': 'say "hi"' } })).json, { said: 'say "hi"' })
})

t.test('what is lost is listed, and a lost rule never holds', async (t) => {
  const rules = [
    { target: 'query', modifier: '{{method}}', operator: 'null', invert: true },
    { target: 'query', modifier: 'a', operator: 'regex', value: '(' },
    { target: 'body', operator: 'valid_json_schema', value: 'schema' },
    { target: 'header', modifier: 'a', operator: 'equals', value: 'a'.repeat(20_000) },
  ]
  const mock = await serveRoutes(
    t,
    [
      route('a', [
        { body: "{{faker 'no.such'}} {{jmesPath 'x'}} {{method}}", shade: 1 },
        { statusCode: 400, rules },
      ]),
      route('socket', {}, { type: 'ws' }),
      route('one', { bodyType: 'DATABUCKET', databucketID: 'one' }, { type: 'crud' }),
      route('file', { bodyType: 'FILE', filePath: '../outside.txt' }),
    ],
    {
      tlsOptions: { enabled: true },
      data: [
        { id: 'one', name: 'One', value: '{"price": 10.50}' },
        { id: 'two', name: 'Two', value: "{{{urlParam 'id'}}}" },
      ],
    },
  )
  fits(t, await mock.send('/a'), { status: 200, text: "{{faker 'no.such'}} {{jmesPath 'x'}} GET" })
  t.equal((await mock.send('/one')).text, '{"price":10.50}')
  assertLost(t, mock, [
    PLAIN_PATHS,
    /^tlsOptions: /,
    /^data.1.value: the bucket is left out: it reads the first request/,
    /^routes.0.responses.0.shade: this key is not known/,
    /^routes.0.responses.0.body: \{\{faker 'no.such'\}\} stays as plain text/,
    /^routes.0.responses.0.body: \{\{jmesPath 'x'\}\} stays as plain text/,
    /^routes.0.responses.1.rules.0: the name of a field cannot be a template/,
    /^routes.0.responses.1.rules.1: Invalid regular expression/,
    /^routes.0.responses.1.rules.2: valid_json_schema/,
    /^routes.0.responses.1.rules.3: it is too long/,
    /^routes.1: the route is left out/,
    /^routes.2.responses.0.databucketID: a resource needs a list/,
    /^routes.3.responses.0.filePath: "..\/outside.txt" is outside/,
  ])
})

t.test('proxy mode takes what no route does, and callbacks are sent', async (t) => {
  const upstream = await servePairs(t, 'request: {}\nresponse: { body: "{{request.url}} {{request.headers.x-key}}" }')
  const mock = await serveRoutes(t, [route('near/:id', { body: 'near', callbacks: [{ uuid: 'c', latency: 0 }] })], {
    proxyMode: true,
    proxyHost: upstream.url,
    proxyReqHeaders: [{ key: 'X-Key', value: 'k' }],
    proxyResHeaders: [{ key: 'X-Via', value: 'mock' }],
    callbacks: [{ uuid: 'c', method: 'put', uri: `${upstream.url}/hook`, body: "{{urlParam 'id'}}" }],
  })
  fits(t, await mock.send('/far?a=1'), { text: '/far?a=1 k', headers: { 'x-via': 'mock' } })
  t.equal((await mock.send('/near/7')).text, 'near')
  const hook = await until(async () => (await upstream.history())[1], 'the callback')
  fits(t, hook.request, { method: 'PUT', path: '/hook', body: '7' })
})

t.test('an export of an early version imports', async (t) => {
  const rules = [{ target: 'header', modifier: 'A', value: '^a', isRegex: true }]
  const routes = [
    route('rule', [{ statusCode: '200' }, { statusCode: '201', rules }], { enabled: true }),
    route('turns', [{ body: '1' }, { body: '2' }], { sequentialResponse: true, randomResponse: false }),
    route('off', {}, { enabled: false }),
  ]
  const data = [{ type: 'environment', item: { lastMigration: 15, routes } }]
  const mock = await serveImport(t, inputFile(t, { source: 'mockoon:1.14.0', data }))
  t.equal((await mock.send('/rule', { headers: { a: 'ab' } })).status, 201)
  t.strictSame([(await mock.send('/turns')).text, (await mock.send('/turns')).text], ['1', '2'])
  assertLost(t, mock, [/^data.0.item.routes: stricter/, /^data.0.item.routes.2: .* it is disabled/])
})

t.test('broken input names its field, and nothing is written', async (t) => {
  const cases = [
    [{}, /input\.json: routes should be a list, not a map/],
    [[route('a', { bodyType: [] })], /routes\.0\.responses\.0\.bodyType should be text/],
    [[], /has no route that can be imported/],
  ]
  for (const [routes, message] of cases) {
    const out = makeProject(t)
    const { code, stderr } = await mockctl(['import', inputFile(t, environment(routes)), '--out', out])
    t.not(code, 0)
    t.match(stderr, message)
    t.strictSame(readdirSync(out), [])
  }
})
