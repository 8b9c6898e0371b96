import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { serveBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { dedent, makeProject, pathIn } from '../support/project.js'
import { serve } from '../support/serve.js'

const CALLS = [
  [
    '/users/42/orders/7?expand=items&api_key=hush&_=1700000000',
    { headers: { authorization: 'Bearer hush', 'x-api-version': '2', 'x-request-id': 'abc' } },
  ],
  [
    '/users/43/orders/8?expand=items&api_key=hush&_=1700000001',
    { headers: { cookie: 'sid=hush', 'x-api-version': '2' } },
  ],
  [
    '/sessions',
    {
      body: '{"user":{"name":"{{uuid}}","password":"hush"},"amount":10.50}',
      headers: { 'content-type': 'application/json' },
    },
  ],
  ['/v1/things:batch', { method: 'DELETE' }],
]

t.test('generate --exact turns the bucket into pairs that then match', async (t) => {
  const dir = makeProject(t, { 'pairs/sessions/post.yml': 'request: { path: /mine }\nresponse: {}' })
  const server = await serveBinary(t, [dir])
  const statuses = async () => {
    const answers = []
    for (const [path, request] of CALLS) answers.push((await server.send(path, request)).status)
    return answers
  }
  t.strictSame(await statuses(), [404, 404, 404, 404])

  t.match((await server.cli('generate', '--dry-run')).stdout, '# fixtures/pairs/users/orders/get-by-id.yaml\n')
  t.strictSame(readdirSync(pathIn(dir, 'pairs')), ['sessions'], 'a dry run writes nothing')

  const { pairs } = JSON.parse((await server.cli('generate', '--exact', '--json')).stdout)
  t.strictSame(
    pairs.map(({ id, requests }) => [id, requests]),
    [
      ['users/orders/get-by-id', 2],
      ['sessions/post-2', 1],
      ['v1/things-batch/delete', 1],
    ],
  )
  t.equal(
    readFileSync(join(dir, pairs[0].file), 'utf8'),
    dedent(`
    # Generated from 2 unhandled requests, such as GET /users/42/orders/7
    request:
      method: GET
      path: /users/:user_id/orders/:id
      query:
        expand: items
      headers:
        x-api-version: "2"
    response:
      status: 200
      json:
        user_id: "{{request.params.user_id}}"
        id: "{{request.params.id}}"`),
  )
  t.match(pairs[1].yaml, '  json:\n    user:\n      name: "{{uuid}}"\n    amount: 10.50\n')
  t.strictSame((await server.control('GET', '/bucket')).json, [])
  t.strictSame(await statuses(), [200, 200, 200, 200])
  fits(t, await server.cli('generate'), { code: 0, stdout: 'the bucket has no unhandled request\n' })
  fits(t, await server.cli('check', dir), { code: 0, stdout: '4 pairs, 0 errors, 0 warnings\n' })
})

t.test('--out writes locally', async (t) => {
  const [served, local] = [makeProject(t), makeProject(t)]
  const server = await serveBinary(t, [served, '--no-watch'])
  await server.send('/a')
  await server.cli('generate', '--out', local)
  t.strictSame([readdirSync(join(local, 'a')), readdirSync(served)], [['get.yaml'], []])
  t.equal((await server.control('GET', '/bucket')).json.length, 1, 'the request is still unhandled')
  await server.cli('generate', '--out', pathIn(served, 'pairs'))
  t.strictSame([(await server.control('GET', '/bucket')).json, (await server.send('/a')).status], [[], 200])
})

t.test('with -p, new pairs get flat names and are served', async (t) => {
  const dir = makeProject(t, { 'api/one.json': '{"request": {"path": "/one"}, "response": {}}' })
  const mock = await serve(t, {}, { dir, pairFiles: join(dir, 'api/one.json') })
  await Promise.all([mock.send('/a/1'), mock.send('/b/1')])
  await mock.generate({ write: true })
  t.strictSame(readdirSync(join(dir, 'api')), ['a-get-by-id.yaml', 'b-get-by-id.yaml', 'one.json'])
  t.equal((await mock.send('/b/2')).json.id, '2')
})

t.test("a request's path never leaves the pair folder", async (t) => {
  const mock = await serve(t)
  for (const path of ['/../../up', '/%2e%2e%2f%2e%2e/up', `/${'long'.repeat(200)}`, '/CON/%00/.git'])
    await mock.send(path)
  const files = (await mock.generate({ write: true })).map(({ file }) => file)
  t.strictSame(
    files.filter((file) => !/^fixtures\/pairs(\/[a-z\d-]{1,60})+\.yaml$/.test(file)),
    [],
  )
  t.strictSame([files.length, readdirSync(mock.dir), await mock.bucket()], [4, ['fixtures'], []])
})
