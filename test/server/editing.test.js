import { chmodSync, existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { fits } from '../support/fits.js'
import { makeProject, pathIn } from '../support/project.js'
import { onBothStores } from '../support/redis.js'
import { serve } from '../support/serve.js'

const USERS = `# Who may sign in
- name: one # the first
  request: { path: /users/1 }
  response: { body: one }

- name: any
  request: { path: /users/:id }
  response: { body: any }
`

const sourceOf = async (mock, id) => (await mock.control('GET', `/sources/${encodeURIComponent(id)}`)).json
const post = (mock, step, { file, text, version }) =>
  mock.control('POST', `/drafts/${step}`, { json: { file, text, version } })
const edited = (source, from, to) => ({ ...source, text: source.text.replace(from, to) })
const onDisk = (mock, name) => readFileSync(pathIn(mock.dir, name), 'utf8')
const bodies = (mock, ...paths) => Promise.all(paths.map(async (path) => (await mock.send(path)).text))

onBothStores(t, (t, emptyStore) => {
  t.test('a draft is tried in one sandbox, ranks as it will in its file, and is then saved', async (t) => {
    const mock = await serve(t, { 'pairs/users.yaml': USERS }, emptyStore())
    const source = await sourceOf(mock, 'any')
    fits(t, source, { file: 'fixtures/pairs/users.yaml', text: USERS, line: 6 })
    const draft = edited(source, 'body: any', 'body: other')

    t.strictSame((await post(mock, 'try', draft)).json.ids, ['any'])
    t.strictSame(await bodies(mock, '/users/1', '/users/2', '/_sandbox/b/users/2'), ['one', 'other', 'any'])
    t.equal(onDisk(mock, 'pairs/users.yaml'), USERS)
    for (const id of ['one', 'any']) t.equal((await sourceOf(mock, id)).tried.text, draft.text, 'with its comments')

    await mock.send('/_sandbox/copy/_control/load', { json: (await mock.control('GET', '/save')).json })
    const inCopy = await bodies(mock, '/_sandbox/copy/users/1', '/_sandbox/copy/users/2')
    t.strictSame(inCopy, ['one', 'other'], 'a saved sandbox has the try')

    await post(mock, 'try', edited(source, /- name: one.*?\n\n/s, ''))
    t.strictSame(await bodies(mock, '/users/1', '/users/2'), ['any', 'any'], 'a second try replaces the first')
    await mock.control('DELETE', '/drafts')
    t.strictSame(await bodies(mock, '/users/1', '/users/2'), ['one', 'any'])

    await post(mock, 'try', draft)
    t.equal((await post(mock, 'save', draft)).status, 200)
    t.equal(onDisk(mock, 'pairs/users.yaml'), draft.text)
    t.strictSame(await bodies(mock, '/users/2', '/_sandbox/b/users/2'), ['other', 'other'])
    t.strictSame((await mock.control('GET', '/drafts')).json, [])
    t.equal((await mock.control('GET', '/catalog')).json.filter(({ file }) => file === null).length, 0)
  })
})

t.test("a check gives the loader's problems with their places, and a faulty draft is not taken", async (t) => {
  const mock = await serve(t, { 'pairs/users.yaml': USERS, 'pairs/taken.yaml': 'request: { path: /t }\nresponse: {}' })
  const source = await sourceOf(mock, 'one')
  const mistakes = [
    ['body: any', 'bdy: any', { line: 8, column: 15, message: /did you mean "body"/ }],
    ['{ body: one }', '{ body: one', { message: /invalid YAML/ }],
    ['name: any', 'name: one', { line: 6, message: /used twice/ }],
    ['name: any', 'name: taken', { line: 6, message: /used by both .*taken.yaml/ }],
    [/.*/s, '# nothing', { message: /no pair here/ }],
  ]
  for (const [from, to, problem] of mistakes) {
    const draft = edited(source, from, to)
    fits(t, (await post(mock, 'check', draft)).json, { ok: false, problems: [problem] }, to)
    for (const step of ['try', 'save']) t.equal((await post(mock, step, draft)).status, 400)
  }
  t.equal(onDisk(mock, 'pairs/users.yaml'), USERS)
})

t.test('a file that was changed, removed or created meanwhile is left alone', async (t) => {
  const mock = await serve(t, { 'pairs/users.yaml': USERS })
  const draft = edited(await sourceOf(mock, 'one'), 'body: one', 'body: mine')
  mock.write({ 'pairs/users.yaml': `${USERS}# theirs\n` })
  fits(t, await post(mock, 'save', draft), { status: 409, json: { error: /changed meanwhile/ } })
  fits(t, await post(mock, 'save', { ...draft, version: null }), { status: 409, json: { error: /created meanwhile/ } })
  fits(t, await post(mock, 'save', { ...draft, file: 'fixtures/pairs/gone.yaml' }), { json: { error: /removed/ } })
  t.equal(onDisk(mock, 'pairs/users.yaml'), `${USERS}# theirs\n`)

  const current = await sourceOf(mock, 'one')
  const both = await Promise.all(
    ['a', 'b'].map((body) => post(mock, 'save', edited(current, 'body: one', `body: ${body}`))),
  )
  t.strictSame(both.map(({ status }) => status).sort(), [200, 409], 'of two saves at once, one wins')
})

t.test('only pair files are read and written', async (t) => {
  const outside = makeProject(t, { 'shared.yaml': USERS })
  const mock = await serve(t, {
    'pairs/a.yaml': 'request: { path: /a }\nresponse: {}',
    'data/d.yaml': 'a: 1',
    'mockctl.yaml': '{}',
  })
  symlinkSync(outside, pathIn(mock.dir, 'pairs/linked'))
  await mock.reload()
  const text = 'request: { path: /new }\nresponse: {}'
  const names = [
    'mockctl.yaml',
    'fixtures/data/d.yaml',
    'fixtures/pairs/../x.yaml',
    'fixtures/pairs/x.js',
    'fixtures/pairs/.x.yaml',
    join(outside, 'x.yaml'),
    'fixtures/pairs/linked/x.yaml',
  ]
  for (const file of names) {
    t.equal((await post(mock, 'save', { file, text })).status, 403, file)
    t.match((await sourceOf(mock, file)).error, /there is no pair or pair file/)
  }
  t.notOk(existsSync(join(outside, 'x.yaml')))
  const linked = await sourceOf(mock, 'one')
  t.match(linked.read_only, /leads out of the pair folders/)
  t.equal((await post(mock, 'save', edited(linked, 'body: one', 'body: two'))).status, 403)
  t.equal(readFileSync(join(outside, 'shared.yaml'), 'utf8'), USERS)
})

t.test('a draft may keep a script, but neither add, change nor try one', async (t) => {
  const mock = await serve(t, {
    'fixtures/scripts/a.js': 'export default () => ({ body: "a" })',
    'fixtures/scripts/b.js': 'export default () => ({ body: "b" })',
    'data/code.yaml': 'script: b.js',
    'pairs/all.yaml':
      '- { name: s, request: { path: /s }, response: { script: a.js } }\n- { name: p, request: { path: /p }, response: { body: p } }\n',
  })
  const source = await sourceOf(mock, 's')
  const refused = [
    ['a.js', 'b.js'],
    ['body: p', 'script: a.js'],
    ['body: p', 'imports: [{ path: code }]'],
    ['body: p', 'uploads: { directory: ../elsewhere }'],
  ]
  for (const [from, to] of refused)
    fits(
      t,
      await post(mock, 'save', edited(source, from, to)),
      { status: 400, json: { error: /runs code|outside the project/ } },
      to,
    )
  const renamed = { file: 'fixtures/pairs/new.yaml', text: 'request: { path: /n }\nresponse: { script: a.js }' }
  t.equal((await post(mock, 'save', renamed)).status, 400)

  t.strictSame((await post(mock, 'try', edited(source, 'body: p', 'body: q'))).json.ids, ['p'])
  const moved = edited(source, '/s', '/t')
  fits(t, (await post(mock, 'check', moved)).json, { ok: true, obstacles: [{ message: /runs code/ }] })
  t.equal((await post(mock, 'try', moved)).status, 400)
  t.equal((await post(mock, 'save', moved)).status, 200)
  t.equal(onDisk(mock, 'pairs/all.yaml'), moved.text)
})

t.test("a storage's credentials are hidden, kept, and cannot be moved into a body", async (t) => {
  const written =
    'request: { path: /files }\nresponse:\n  uploads:\n    storage: &s mongodb://ada:hunter2@127.0.0.1:1/db\n'
  const mock = await serve(t, { 'pairs/files.yaml': written })
  const source = await sourceOf(mock, 'files')
  t.notMatch(source.text, 'hunter2')
  const aliased = { ...source, text: `${source.text}  headers: { X-Url: *s }\n` }
  const moved = edited(source, /uploads:\n.*storage/, 'json:\n    storage')
  for (const draft of [aliased, moved])
    fits(t, await post(mock, 'save', draft), { status: 400, json: { error: /hidden credentials/ } })
  t.equal((await post(mock, 'save', edited(source, '/files', '/blobs'))).status, 200)
  t.equal(onDisk(mock, 'pairs/files.yaml'), written.replace('/files', '/blobs'))
})

t.test('line ends, byte order mark, encoding and mode are kept', async (t) => {
  const encodings = {
    crlf: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
    cr: (text) => Buffer.from(text.replaceAll('\n', '\r')),
    marked: (text) => Buffer.from(`\ufeff${text}`),
    wide: (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    swapped: (text) => Buffer.from(text, 'utf16le').swap16(),
  }
  const mock = await serve(t, { 'pairs/users.yaml': USERS })
  const path = pathIn(mock.dir, 'pairs/users.yaml')
  chmodSync(path, 0o640)
  for (const [name, encode] of Object.entries(encodings)) {
    writeFileSync(path, encode(USERS))
    await post(mock, 'save', edited(await sourceOf(mock, 'one'), 'body: one', 'body: één'))
    t.strictSame(readFileSync(path), encode(USERS.replace('body: one', 'body: één')), name)
  }
  t.equal(statSync(path).mode & 0o777, 0o640)
})

t.test('a broken file can be mended, and a runtime pair becomes a file', async (t) => {
  const mock = await serve(t)
  mock.write({ 'pairs/broken.yaml': 'request: { path: /b }\nresponse: { bdy: b }' })
  await mock.reload()
  const [{ file }] = (await mock.health()).problems
  await post(mock, 'save', edited(await sourceOf(mock, file), 'bdy', 'body'))
  await mock.pairs.put('Late One', { request: { path: '/late' }, response: { body: 'late' } })
  const source = await sourceOf(mock, 'Late One')
  await post(mock, 'try', edited(source, 'body: late', 'body: later'))
  await mock.control('DELETE', '/drafts')
  t.strictSame(await bodies(mock, '/late'), ['late'], 'ending a try brings the runtime pair back')
  fits(t, (await post(mock, 'save', source)).json, { file: 'fixtures/pairs/late-one.yaml', ids: ['Late One'] })
  await mock.reset()
  t.strictSame(await bodies(mock, '/b', '/late'), ['b', 'late'])
})
