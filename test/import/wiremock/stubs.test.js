import { readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl } from '../../support/binary.js'
import { SAMPLES } from '../../support/exchanges.js'
import { fits } from '../../support/fits.js'
import { assertExchanges, assertLost, inputFile, serveImport } from '../../support/imported.js'
import { makeProject } from '../../support/project.js'
import { servePairs } from '../../support/serve.js'
import { until } from '../../support/until.js'

const stub = (urlPath, response = {}, request = {}) => ({ request: { urlPath, ...request }, response })
const serveStubs = (t, mappings, beside) => serveImport(t, inputFile(t, { mappings }, beside))
const templated = { transformers: ['response-template'] }

t.test('a root folder gives the answers that WireMock gives, and passes check', async (t) => {
  const mock = await serveImport(t, join(SAMPLES, 'wiremock'))
  t.equal(mock.report.format, 'WireMock')
  await assertExchanges(t, mock, 'wiremock')
  fits(t, await mockctl(['check', mock.dir]), { code: 0, stdout: / 0 errors, 0 warnings/ })
  assertLost(t, mock, [
    /url: looser: a query that no stub looks at is not refused \(here and in \d+ more places\)/,
    /response: its tags are served as they are, because it names no transformer; --templating/,
    /request: it overlaps with ".*urls.json", which wins here/,
    /formParameters: looser/,
    /body: jsonPath prints a map without spaces/,
    /body: a repeated parameter prints as a list/,
    /not also served at its own path/,
  ])
})

t.test('one mapping file finds __files, and becomes a tidy pair', async (t) => {
  const root = makeProject(t, {
    'mappings/a/one.json': JSON.stringify({
      name: 'Show a logo',
      ...stub('/logo', { bodyFileName: 'logo.txt', fixedDelayMilliseconds: 5 }, { method: 'GET' }),
    }),
    '__files/logo.txt': 'logo',
  })
  const mock = await serveImport(t, join(root, 'mappings/a/one.json'))
  t.strictSame(mock.lost, [])
  t.equal(
    readFileSync(join(mock.dir, 'fixtures/pairs/show-a-logo.yaml'), 'utf8'),
    'description: Show a logo\nrequest:\n  method: GET\n  path: /logo\nresponse:\n  status: 200\n  file: logo.txt\n  delay: 5\n',
  )
  t.equal((await mock.send('/logo')).text, 'logo')
})

t.test('of equal stubs in a folder, the last file by name wins', async (t) => {
  const file = (body) => JSON.stringify(stub('/a', { body })).replace('{', '{"priority": 2.0, ')
  const mock = await serveImport(t, makeProject(t, { 'mappings/a.json': file('a'), 'mappings/b.json': file('b') }))
  t.equal((await mock.send('/a')).text, 'b')
})

t.test('a scenario is a state key', async (t) => {
  const paid = { scenarioName: 'Order flow', requiredScenarioState: 'Paid', ...stub('/order', { body: 'paid' }) }
  const mock = await serveStubs(t, [paid])
  t.equal((await mock.send('/order')).status, 404)
  await mock.state.set({ 'scenario.order_flow': 'Paid' })
  t.equal((await mock.send('/order')).text, 'paid')
})

t.test('a stub whose matcher is lost is listed, and takes no requests', async (t) => {
  const matchers = [
    { bodyPatterns: [{ matchesXPath: '//a[ends-with(., "a")]' }] },
    { bodyPatterns: [{ matchesJsonPath: '$[?(@.a == @.b)]' }] },
    { headers: { A: { matches: 'a++' } } },
    { headers: { A: { matches: '[a-z&&[^b]]' } } },
    { queryParameters: { a: { before: 'now', truncateExpected: 'last day of month' } } },
    { queryParameters: { $regex: { equalTo: '(' } } },
    { customMatcher: { name: 'own' } },
    { flavour: 1 },
  ]
  const mock = await serveStubs(t, [
    stub('/a', { body: 'general' }),
    ...matchers.map((request) => stub('/a', { body: 'special' }, request)),
  ])
  t.equal(mock.report.pairs, 9)
  t.equal((await mock.send('/a', { headers: { a: 'a' }, body: '<a/>' })).text, 'general')
  assertLost(t, mock, [
    /^mappings.1.request.bodyPatterns.0: this is not valid XPath 1.0: .*; the pair is switched off/,
    /^mappings.2.request.bodyPatterns.0: the JSONPath .* from " @.b\)\]" on/,
    /^mappings.3.request.headers.A: the regex a\+\+ /,
    /^mappings.4.request.headers.A: the regex .* it has &&/,
    /^mappings.5.request.queryParameters.a: the truncation /,
    /^mappings.6.request.queryParameters.\$regex: the name /,
    /^mappings.7.request.customMatcher: /,
    /^mappings.8.request.flavour: this key is not known; the pair is switched off/,
  ])
  t.match(readFileSync(join(mock.dir, 'fixtures/pairs/a/any.yaml'), 'utf8'), /^# Not carried over: mappings.8/)
  t.match(readFileSync(join(mock.dir, 'fixtures/pairs/a/any-2.yaml'), 'utf8'), '\n#   {"name":"own"}\n', 'the original')
})

t.test('what a response loses is listed, and the rest of it answers', async (t) => {
  const mock = await serveStubs(t, [
    {
      colour: 'red',
      ...stub('/a', {
        status: 999,
        statusMessage: 'Fine\r\nA: b',
        headers: { 'a b': '1', Kept: '1' },
        body: "{{own request.body '/a'}} {{request.method}} {{hostname}}",
        transformers: ['response-template', 'own'],
        delayDistribution: { type: 'lognormal', median: 2, sigma: 0.1, maxValue: 9 },
      }),
    },
    stub('/b', { body: '{{#if}', ...templated }),
    stub('/c', { bodyFileName: 'gone.txt' }),
  ])
  fits(t, await mock.send('/a'), {
    status: 500,
    headers: { kept: '1' },
    text: "{{own request.body '/a'}} GET {{hostname}}",
  })
  t.equal((await mock.send('/b')).text, '{{#if}')
  fits(t, await mock.send('/c'), { status: 500, text: /gone\.txt/ })
  assertLost(t, mock, [
    /^mappings.0.colour: this key is not known/,
    /^mappings.0.response.status: .*999/,
    /^mappings.0.response.statusMessage: /,
    /^mappings.0.response.headers.a b: /,
    /^mappings.0.response.body: \{\{own .* stays as plain text/,
    /^mappings.0.response.body: \{\{hostname\}\} stays as plain text/,
    /^mappings.0.response.transformers.1: /,
    /^mappings.0.response.delayDistribution.maxValue: /,
    /^mappings.1.response.body: the template cannot be read/,
    /^mappings.2.response.bodyFileName: there is no file "gone.txt"/,
  ])
})

t.test('no file from outside __files is copied', async (t) => {
  const mappings = ['../private.txt', 'link.txt'].map((bodyFileName) => stub(`/${bodyFileName}`, { bodyFileName }))
  const root = makeProject(t, {
    'mappings/all.json': JSON.stringify({ mappings }),
    '__files/.keep': '',
    'private.txt': 'private',
  })
  symlinkSync(join(root, 'private.txt'), join(root, '__files/link.txt'))
  const mock = await serveImport(t, root)
  t.notMatch(mock.report.files.join(), /fixtures\/files/)
  assertLost(t, mock, [/"..\/private.txt" is outside/, /"link.txt" is outside/])
})

t.test('proxies and webhooks reach their upstream', async (t) => {
  const upstream = await servePairs(t, 'request: {}\nresponse: { body: "{{request.url}} {{request.headers.x-key}}" }')
  const parameters = { method: 'POST', url: `${upstream.url}/hook`, body: "{{jsonPath originalRequest.body '$.id'}}" }
  const mock = await serveStubs(t, [
    stub('/far', { proxyBaseUrl: `${upstream.url}/v1`, additionalProxyRequestHeaders: { 'X-Key': 'k' } }),
    { ...stub('/order'), serveEventListeners: [{ name: 'webhook', parameters }] },
  ])
  t.equal((await mock.send('/far?a=1')).text, '/v1/far?a=1 k')
  await mock.send('/order', { json: { id: 7 } })
  const hook = await until(async () => (await upstream.history())[1], 'the webhook')
  fits(t, hook.request, { method: 'POST', path: '/hook', body: '7' })
})

t.test('broken input names its file and cause, and nothing is written', async (t) => {
  const cases = [
    ['{"request": {', /bad\.json:1:\d+.*invalid JSON/],
    ['{"request": {"headers": []}}', /bad\.json: request\.headers should be a map, not a list/],
    ['{"mappings": [{"request": {}, "response": {"status": "ok"}}]}', /mappings\.0\.response\.status should be a/],
    ['{"response": {}}', /bad\.json: request is missing/],
  ]
  for (const [text, message] of cases) {
    const root = makeProject(t, { 'mappings/a.json': JSON.stringify(stub('/a')), 'mappings/bad.json': text })
    const out = makeProject(t)
    const { code, stderr } = await mockctl(['import', root, '--out', out])
    t.not(code, 0)
    t.match(stderr, message)
    t.strictSame(readdirSync(out), [])
  }
})

t.test("a template's JSONPath keeps its filter", async (t) => {
  const json = [
    { id: 'a', n: 1, tags: [] },
    { id: 'b2', n: 2, tags: ['x'] },
    { id: 'c', n: 3, tags: ['x', 'y'] },
  ]
  const cases = [
    ['@.n > 1 && @.n < 3', ['b2']],
    ["@.n == 1 || @.id == 'c'", ['a', 'c']],
    ['!(@.n == 1)', ['b2', 'c']],
    ['2 < @.n', ['c']],
    ['@.tags size 2', ['c']],
    ['@.tags empty true', ['a']],
    ['@.id =~ /b\\d/', ['b2']],
    ['@.n in [1, 3]', ['a', 'c']],
    ['@.n nin [1, 3]', ['b2']],
  ]
  const mock = await serveStubs(
    t,
    cases.map(([filter], index) =>
      stub(`/${index}`, { ...templated, body: `{{jsonPath request.body "$[?(${filter})].id"}}` }),
    ),
  )
  for (const [index, [filter, ids]] of cases.entries())
    t.equal((await mock.send(`/${index}`, { json })).text, JSON.stringify(ids), filter)
})
