import t from 'tap'
import { makeProject, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'
import { fromSource } from '../support/source.js'
import { until } from '../support/until.js'

const serving = (path) => `{ request: { path: /${path} }, response: { imports: [{ path: ${path}, as: json }] } }`
const problemsOf = async (mock) =>
  (await mock.health()).problems.map(({ file, line, message }) => `${file.split('/').at(-1)}:${line}: ${message}`)

t.test('tables as spreadsheets save them', async (t) => {
  const plain = 'id,name,zip,price,ok\n1,"Zoë €\nB",01234,1234.50,TRUE\n2,,90210,2,FALSE\n'
  const german = 'id;name;zip;price;ok\r\n1;"Zoë €\nB";01234;1.234,50;WAHR\r\n2;;90210;2;FALSCH\r\n'
  const files = {
    'plain.csv': plain,
    'bom.CSV': `\ufeff${german}`,
    'wide.tsv': Buffer.from(`\ufeff${plain.replaceAll(',', '\t')}`, 'utf16le'),
    'legacy.csv': Buffer.from(german.replace('€', '\x80'), 'latin1'),
    'grouped.csv': `Person,,,Order,\n${plain}Total,,,1236.50,`,
    'declared.csv': `sep=;\n${german}`,
    'titled.csv': `People, all;;;;\n;;;;\n${german};;;;\n\n`,
    'margin.csv': ',,,,,,\n,id,name,zip,price,ok,\n,1,"Zoë €\nB",01234,"1,234.50",true,\n\n,2,,90210,2,false,',
  }
  const mock = await serve(t, Object.fromEntries(Object.entries(files).map(([name, text]) => [`data/${name}`, text])))
  const expected =
    '[{"id":1,"name":"Zoë €\\nB","zip":"01234","price":1234.50,"ok":true},{"id":2,"name":null,"zip":"90210","price":2,"ok":false}]'
  for (const name of Object.keys(files)) {
    const [id] = name.split('.')
    await mock.pairs.put(id, serving(id))
    t.equal((await mock.send(`/${id}`)).text, expected, name)
  }
})

t.test('a stray table changes nothing, and a pair that uses a broken one gets the cause', async (t) => {
  const mock = await serve(t, {
    'data/people.yaml': '[yaml]',
    'data/people.csv': 'id\n1',
    'data/people/below.csv': 'id\n1',
    'data/crm/users.yaml': '[]',
    'data/crm/export.csv': ',id\n0,1.0',
    'data/comma.csv': 'a,b\n"x\ny",1\nz,"1,234"',
    'data/point.csv': 'sep=;\na;b\nx;1.234',
    'data/open.csv': 'a,b\n1,2\n3,"4\n5,6',
    'data/long.csv': 'a,b\n1,2\n3,4,5',
    'data/twice.csv': 'a,a\n1,2',
    'pairs/all.yaml': ['people', 'crm', 'crm.export'].map(serving).join('\n---\n'),
    'pairs/script.yaml': '{ request: { path: /script }, response: { script: count.js } }',
    'fixtures/scripts/count.js': 'export default ({ fixtures }) => ({ json: fixtures.crm.export.length })',
  })
  t.equal((await mock.send('/people')).text, '["yaml"]')
  t.equal((await mock.send('/crm')).text, '{"users":[]}')
  t.equal((await mock.send('/crm.export')).text, '[{"column1":0,"id":1.0}]')
  t.equal((await mock.send('/script')).text, '1')
  const causes = {
    comma: /comma.csv:4:4: "1,234" in the column "b" could be 1234 or 1.234; save/,
    point: /point.csv:3:3: "1.234" in the column "b" could be 1234 or 1.234/,
    open: /open.csv:3:3: a quote is never closed/,
    long: /long.csv:3:5: "5" is beyond the last column/,
    twice: /twice.csv:1:1: two columns are named "a"/,
  }
  for (const [id, cause] of Object.entries(causes)) await t.rejects(mock.pairs.put(id, serving(id)), cause)
})

t.test('a table reloads', async (t) => {
  const files = { 'data/a.csv': 'n\n"1', 'pairs/a.yaml': serving('a') }
  const mock = await serve(t, files, { watch: true, strict: false })
  t.match((await problemsOf(mock)).join('\n'), /a.yaml:1: the fixture "a" did not load: .*never closed/)
  mock.write({ 'data/a.csv': 'n\n2' })
  await until(async () => (await mock.send('/a')).text === '[{"n":2}]')
  t.strictSame(await problemsOf(mock), [])
})

const BLOG = `
  posts:
    $repeat: 40
    $item: { id: "{{uuid}}", userId: '{{pick (map fixtures.blog.users "id")}}', at: '{{faker "date.past"}}' }
  users:
    $repeat: 3
    $item: { id: "{{add @index 1}}", name: '{{faker "person.fullName"}}', seen: "{{now}}" }
  note: "{{uuid}}"`

t.test('a repeat gives the same values, whatever changes around it', async (t) => {
  const blogOf = async (text, options) => (await serve(t, { 'data/blog.yaml': text }, options)).fixtures.get('blog')
  const blog = await blogOf(BLOG)
  t.strictSame(new Set(blog.posts.map(({ userId }) => userId)), new Set([1, 2, 3]))
  t.equal(new Set(blog.users.map(({ name }) => name)).size, 3)
  t.equal(blog.users[0].seen, '2025-01-01T00:00:00.000Z')
  t.ok(blog.posts.every(({ at }) => at.startsWith('2024')))
  t.equal(blog.note, '{{uuid}}')
  const edited = BLOG.replace('40', '50').replace('{ id: "{{uuid}}"', '{ n: "{{randomInt}}", id: "{{uuid}}"')
  const other = await blogOf(edited, { seed: 7 })
  t.strictSame(
    other.posts.slice(0, 40).map(({ n, ...post }) => post),
    blog.posts,
  )
  const grown = await blogOf(BLOG.replace('$repeat: 3', '$repeat: 4'))
  t.strictSame(grown.users.slice(0, 3), blog.users)
  t.ok(grown.posts.every(({ userId }, index) => userId === 4 || userId === blog.posts[index].userId))
})

t.test('repeats nest, in fixtures of each kind and in responses', async (t) => {
  const inner = '{{@../index}}.{{@index}}{{#if @last}}!{{/if}}{{#each (list 7)}}/{{@../index}}{{/each}}'
  const nested = {
    $repeat: 2,
    $item: {
      first: '{{@first}}',
      in: { $repeat: '{{add @index 1}}', $item: inner },
      up: { $repeat: 1, $item: '{{@../index}}' },
    },
  }
  const expected = [
    { first: true, in: ['0.0!/0'], up: [0] },
    { first: false, in: ['1.0/0', '1.1!/1'], up: [1] },
  ]
  const mock = await serve(
    t,
    {},
    { fixtures: { inline: nested }, pairs: [{ request: { path: '/a' }, response: { json: nested } }] },
  )
  await mock.fixtures.put('runtime', { list: [nested] })
  t.strictSame(await mock.fixtures.get('inline'), expected)
  t.strictSame(await mock.fixtures.get('runtime'), { list: [expected] })
  t.strictSame((await mock.send('/a')).json, expected)
})

t.test('a response repeats only what its author wrote', async (t) => {
  const data = '{"$repeat":2,"$item":1}'
  const mock = await serve(t, {
    'pairs/a.yaml': `
      request: { path: /limit }
      responses:
        default: { json: { $repeat: "{{request.query.limit}}", $item: "{{@index}}" } }
        refused: { condition: request.query.no, json: { error: true } }
      ---
      { request: { path: /echo }, response: { json: { $repeat: 1, $item: "{{request.json}}" } } }
      ---
      { request: { path: /plain }, response: { render: false, json: ${data} } }`,
  })
  t.equal((await mock.send('/limit?limit=3')).text, '[0,1,2]')
  t.equal((await mock.send('/limit?no=1')).text, '{"error":true}')
  t.match((await mock.send('/limit?limit=1000001')).text, /more than the limit of 1,000,000/)
  const headers = { 'content-type': 'application/json' }
  t.equal((await mock.send('/echo', { method: 'POST', headers, body: data })).text, `[${data}]`)
  t.equal((await mock.send('/plain')).text, data)
  const recorder = await serve(t, {}, { proxy: mock.url, record: true })
  await recorder.send('/plain')
  await until(async () => (await recorder.health()).pairs === 1)
  t.equal((await (await serve(t, {}, { dir: recorder.dir })).send('/plain')).text, data)
})

t.test('mistakes in a repeat are located', async (t) => {
  const mistakes = {
    count: ['$repeat: -1\n$item: 1', /count.yaml:1: "\$repeat" should be a whole number/],
    beside: ['$repeat: 1\n$item: 1\nid: 2', /beside.yaml:3: "id" cannot stand beside/],
    typo: ['$repeat: 1\n$items: 1', /typo.yaml:2: .*did you mean "\$item"/],
    helper: ['$repeat: 1\n$item: "{{ad 1 2}}"', /helper.yaml:2: unknown helper "ad"/],
    request: ['$repeat: 1\n$item: "{{request.path}}"', /request.yaml:2: a fixture is made before any request/],
    missing: ['$repeat: 1\n$item: "{{pick fixtures.nobody}}"', /missing.yaml:2: the path "nobody" leads nowhere/],
    late: [`$repeat: 1\n$item:\n  a: '{{add "x" @index}}'`, /late.yaml:3: add: "x" is not a number/],
    vast: ['$repeat: 2000\n$item: { $repeat: 2000, $item: 1 }', /vast.yaml:1: this makes more than 1,000,000 items/],
    hen: ['$repeat: 1\n$item: "{{pick fixtures.egg}}"', /hen.yaml:1: .*in a circle: hen -> egg -> hen/],
    egg: ['$repeat: 1\n$item: "{{pick fixtures.hen}}"', /egg.yaml:2: this needs "hen", which has an error/],
  }
  const files = Object.fromEntries(Object.entries(mistakes).map(([id, [text]]) => [`data/${id}.yaml`, text]))
  const mock = await serve(t, { ...files, 'pairs/a.yaml': serving('count') }, { strict: false })
  const problems = (await problemsOf(mock)).join('\n')
  for (const [id, [, expected]] of Object.entries(mistakes)) t.match(problems, expected, id)
  t.match(problems, /a.yaml:1: the fixture "count" did not load: .*whole number/)
  await t.rejects(mock.fixtures.put('bad', { $repeat: 'many', $item: 1 }), /should be a whole number/)
  t.strictSame(await mock.fixtures.list(), {})
})

t.test('a reload keeps the lists that did not change, and remakes those that refer to one that did', async (t) => {
  const { Project } = await fromSource('engine/snapshot/project')
  const last = '{ $repeat: 1, $item: "{{fixtures.blog.users.length}}" }'
  const dir = makeProject(t, { 'data/blog.yaml': BLOG, 'data/count.yaml': last, 'data/other.yaml': '1' })
  const project = new Project({ dir })
  const after = (files) => {
    writeFiles(dir, files)
    project.rescan()
    return project.snapshot.parts.fixtures
  }
  const before = after({})
  t.equal(after({ 'data/other.yaml': '2' }).blog, before.blog)
  const edited = after({ 'data/blog.yaml': `${BLOG}\n  more: 1` })
  t.equal(edited.blog.posts, before.blog.posts)
  t.equal(edited.count, before.count)
  t.strictSame(after({ 'data/blog.yaml': BLOG.replace('$repeat: 3', '$repeat: 5') }).count, [5])
  t.equal(after({ 'data/blog.yaml': BLOG.replace('$repeat: 3', '$repeat: x') }).blog.users.length, 5)
})

t.test("a file's repeat refers to a sandbox's own fixtures", async (t) => {
  const mock = await serve(t, {
    'data/ids.yaml': '[1]',
    'data/refs.yaml': '{ $repeat: 1, $item: "{{pick fixtures.ids}}" }',
  })
  await mock.fixtures.put('ids', [2])
  t.strictSame(await mock.fixtures.get('refs'), [2])
  await mock.reset()
  t.strictSame(await mock.fixtures.get('refs'), [1])
})
