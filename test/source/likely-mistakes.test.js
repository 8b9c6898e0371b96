import { mkdirSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { serveBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { makeProject, pathIn, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'

const places = (problems) => problems.map(({ line, column, message }) => `${line}:${column} ${message}`)
const healthOf = async (t, files) => (await serve(t, files, { strict: false })).health()

t.test('tags of YAML 1.1 and a final --- give values', async (t) => {
  const files = {
    omap: ['a: !!omap [x: 1, y: [2]]', { a: [{ x: 1 }, { y: [2] }] }],
    pairs: ['!!pairs\n- x: 1\n- x: 2', [{ x: 1 }, { x: 2 }]],
    set: ['!!set {a, b}', { a: null, b: null }],
    dashes: ['---\na: 1\n---\n', { a: 1 }],
    comment: ['a: 1\n--- # end\n\n---\n', { a: 1 }],
    two: ['1\n---\n2\n---', [1, 2]],
    explicit: ['1\n---\nnull', [1, null]],
  }
  const mock = await serve(
    t,
    Object.fromEntries(Object.entries(files).map(([name, [text]]) => [`data/${name}.yaml`, text])),
  )
  for (const [name, [, value]] of Object.entries(files)) t.strictSame(await mock.fixtures.get(name), value, name)
})

t.test('a Markdown fence and a no-break space are named', async (t) => {
  const pair = 'request:\n  path: /a\nresponse:\n  status: 200\n'
  const cases = [
    ['pairs/a.yaml', `\`\`\`yaml\n${pair}\`\`\`\n`, /^1:1 .*Markdown code fence/],
    ['pairs/a.yaml', `${pair}\`\`\`\n`, /^5:1 .*Markdown code fence/],
    ['data/a.json', '```json\n{}\n```', /^1:1 .*Markdown code fence/],
    ['pairs/a.yaml', pair.replace('path: ', 'path:\u00a0'), /^2:8 .*no-break space \(U\+00A0\)/],
    ['pairs/a.yaml', pair.replace('  path: ', '  method: GET\n  path:\u00a0'), /^3:8 .*no-break space/],
    ['pairs/a.yaml', pair.replace('  path', '\u00a0\u00a0path'), /^2:1 .*no-break space/],
    ['data/a.json', '{\n"a":\u00a01}', /^2:5 .*no-break space/],
    ['data/a.yaml', 'name:\u00a0Ada', /^1:6 .*no-break space/],
  ]
  for (const [file, text, cause] of cases) {
    const { problems, warnings } = await healthOf(t, { [file]: text })
    t.ok(
      places([...problems, ...warnings]).some((line) => cause.test(line)),
      text,
      { problems },
    )
  }
  const { problems, warnings } = await healthOf(t, { 'data/a.yaml': 'text: |\n  Bonjour\n  Note:\u00a0oui\n  ```\n' })
  t.strictSame([problems, warnings], [[], []])
})

t.test('what loads but is unlikely to be meant gets a warning, and what is plain does not', async (t) => {
  const withError = (error) => `request: {}\nresponses:\n  default: { json: { id: 1, name: Ada } }\n  gone: ${error}`
  const withPattern = (pattern) => `request:\n  json: ${pattern}\nresponse: {}`
  const withPatch = (patch) => `request: {}\nresponse:\n  proxy:\n    url: http://127.0.0.1:9\n    patch: ${patch}`
  const cases = [
    [withError('{ status: 404, json: { error: x } }'), /^4:3 .*"gone" also gets the default's id, name/],
    [withError('{ status: 500 }'), /^4:3 .*inherit: false/],
    [withError('{ status: 404, inherit: true, json: { error: x } }')],
    [withError('{ status: 404, body: x }')],
    [withError('{ status: 202, json: { late: true } }')],
    [withPattern('{ tags: [] }'), /^2:11 \[\] matches every list.*\$exact/],
    [withPattern('{ tags: { $exact: [] } }')],
    [withPattern('{ $regex: "(?i)^(a+)+$" }'), /rules out the linear engine/],
    [withPattern("{ $regex: '^(a|a)*\\1$' }"), /rules out the linear engine/],
    [withPattern('{ $regex: "^(a+)+$" }')],
    [withPattern("{ $regex: '(?i)^(\\w+\\.)+(com|org)$' }")],
    [withPatch('[{ op: add, path: /-, value: 1 }]'), /^5:5 .*JSON Patch becomes the whole answer; write the fields/],
    [withPatch('[{ op: upload, path: /a }]')],
    [withPatch('[]')],
    [withPatch('{ items: { $eahc: { paid: true } } }'), /^5:23 "\$eahc" .*did you mean "\$each"/],
    [withPatch('{ $each: { each: 1, $path: a, $search: b, log: [{ op: add, path: /a }] } }')],
  ]
  for (const [text, expected] of cases) {
    const warnings = places((await healthOf(t, { 'pairs/a.yaml': text })).warnings)
    t.equal(warnings.length, expected ? 1 : 0, text)
    if (expected) t.match(warnings[0], expected)
  }
})

t.test('a key on the wrong side of proxy is told its place', async (t) => {
  const { problems } = await healthOf(t, {
    'pairs/a.yaml':
      'request: {}\nresponse:\n  patch: {}\n  proxy:\n    url: http://127.0.0.1:9\n    rehost: http://a.test',
  })
  t.strictSame(places(problems), [
    '3:3 unknown key "patch"; it belongs under "proxy", as in proxy: { url: …, patch: … }',
    '6:5 unknown key "rehost"; it belongs beside "proxy", not under it',
  ])
})

t.test('a GraphQL pattern is compared with the schema of its own pair', async (t) => {
  const pair = (pattern, response = 'graphql: { schema: shop.graphql }') =>
    `- request: { graphql: ${pattern} }\n  response: { ${response} }\n`
  const { problems, warnings } = await healthOf(t, {
    'files/shop.graphql': 'type Query { product(id: ID): String } type Mutation { upload(file: String): String }',
    'pairs/wrong.yaml': [
      pair('{ field: prodcut }'),
      pair('{ field: product, arguments: { idd: 1 } }'),
      pair('{ field: upload, type: query }'),
      pair('{ field: [product, uplaod] }'),
      pair('{ operation: A }', 'body: "{{request.graphql.varibles.file}}"'),
    ].join(''),
    'pairs/right.yaml': [
      pair('{ field: product, type: query, arguments: { id: 1 } }'),
      pair('{ field: upload, type: mutation, arguments: { $exact: { file: a } } }'),
      pair('{ field: { $regex: ^prod } }'),
      pair('{ field: __schema }'),
      pair('{ field: _service }'),
      pair('{ field: elsewhere }', 'body: "{{request.graphql.variables.file}}"'),
    ].join(''),
  })
  t.strictSame(problems, [])
  t.strictSame(places(warnings).sort(), [
    '10:24 request.graphql has no "varibles"; did you mean "variables"?',
    '1:32 the schema has no root field "prodcut"; did you mean "product"?',
    '3:54 "product" has no argument "idd"; did you mean "id"?',
    '5:46 "upload" is not a query; did you mean "mutation"?',
    '7:42 the schema has no root field "uplaod"; did you mean "upload"?',
  ])
})

t.test('a regex that backtracks gets a prompt answer', async (t) => {
  const mock = await serve(t, {
    'pairs/a.yaml': `
      - { request: { path: /linear, query: { a: { $regex: '^(a+)+$' } } }, response: {} }
      - { request: { path: /other, query: { a: { $regex: '(?i)^(a+)+$' } } }, response: {} }
      - { request: { path: /condition }, responses: { yes: { condition: 'request.query.a =~ /^(?=a)(a+)+$/' } } }`,
  })
  const answer = (path, end) => mock.send(`${path}?a=${'a'.repeat(60)}${end}`)
  t.equal((await answer('/linear', 'b')).status, 404)
  for (const path of ['/other', '/condition']) {
    fits(t, await answer(path, 'b'), { status: 500, text: /backtracks too much/ })
    t.equal((await answer(path, '')).status, 200)
  }
})

t.test('a guard that is off ranks after a near miss, and explain names a broken file', async (t) => {
  const mock = await serve(
    t,
    {
      'pairs/guard.yaml': '{ request: { path: /* }, responses: { down: { condition: down, status: 503 } } }',
      'pairs/orders.yaml': '{ request: { path: /orders }, response: {} }',
      'pairs/broken.yaml': 'request: [',
    },
    { strict: false },
  )
  const { near_misses, remedy } = await mock.explain({ url: '/order' })
  t.strictSame(
    near_misses.map(({ id }) => id),
    ['orders', 'guard'],
  )
  t.match(remedy, 'broken.yaml has an error')
})

t.test('edits are served under CHOKIDAR_USEPOLLING, and a pair that they make dead is logged', async (t) => {
  const pair = (body) => `{ request: { path: /a }, response: { body: ${body} } }`
  const dir = makeProject(t, { 'pairs/b.yaml': pair('one') })
  const server = await serveBinary(t, [dir], { env: { CHOKIDAR_USEPOLLING: 'true' } })
  for (const [file, body] of [
    ['b', 'two'],
    ['b', 'three'],
    ['a', 'four'],
  ]) {
    writeFiles(dir, { [`pairs/${file}.yaml`]: pair(body) })
    await until(async () => (await server.send('/a')).text === body)
  }
  await until(() => server.output().includes('"b" can never win'))
  t.match((await server.control('GET', '/health')).json.warnings[0].message, '"b" can never win: "a"')
})

t.test('a linked folder is followed after its target is made again', async (t) => {
  const [dir, target] = [makeProject(t), join(makeProject(t), 'shared')]
  const save = (body) => writeFiles(target, { 'a.yaml': `{ request: { path: /a }, response: { body: ${body} } }` })
  save('one')
  mkdirSync(pathIn(dir, 'pairs'), { recursive: true })
  symlinkSync(target, pathIn(dir, 'pairs/linked'))
  const mock = await serve(t, {}, { dir, watch: true })
  rmSync(target, { recursive: true })
  await until(async () => (await mock.send('/a')).status === 404)
  for (const body of ['two', 'three']) {
    save(body)
    t.ok(await until(async () => (await mock.send('/a')).text === body))
  }
})
