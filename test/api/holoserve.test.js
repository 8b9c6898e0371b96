import { join } from 'node:path'
import t from 'tap'
import { parse } from 'yaml'
import { mockctl, serveBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { multipart } from '../support/http.js'
import { dedent, makeProject, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'

const BOOKS = 'shelf:\n  - { isbn: "123", title: Tides }\n'
const LOANS = dedent(`
  - request:
      imports: [{ path: library.shelf.0.isbn, as: parameters }]
      method: POST
      path: /loans
      headers: { HTTP_X_BRANCH: north }
    responses:
      default: { status: 201 }
      in_stock: { imports: [{ path: library.shelf.0, as: json.book }] }
      lent_out: { status: 409, json: { message: lent out } }
  - name: hours
    request: { path: /hours }
    responses:
      in_stock: { body: nine to five }`)
const LAYOUTS = ['summer', 'winter']
  .map((name) => `${name}:\n  - { name: season, request: { path: /season }, response: { body: ${name} } }\n`)
  .join('')

const upload = (filename, content) => multipart({ file: { filename, content } }, ',')
const borrow = (mock) => mock.send('/loans?isbn=123', { method: 'POST', headers: { 'x-branch': 'north' } })

t.test('-p and -f take globs, or the files that a shell makes of them, and ids are base names', async (t) => {
  const cwd = makeProject(t, { 'api/v1/loans.yaml': LOANS, 'api/README.md': '#', 'shared/deep/library.yaml': BOOKS })
  for (const flags of [
    ['-p', 'api/**/*', '-f', 'shared/*/*.yaml'],
    ['-d', 'api/v1/loans.yaml', '-f', 'shared/deep/library.yaml'],
  ]) {
    const server = await serveBinary(t, [...flags, '-s', 'in_stock', '-s', 'other=1'], { cwd })
    t.strictSame(Object.keys((await server.control('GET', '/pairs')).json), ['loans.0', 'hours'])
    t.strictSame((await server.control('GET', '/state')).json, { situation: 'in_stock', other: '1' })
    t.equal((await borrow(server)).json.book.isbn, '123')
    writeFiles(cwd, { 'shared/deep/library.yaml': BOOKS.replace('Tides', flags[0]).replace(/-(.) }/, 'Book$1 }') })
    await until(async () => (await borrow(server)).json.book.title === `Book${flags[0][1]}`)
  }
  fits(t, await mockctl(['check', '-p', 'api/absent.yaml', '-f', 'none/*.yaml'], { cwd }), {
    code: 1,
    stdout: /absent.yaml:1:1: error: the file does not exist.*no file matches this pattern/s,
  })
})

t.test('situations, with uploads as Holoserve sends them', async (t) => {
  const mock = await serve(t)
  t.equal(
    (await mock.control('POST', '/pairs', upload('loans.yaml', LOANS))).status,
    400,
    'the fixture is not there yet',
  )
  t.strictSame(await mock.pairs.list(), {})
  await mock.control('POST', '/fixtures', upload('library.yaml', BOOKS))
  await mock.control('POST', '/pairs', upload('loans.yaml', LOANS))
  t.equal((await mock.control('GET', '/fixtures/library')).json.shelf[0].title, 'Tides')
  t.equal(parse((await mock.control('GET', '/pairs/loans.yaml')).text)[0].request.path, '/loans')

  t.strictSame([(await borrow(mock)).status, (await mock.send('/hours')).status], [201, 404])
  await mock.control('PUT', '/situation/in_stock')
  t.strictSame([(await borrow(mock)).json.book.title, (await mock.send('/hours')).text], ['Tides', 'nine to five'])
  await mock.control('PUT', '/situation?name=lent_out')
  t.strictSame([(await borrow(mock)).status, (await mock.control('GET', '/situation')).text], [409, 'lent_out'])
  t.equal((await mock.control('GET', '/bucket/requests')).json[0].path, '/hours')
})

t.test('one layout', async (t) => {
  const cwd = makeProject(t, {
    'first.yaml': '- { request: { path: /first }, responses: { default: { body: first } } }',
  })
  const server = await serveBinary(t, ['-l', 'first.yaml'], { cwd })
  t.equal((await server.send('/first')).text, 'first')
  const second = [{ name: 'second', request: { path: '/second' }, response: { body: 'second' } }]
  await server.control('POST', '/layout.json', upload('any.json', JSON.stringify(second)))
  t.strictSame([(await server.send('/first')).status, (await server.send('/second')).text], [404, 'second'])
  t.strictSame(
    [(await server.control('GET', '/layout.json')).json, parse((await server.control('GET', '/layout.yaml')).text)],
    [second, second],
  )
  t.equal((await server.control('POST', '/layout.yaml', upload('bad.yaml', '- 7'))).status, 400)
  t.strictSame((await server.control('GET', '/history?format=names')).json, ['first.0', 'second'])
  await server.control('DELETE', '/layout')
  t.strictSame((await server.control('GET', '/layout.json')).json, [])
})

t.test('named layouts', async (t) => {
  const file = join(makeProject(t, { 'layouts.yml': LAYOUTS }), 'layouts.yml')
  const server = await serveBinary(t, [makeProject(t), '--layouts', file, '--layout', 'winter'])
  const now = async () => [
    (await server.control('GET', '/layouts/current')).text,
    (await server.send('/season')).text.split('\n')[0],
  ]
  t.strictSame((await server.control('GET', '/layouts/ids')).json, ['summer', 'winter'])
  t.strictSame(await now(), ['winter', 'winter'])
  await server.control('PUT', '/layouts/summer/current')
  t.strictSame(await now(), ['summer', 'summer'])
  t.match((await server.control('PUT', '/layouts/sumer/current')).json.error, 'did you mean "summer"?')
  await server.control('DELETE', '/layouts')
  t.strictSame(await now(), ['', 'no response found for this request'])
  await server.control('POST', '/layouts', upload('more.yml', LAYOUTS.replaceAll('summer', 'spring')))
  await server.control('PUT', '/layouts/spring/current')
  t.strictSame(await now(), ['spring', 'spring'])
  t.match(
    (await server.control('POST', '/layouts', upload('bad.yml', 'a:\n  - request: { pth: /x }\n    response: {}'))).json
      .error,
    'bad.yml:2:16',
  )
  await server.control('POST', '/reset')
  t.strictSame(await now(), ['winter', 'winter'])
  fits(t, await mockctl(['--layouts', file, '--layout', 'wintr']), { code: 2, stderr: /did you mean "winter"\?/ })
})
