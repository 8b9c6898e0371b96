import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, utimesSync } from 'node:fs'
import { basename, join } from 'node:path'
import t from 'tap'
import { mockctl, serveBinary } from '../../support/binary.js'
import { fits } from '../../support/fits.js'
import { makeProject } from '../../support/project.js'
import { servePairs, withRequests } from '../../support/serve.js'
import { until } from '../../support/until.js'
import { beginRequest, filesIn, TUS_BODY, tusMetadata, tusRequests } from '../../support/uploads.js'

const pairOf = (tus) => `{request: {path: /files}, response: {tus: ${tus}}}`

t.test('with a directory, an upload resumes after the server was killed', async (t) => {
  const dir = makeProject(t, { 'pairs/tus.yaml': pairOf('{directory: kept}') })
  const first = await serveBinary(t, [dir])
  const path = await tusRequests(first.send).create(10, tusMetadata({ filename: 'a.txt' }))
  const file = join(dir, 'kept', basename(path))
  await beginRequest(t, first.url, 'PATCH', path, { ...TUS_BODY, 'upload-offset': 0, 'content-length': 10 }, 'abcd')
  await until(() => statSync(file).size === 4)
  first.child.kill('SIGKILL')
  await first.exited

  const second = await serveBinary(t, [dir])
  const { offset, patch } = tusRequests(second.send)
  t.equal(await offset(path), 4)
  await patch(path, 4, 'efghij')
  t.equal((await second.send(path)).text, 'abcdefghij')
  t.strictSame(filesIn(join(dir, 'kept')), [basename(path), `${basename(path)}.info`])
  t.strictSame(JSON.parse(readFileSync(`${file}.info`, 'utf8')), {
    size: 10,
    metadata: { filename: 'a.txt' },
    upload_metadata: 'filename YS50eHQ=',
    expires_after_ms: 604_800_000,
  })
})

t.test('without one, nothing is left at exit, even of an upload under way', async (t) => {
  const temporary = makeProject(t)
  const dir = makeProject(t, { 'pairs/tus.yaml': pairOf('{}') })
  const server = await serveBinary(t, [dir], { env: { TMPDIR: temporary } })
  const box = tusRequests((path, options) => server.send(`/_sandbox/a${path}`, options))
  const old = await box.create(1)
  await server.control('DELETE', '/sandboxes/a')
  const path = await tusRequests(server.send).create(10)
  t.strictSame(
    filesIn(temporary).map((name) => basename(name)),
    [basename(path), `${basename(path)}.info`],
    'the files of a sandbox that has ended are gone',
  )
  t.equal((await box.head(old)).status, 404)
  await beginRequest(t, server.url, 'PATCH', path, { ...TUS_BODY, 'upload-offset': 0, 'content-length': 10 }, 'abcd')
  await until(() => filesIn(temporary).some((name) => statSync(join(temporary, name)).size === 4))
  server.child.kill('SIGTERM')
  t.equal(await server.exited, 0)
  t.strictSame(readdirSync(temporary), [])
})

t.test('sandboxes keep apart, a reload keeps uploads, and a reset forgets temporary ones', async (t) => {
  for (const [tus, afterReset] of [
    ['{}', 404],
    ['{directory: kept}', 200],
  ]) {
    const mock = await servePairs(t, pairOf(tus))
    const inBox = (id) =>
      tusRequests((path, options) =>
        mock.send(path, { ...options, headers: { ...options.headers, 'x-mock-sandbox': id } }),
      )
    const own = await tusRequests(mock.send).create(1)
    const boxed = await inBox('../A').create(1)
    t.equal((await inBox('../A').head(own)).status, 404)
    t.equal((await inBox('../a').head(boxed)).status, 404)
    t.equal((await mock.send(boxed)).status, 404)
    mock.write({ 'pairs/test.yaml': `# edited\n${pairOf(tus)}` })
    await mock.control('POST', '/reload')
    t.equal((await tusRequests(mock.send).head(own)).status, 200)
    await mock.reset()
    t.equal((await tusRequests(mock.send).head(own)).status, afterReset)
    t.equal((await inBox('../A').head(boxed)).status, 200)
  }
})

t.test('unfinished uploads expire and are removed; finished ones stay', async (t) => {
  const mock = await servePairs(t, pairOf('{directory: kept, expires: 1s}'))
  const { create, head } = tusRequests(mock.send)
  const finished = await create(1, {}, 'x')
  const unfinished = await create(2, {}, 'x')
  await create(1, { 'upload-concat': 'partial' }, 'x')
  await tusRequests(withRequests(await mock.sandbox()).send).create(2)
  await until(() => filesIn(join(mock.dir, 'kept')).length === 2)
  t.equal((await head(unfinished)).status, 404)
  t.equal((await mock.send(finished)).text, 'x')
})

t.test('an expired upload that is still on disk answers 410', async (t) => {
  const mock = await servePairs(t, pairOf('{directory: kept}'))
  const { create, head, patch } = tusRequests(mock.send)
  await head(await create(1))
  const path = await create(2)
  const longAgo = new Date(Date.now() - 8 * 24 * 3600 * 1000)
  utimesSync(join(mock.dir, 'kept', basename(path)), longAgo, longAgo)
  t.equal((await head(path)).status, 410)
  t.equal((await patch(path, 0, 'x')).status, 410)
})

t.test('a directory that cannot be made is a 500 with the cause', async (t) => {
  const mock = await servePairs(t, pairOf('{directory: taken/below}'))
  mock.write({ taken: 'a file' })
  fits(t, await tusRequests(mock.send).post({ 'upload-length': 1 }), { status: 500, text: /ENOTDIR/ })
})

t.test("a runtime pair's directory stays in the project and out of its sources", async (t) => {
  const mock = await servePairs(t, '{request: {path: /}, response: {}}')
  symlinkSync(makeProject(t), join(mock.dir, 'out'))
  mkdirSync(join(mock.dir, 'templates'))
  symlinkSync(join(mock.dir, 'templates'), join(mock.dir, 'in'))
  for (const kind of ['tus', 'uploads']) {
    const put = (directory) => mock.pairs.put('up', { request: { path: '/up' }, response: { [kind]: { directory } } })
    for (const directory of ['..', makeProject(t), 'a/../../b', 'out/below'])
      await t.rejects(put(directory), /outside the project/, directory)
    for (const directory of ['.', 'fixtures', 'fixtures/pairs/a', 'fixtures/data', 'fixtures/files', 'in/a'])
      await t.rejects(put(directory), /overlaps a folder/, directory)
    await t.rejects(put('{{request.path}}'), /plain path/)
    await t.resolves(put('kept/here'))
  }
})

t.test('check warns of a directory among the pairs, and refuses empty limits', async (t) => {
  const check = async (tus) => (await mockctl(['check', makeProject(t, { 'pairs/a.yaml': pairOf(tus) })])).stdout
  t.match(await check('{directory: fixtures/pairs/up}'), /overlaps a folder.*0 errors, 1 warning/s)
  t.match(await check('{max_size: 0, expires: 0s}'), /at least one byte.*longer than zero/s)
})
