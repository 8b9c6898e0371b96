import t from 'tap'
import { mockctl, needs, run, serveBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { ROOT } from '../support/project.js'
import { serveExample } from '../support/serve.js'

t.test('the example project has no problems', async (t) => {
  const { code, stdout } = await mockctl(['check', ROOT])
  t.match(stdout, /^\d+ pairs, 0 errors, 0 warnings\n$/)
  t.equal(code, 0)
})

t.test('state flips the answer, and history shows both calls', async (t) => {
  const server = await serveBinary(t, [], { cwd: ROOT })
  const existing = await server.send('/users/1')
  t.strictSame(existing.json, { id: 1, username: 'one', name: 'Imke Lindqvist', email: 'one@example.com' })

  t.strictSame(await server.cli('state', 'set', 'user_one=missing'), {
    code: 0,
    stdout: 'user_one = missing\n',
    stderr: '',
  })
  fits(t, await server.send('/users/1'), { status: 404, text: '{"message":"user not found"}' })

  const history = JSON.parse((await server.cli('history', '--json')).stdout)
  t.strictSame(
    history.map(({ id, request_variant, response_variant, status }) => [id, request_variant, response_variant, status]),
    [
      ['users/show', 'default', 'existing', 200],
      ['users/show', 'default', 'missing', 404],
    ],
  )
})

t.test('signing in moves the state', async (t) => {
  const mock = await serveExample(t)
  t.equal((await mock.send('/me')).status, 401)
  t.equal((await mock.send('/login', { json: { username: 'one', password: 'valid' } })).json.user.username, 'one')
  t.equal((await mock.send('/me')).json.id, 1)
})

t.test('each cart has its own state, and a paid one has a receipt', async (t) => {
  const mock = await serveExample(t, { now: '2030-01-31T12:00:00Z' })
  t.strictSame((await mock.send('/carts/7/payment', { method: 'POST' })).json, { cart: 7, status: 'paid' })
  t.equal((await mock.send('/carts/7/payment', { method: 'POST' })).status, 409)
  t.equal((await mock.send('/carts/8/receipt')).status, 402)
  const receipt = await mock.send('/carts/7/receipt')
  t.equal(receipt.headers['content-type'], 'text/html; charset=utf-8')
  t.match(receipt.text, 'Paid on 31 January 2030')
  t.match(receipt.text, '<ul>\n  <li>Teapot: 24.50</li>\n  <li>Desk lamp: 39.00</li>\n')
})

t.test('a retrying client gets the report on its third call', async (t) => {
  const mock = await serveExample(t)
  let answer
  do answer = await mock.send('/reports/sales')
  while (answer.status === 503)
  t.match(answer.text, /^product,units,revenue\n/)
  fits(t, await mock.verify('reports/sales', { times: 3 }), { ok: true, count: 3 })
  fits(t, await mock.verify('reports/sales', { response: 'busy', times: 2 }), { ok: true, count: 2 })
})

t.test('the office scenario, with curl over HTTP/2', needs('curl'), async (t) => {
  const mock = await serveExample(t)
  const curl = async (id, method = 'GET') => {
    const url = `${mock.url}/office/v2/workplace?id=${id}`
    const { stdout } = await run('curl', [
      '-s',
      '--noproxy',
      '*',
      '--http2-prior-knowledge',
      '-X',
      method,
      '-w',
      '\n%{http_version} %{http_code}',
      url,
    ])
    const [body, summary] = stdout.split('\n')
    t.match(summary, /^2 /)
    return { status: Number(summary.slice(2)), json: body && JSON.parse(body) }
  }

  const { time, ...known } = (await curl('id-1')).json
  t.strictSame(known, { id: 'id-1', phone: 61027, name: 'Maren Oduya' })
  t.match(time, /^\d{4}-\d\d-\d\dT/)
  fits(t, (await curl('id-2')).json, { name: 'Ilya Brandvold', developer: true })

  const [odd, even] = [(await curl('id-41')).json, (await curl('id-42')).json]
  fits(t, odd, { id: 'id-41', name: 'unassigned' })
  t.ok(Number.isInteger(odd.phone) && odd.phone >= 30000 && odd.phone <= 69999)
  t.strictSame([odd.developer, even.developer], [undefined, true])

  for (const id of ['id-123', '7', ''])
    fits(t, await curl(id), { status: 400, json: { cause: /^invalid workplace id/ } })

  t.equal((await curl('id-2', 'DELETE')).status, 204)
  t.strictSame(
    [await curl('id-2'), await curl('id-2', 'DELETE'), await curl('id-3')].map(({ status }) => status),
    [404, 404, 200],
  )
})
