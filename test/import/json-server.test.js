import t from 'tap'
import { importAndServe } from '../support/import-in-process.js'
import { makeProject } from '../support/project.js'

t.test('lists become resources with their relations, and maps can be replaced', async (t) => {
  const shelves = [
    { id: 1, name: 'Top' },
    { id: 2, name: 'Low' },
  ]
  const books = [
    { id: 1, shelveId: 1 },
    { id: 2, shelveId: 2 },
    { id: 3, shelveId: 2 },
  ]
  const mock = await importAndServe(t, { $schema: 'x', shelves, books, owner: { name: 'Ann' }, 'Reading list': [] })
  const get = async (path) => (await mock.send(path)).json
  t.equal(mock.report.format, 'json-server')
  t.strictSame(await get('/books?_sort=id&_order=desc&_start=1&_end=2'), [books[1]])
  t.strictSame(await get('/shelves/2/books'), books.slice(1))
  t.strictSame(await get('/shelves/1?_embed=books'), { ...shelves[0], books: [books[0]] })
  t.strictSame((await get('/books?_expand=shelve'))[2], { ...books[2], shelve: shelves[1] })
  t.equal(await mock.ask('/books/9'), '404 {}')
  t.equal(await mock.ask('/books/1', { method: 'DELETE' }), '200 {}')
  t.equal(await mock.ask('/shelves/1/books', { json: {} }), '201 {"id":4,"shelveId":1}')
  t.equal(await mock.ask('/Reading%20list', { json: { a: 1 } }), '201 {"id":1,"a":1}')
  t.equal(await mock.ask('/owner', { method: 'PATCH', json: { age: 3 } }), '200 {"name":"Ann","age":3}')
  t.equal(await mock.ask('/owner', { method: 'PUT', json: { name: 'Bo' } }), '200 {"name":"Bo"}')
  const { owner, books: now } = await get('/db')
  t.strictSame([owner, now.map(({ id }) => id)], [{ name: 'Bo' }, [2, 3, 4]])
})

t.test('lists without ids of their own are served, and listed', async (t) => {
  const twins = [{ id: 1, n: '{{a}}' }, { id: 1 }]
  const mock = await importAndServe(t, { twins, tags: ['a'], towns: [{ name: 'Ely' }, { name: 'Rye' }] })
  t.strictSame((await mock.send('/twins')).json, [twins[0], { id: 3 }])
  t.equal(await mock.ask('/twins/1'), '200 {"id":1,"n":"{{a}}"}')
  t.equal(await mock.ask('/twins/2'), '404 {}')
  t.equal(await mock.ask('/tags'), '200 ["a"]')
  t.equal(await mock.ask('/towns?q=ry'), '200 [{"name":"Rye"}]')
  t.match(
    mock.lost.join('\n'),
    /twins.1: its id is missing or taken, so it gets 3.*tags: its items do not each have.*towns: .*"name" identifies them/s,
  )
})

t.test('other JSON is not taken for a database', async (t) => {
  await t.rejects(importAndServe(t, { name: 'app', files: [{ id: 1 }] }), /none of the formats/)
})

t.test('a database may be JSON5', async (t) => {
  const dir = makeProject(t, {
    'shop.json5': "// stock\n{\n  lamps: [{id:1, name: 'Ann\\'s', watts: 0x28, price: .5,},],\n}",
    'db.json5': '{\n  lamps: [{ id: one }],\n}',
  })
  const mock = await importAndServe(t, `${dir}/shop.json5`)
  t.equal(await mock.ask('/lamps/1'), `200 {"id":1,"name":"Ann's","watts":40,"price":0.5}`)
  await t.rejects(importAndServe(t, `${dir}/db.json5`), /db\.json5:2:17: .*invalid JSON5: invalid character 'o'/)
})
