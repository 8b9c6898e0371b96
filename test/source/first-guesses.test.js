// biome-ignore-all lint/suspicious/noTemplateCurlyInString: that is one of the guesses
import t from 'tap'
import { mockctl, serveBinary } from '../support/binary.js'
import { containing, fits } from '../support/fits.js'
import { connect, start } from '../support/library.js'
import { makeProject } from '../support/project.js'
import { serve, servePairs } from '../support/serve.js'

const asking = (request) => `{ request: { path: /a/:id, ${request} }, response: {} }`
const answering = (response, rest = '') => `{ request: { path: /a/:id }, ${rest} response: { ${response} } }`
const named = (name, response = '') =>
  `{ request: { path: /a }, responses: { ${name}: { condition: x, ${response} } } }`

/** Each is a file, and the end of its one message; undefined where there is to be none. */
async function check(t, severity, cases, others = {}) {
  const files = cases.map(([yaml], at) => [`pairs/p${at}.yaml`, yaml.replace('/a', `/a${at}`)])
  const { problems, warnings } = await (
    await serve(t, { ...Object.fromEntries(files), ...others }, { strict: false })
  ).health()
  for (const [at, [yaml, part]] of cases.entries()) {
    const own = [...problems, ...warnings].filter(({ file }) => file.endsWith(`/p${at}.yaml`))
    fits(t, own, part ? [{ severity, message: containing(part) }] : [], yaml)
  }
}

t.test('a response that is named like a status', (t) =>
  check(t, 'warning', [
    [named(404), 'the response "404" is sent with the status 200, since a name sets none; add "status: 404"'],
    [named('error_500', 'json: {}'), 'add "status: 500"'],
    [named('401-unauthorized'), 'add "status: 401"'],
    [named('notFound'), 'add "status: 404"'],
    [named('server_error'), 'add "status: 500"'],
    ['{ request: { path: /a }, responses: { default: { status: 201 }, 409: {} } }', 'with the status 201'],
    [named(404, 'status: 200')],
    [named(200)],
    [named(503, 'fault: reset')],
    [named('order_404')],
    [named('locked')],
    ['{ request: { path: /a }, responses: { default: { status: 404 }, not_found: {} } }'],
  ]),
)

t.test('text in a request that looks like a pattern', async (t) => {
  await check(t, 'warning', [
    [asking('headers: { Authorization: "Bearer *" }'), `not as a wildcard; write { $regex: '^Bearer ' }`],
    [asking('json: { emails: ["*@example.com"] }'), `{ $regex: '@example\\.com$' }`],
    [asking('query: { id: "*" }'), '{ $present: true }'],
    [asking('headers: { Authorization: "Bearer .+" }'), `not as a regex; write { $regex: 'Bearer .+' }`],
    [asking("query: { id: '^\\d+$' }"), `{ $regex: '^\\d+$' }`],
    [asking('cookies: { sid: /^abc/i }'), `{ $regex: '(?i)^abc' }`],
    [asking('headers: { Authorization: "Bearer {{state.token}}" }'), 'not as a template'],
    [asking('headers: { Accept: "*/*", If-Match: "*" }, query: { select: "*", q: "mock*" }')],
    [asking('json: { cron: "* * * * *", card: "****4242", version: ^1.2.0, path: /users/, sum: "2*3" }')],
    [asking('headers: { Authorization: { $exact: "Bearer *" } }')],
  ])
  const mock = await servePairs(t, asking(`headers: { A: { $regex: '^Bearer ' }, B: { $exact: "Bearer *" } }`))
  t.equal((await mock.send('/a/1', { headers: { a: 'Bearer x', b: 'Bearer *' } })).status, 200, 'both remedies work')
})

t.test('a placeholder of another language', (t) =>
  check(
    t,
    'warning',
    [
      ['${request.params.id}', '${request.params.id} is sent as it is; write {{request.params.id}}'],
      ['user ${id}', 'write {{request.params.id}}'],
      ['${req.body.name}', 'write {{request.json.name}}'],
      ['#{state.plan}', 'write {{state.plan}}'],
      ['<%= query.page %>', 'write {{request.query.page}}'],
      ['{request.query.q}', 'write {{request.query.q}}'],
      [':id', 'write {{request.params.id}}'],
      ['{id}', 'write {{request.params.id}}'],
      ['/users/{id}, ${HOME}, ${total.sum}, {{request.params.id}}'],
    ]
      .map(([text, part]) => [answering(`json: { id: "${text}" }`), part])
      .concat([
        [answering('render: false, body: "${request.url}"')],
        [answering('template: page'), 'write {{request.params.id}}'],
      ]),
    { 'templates/page.hbs': '<p>${id}</p>' },
  ),
)

t.test('names that lead to nothing', (t) =>
  check(
    t,
    'warning',
    [
      [
        answering('json: "{{resources.crm.users}}"'),
        'resources.crm.users names no collection; did you mean "resources.crm.people"?',
      ],
      [named('none', '').replace('x', 'resources.crm.peeple.length == 0'), 'did you mean "resources.crm.people"?'],
      [answering('template: users'), 'resources.crm.users names no collection'],
      [answering('json: "{{resources.crm.people.[0].name}}"')],
      [answering('json: "{{resources.crm.plan}}"')],
      [named('one').replace('x', 'request.params.id == 1'), 'the path has no parameter "id"'],
      [answering('transitions: { state.seen: true }', 'scope: cart,'), '$global: { seen: … } for the one outside it'],
      [answering('transitions: { state.seen: true }'), 'does not read; write "seen"'],
    ],
    {
      'data/crm.yaml': '{ people: [{ id: 1 }], plan: free }',
      'pairs/people.yaml': '{ request: { path: /people }, response: { resource: { from: crm.people } } }',
      'templates/users.hbs': '{{resources.crm.users.length}}',
    },
  ),
)

t.test('errors have the remedy', (t) =>
  check(t, 'error', [
    [answering('setState: { a: 1 }'), 'did you mean "transitions"?'],
    [answering('', 'set_state: { a: 1 },'), 'write "transitions" under "response"'],
    [answering('', 'delay: 5,'), 'it belongs under "response"'],
    [answering('contentType: text/csv'), 'write headers: { Content-Type: … }'],
    [asking('queryParameters: { a: 1 }'), 'did you mean "query"?'],
    [asking('status: 200'), 'it belongs under "response"'],
    [answering('body: "{{params.id}}"'), 'did you mean "request.params.id"?'],
    [answering('body: "{{id}}"'), 'did you mean "request.params.id"?'],
    [answering('body: "{{req.body.name}}"'), 'did you mean "request.json.name"?'],
    [answering('body: "{{request.pathParams.id}}"'), 'did you mean "request.params.id"?'],
    [answering(`body: "{{queryParam 'page'}}"`), 'did you mean "request.query.page"?'],
    [answering('headers: [{ name: A, value: b }]'), 'write them as { Name: value }'],
    [answering('transitions: a=1'), 'write them as { key: value }'],
    ['{ request: { path: /a }, responses: [{ status: 200 }, { status: 404 }] }', 'give each a name'],
    ['{ request: GET /a, response: {} }', 'write it as { method: GET, path: /users }'],
    ['{ request: { path: /a }, response: hello }', 'write it as { status: 200, json: … }'],
  ]),
)

t.test('$global writes outside the scope', async (t) => {
  const mock = await servePairs(
    t,
    answering('transitions: { n: 1, $global: { seen: "{{request.params.id}}" } }', 'scope: cart,'),
  )
  await mock.send('/a/7')
  t.strictSame(await mock.state.get(), { 'cart.n': 1, seen: '7' })
  t.strictSame(
    (await mock.state.known()).map(({ key }) => key),
    ['cart.n', 'seen'],
  )
})

t.test('a preset or a starting state that nothing reads', async (t) => {
  const files = {
    'mockctl.yaml': `
      state: { old_plan: free, greeting: hi, cart.7.note: x }
      presets:
        gone: { user: mising }
        back: { user: here, old_plan: null }`,
    'templates/part.hbs': '{{#with request}}{{@root.state.greeting}}{{/with}}',
    'pairs/all.yaml': `
      - request: { path: /a }
        responses:
          default: { body: "{{> part}}", transitions: { old_plan: paid } }
          gone: { condition: user == :missing || plan == :free }
      - { request: { path: /carts/:id }, scope: "cart.{{request.params.id}}", response: { body: "{{state.note}}" } }`,
  }
  const mock = await serve(t, files, { state: { plna: 'free' } })
  const warnings = async () => (await mock.health()).warnings.map(({ line, message }) => `${line} ${message}`)
  t.strictSame(await warnings(), [
    '1 no pair reads the state key "old_plan"',
    '1 no pair reads the state key "plna"; did you mean "plan"?',
    '3 no pair mentions the value "mising" for "user"; did you mean "missing"?',
  ])
  mock.write({ 'pairs/whole.yaml': '{ request: { path: /state }, response: { json: "{{state}}" } }' })
  await mock.reload()
  t.strictSame(await warnings(), [], 'a template that reads the whole state reads them all')
})

t.test('what is no data is refused, not dropped', async (t) => {
  const mock = await serve(t)
  const request = { path: '/a' }
  const refused = [
    [
      () => mock.pairs.put('a', { request, response: () => ({}) }),
      /"response" should be data, not a function.*"script"/,
    ],
    [
      () => mock.pairs.put('a', { request, response: { json: [{ id: async () => 1 }] } }),
      /"response.json.0.id" should be data/,
    ],
    [() => start({ pairs: { a: { request, response() {} } } }), /not a function.*"script"/],
    [() => mock.verify({ json: () => true }), /"request.json" should be data/],
    [() => mock.force('*', { json: Promise.resolve(1) }), /not a promise; await it first/],
    [() => mock.fixtures.put('a', new Map([[1, 2]])), /not a Map/],
    [() => mock.state.set({ ids: new Set([1]) }), /"ids" should be data, not a Set/],
  ]
  for (const [call, message] of refused) await t.rejects(call(), { name: 'TypeError', message })
  t.strictSame(await mock.pairs.list(), {})
})

t.test('after "init mocks", commands find that folder, and a mistyped pair gets a warning', async (t) => {
  const cwd = makeProject(t, { 'fixtures/unrelated.txt': '', 'db.json': '{"posts": [{"id": 1}]}' })
  t.match((await mockctl(['init', 'mocks'], { cwd })).stdout, '\n  mockctl\n')
  t.match((await mockctl(['import', 'db.json'], { cwd })).stdout, / in mocks\n/)
  t.match((await mockctl(['check'], { cwd })).stdout, /^[3-9] pairs, 0 errors, 0 warnings/)
  const server = await serveBinary(t, [], { cwd })
  t.equal((await server.send('/users/1')).status, 200)

  const warning = 'there is no pair "helo"; did you mean "hello"?'
  t.strictSame(await server.cli('history', '--pair', 'helo', '--json'), {
    code: 0,
    stdout: '[]\n',
    stderr: `warning: ${warning}\n`,
  })
  t.equal((await server.cli('history', '--pair', 'hello')).stderr, '')
  t.match((await server.cli('force', 'clear', 'helo')).stderr, 'did you mean "hello"?')
  const emitted = new Promise((resolve) => process.once('warning', resolve))
  t.strictSame(await connect(server.url).history({ pair: 'helo' }), [])
  fits(t, await emitted, { name: 'MockctlWarning', message: warning })
})
