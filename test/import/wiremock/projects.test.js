import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl } from '../../support/binary.js'
import { SAMPLES } from '../../support/exchanges.js'
import { fits } from '../../support/fits.js'
import { assertExchanges, inputFile, serveImport } from '../../support/imported.js'
import { makeProject } from '../../support/project.js'
import { serve, servePairs } from '../../support/serve.js'
import { until } from '../../support/until.js'

const rootOf = (t, files, beside = {}) =>
  makeProject(t, {
    ...Object.fromEntries(
      Object.entries(files).map(([name, value]) => [
        `mappings/${name}.json`,
        typeof value === 'string' ? value : JSON.stringify(value),
      ]),
    ),
    ...beside,
  })
const pairFile = (mock, name) => readFileSync(join(mock.dir, `fixtures/pairs/${name}.yaml`), 'utf8')
const echo = (url, response) => ({ request: { url }, response: { body: '{{request.path}}', ...response } })

t.test('matchers and global templates give the answers that WireMock gives', async (t) => {
  const mock = await serveImport(t, join(SAMPLES, 'wiremock-global'))
  fits(t, mock.report.notes, [/^Every response is taken for a template, because WireMock's tags are in \d+ stubs/])
  await assertExchanges(t, mock, 'wiremock-global')
  t.strictSame(
    mock.lost.filter((line) => /switched off|plain text|would not load/.test(line)),
    [],
  )
  fits(t, await mockctl(['check', mock.dir]), { code: 0, stdout: / 0 errors, 0 warnings/ })
})

t.test('the flags and a start script decide on templating', async (t) => {
  const marked = ['/b', '/c'].map((url) => echo(url, { transformers: ['response-template'] }))
  const mixed = { all: { mappings: [echo('/a'), ...marked] } }
  const answer = async (root, ...flags) => {
    const dir = makeProject(t)
    await mockctl(['import', root, '--out', dir, ...flags])
    return (await (await serve(t, {}, { dir })).send('/a')).text
  }
  const script = { 'scripts/start.sh': 'java -jar wiremock.jar --global-response-templating' }
  const answers = await Promise.all([
    answer(rootOf(t, mixed), '--templating'),
    answer(rootOf(t, mixed, script)),
    answer(rootOf(t, { a: echo('/a') }, script), '--no-templating'),
  ])
  t.strictSame(answers, ['/a', '/a', '{{request.path}}'])
})

t.test('what WireMock is lenient about is loaded', async (t) => {
  const root = rootOf(t, {
    brace: `{"request": {"url": "/brace"}, "response": {"body": "one", "body": "t\\'wo"}}}`,
    loose: {
      priority: '1.5',
      request: { url: '/loose', headers: { A: null } },
      response: { status: '201', body: 5, headers: [], fixedDelayMilliseconds: -1 },
    },
    zero: {
      priority: '',
      request: { url: '/zero' },
      response: { status: 0, body: '{{ user.name }} {{#if a}}{{ date | short }}' },
    },
    rest: { priority: 9, response: { status: 418 } },
  })
  const mock = await serveImport(t, root)
  const answers = await Promise.all(['/brace', '/loose', '/zero', '/other'].map((path) => mock.send(path)))
  t.strictSame(
    answers.map(({ status, text }) => `${status} ${text}`),
    ["200 t'wo", '201 5', '200 {{ user.name }} {{#if a}}{{ date | short }}', '418 '],
  )
})

t.test('pairs have telling names, and no more keys than they need', async (t) => {
  const order = (kind) => ({
    request: { method: 'POST', url: '/orders', bodyPatterns: [{ matchesJsonPath: `$[?(@.kind == '${kind}')]` }] },
    response: {},
  })
  const get = (request, top) => ({ ...top, request: { method: 'GET', ...request }, response: { body: 'ok' } })
  const step = (state) => get({ url: '/cart' }, { scenarioName: 'cart', requiredScenarioState: state })
  const root = rootOf(t, {
    shop: { mappings: [order('tea'), order('jam'), step('Empty'), step('Full')] },
    'users/a1': get({ urlPathPattern: '/users/[^/]+' }, { name: 'Show a user' }),
    files: {
      mappings: ['/f/\\d+', '/f/[a-z]+', '/f/.*/a/.*', '/f/.*/b/.*'].map((urlPathPattern) => get({ urlPathPattern })),
    },
  })
  const mock = await serveImport(t, root)
  const names = mock.report.files.map((file) => file.slice('fixtures/pairs/'.length, -'.yaml'.length))
  t.strictSame(names.filter((name) => !name.startsWith('files/')).sort(), [
    'shop/get-cart-empty',
    'shop/get-cart-full',
    'shop/post-orders-jam',
    'shop/post-orders-tea',
    'users/show-a-user',
  ])
  t.notMatch(names.map((name) => pairFile(mock, name)).join(''), /priority|query/)
  t.match(pairFile(mock, 'users/show-a-user'), '  path: /users/:id\n')
})

t.test('of overlapping files, the report and the loser say which wins', async (t) => {
  const root = rootOf(t, {
    a: { request: { urlPath: '/users/1' }, response: { body: 'a' } },
    b: { request: { urlPathPattern: '/users/.*' }, response: { body: 'b' } },
    c: { priority: 1, request: { urlPath: '/users/2' }, response: { body: 'c' } },
  })
  const mock = await serveImport(t, root)
  t.equal((await mock.send('/users/1')).text, 'b')
  t.equal(mock.lost.length, 1)
  fits(t, mock.report.omissions[0], { file: /a\.json$/, reason: /b\.json", which wins here/ })
  t.match(pairFile(mock, 'a'), /^# .*b\.json", which wins here/)
})

t.test('regexes that share likely URLs keep their order', async (t) => {
  const stub = (urlPathPattern, priority) => ({
    priority,
    request: { urlPathPattern },
    response: { body: String(priority) },
  })
  const mock = await serveImport(t, inputFile(t, { mappings: [stub('/a/.*/z', 1), stub('/a/b/c/.*', 2)] }))
  t.equal((await mock.send('/a/b/c/z')).text, '1')
})

t.test('each kind of random value has its alphabet and length', async (t) => {
  const types = ['NUMERIC', 'ALPHABETIC', 'HEXADECIMAL', 'ALPHANUMERIC', 'ALPHANUMERIC_AND_SYMBOLS']
  const body = types.map((type) => `{{randomValue type='${type}' length=20}}`).join(' ')
  const mock = await serveImport(t, inputFile(t, echo('/a', { body })))
  t.match((await mock.send('/a')).text, /^\d{20} [a-z]{20} [\da-f]{20} [\da-z]{20} [!-~]{20}$/)
})

t.test('a status message, a prefix to remove and a webhook URL from the request', async (t) => {
  const upstream = await servePairs(t, 'request: {}\nresponse: { body: "{{request.url}}" }')
  const parameters = {
    method: 'POST',
    url: "{{jsonPath originalRequest.body '$.to'}}",
    body: '{{parameters.word}}',
    word: 'done',
  }
  const mappings = [
    {
      request: { url: '/order' },
      response: { status: 202, statusMessage: 'On Its Way' },
      serveEventListeners: [{ name: 'webhook', parameters }],
    },
    {
      request: { urlPath: '/billing/7' },
      response: { proxyBaseUrl: `${upstream.url}/v2`, proxyUrlPrefixToRemove: '/billing' },
    },
  ]
  const mock = await serveImport(t, inputFile(t, { mappings }))
  const answer = await fetch(`${mock.url}/order`, {
    method: 'POST',
    body: JSON.stringify({ to: `${upstream.url}/hook` }),
  })
  t.equal(answer.statusText, 'On Its Way')
  const hook = await until(async () => (await upstream.history())[0], 'the webhook')
  fits(t, hook.request, { method: 'POST', path: '/hook', body: 'done' })
  t.equal((await mock.send('/billing/7')).text, '/v2/7')
})
