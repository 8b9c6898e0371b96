import { join } from 'node:path'
import t from 'tap'
import { run } from '../support/binary.js'
import { library } from '../support/library.js'
import { makeProject, ROOT } from '../support/project.js'
import { freePort } from '../support/redis.js'
import { serve } from '../support/serve.js'

const { start, connect } = library

t.test('it exports only what it means to keep', async (t) => {
  t.strictSame(Object.keys(library), ['connect', 'middleware', 'start'])
})

t.test('several servers live in one process, and connect gives the same client', async (t) => {
  const [first, second] = await Promise.all([serve(t), serve(t)])
  const client = connect(first.url, { sandbox: 'a' })
  await client.pairs.put('big', {
    request: { path: /^\/BIG/i },
    response: { json: { id: 9007199254740993n, at: new Date(0) } },
  })
  t.equal(await (await fetch(`${client.url}/big`)).text(), '{"id":9007199254740993,"at":"1970-01-01T00:00:00.000Z"}')
  t.equal((await second.send('/_sandbox/a/big')).status, 404)
  await client[Symbol.asyncDispose]()
  t.equal((await first.send('/_sandbox/a/big')).status, 200, 'closing that client leaves the server and the sandbox')

  const box = await first.sandbox()
  await box.close()
  await box.close()
  t.strictSame(
    (await first.control('GET', '/sandboxes')).json.map(({ id }) => id),
    ['a'],
  )
})

t.test('start and the client reject with the cause', async (t) => {
  const dir = makeProject(t, { 'pairs/a.yaml': 'request: { pth: /a }\nresponse: {}' })
  await t.rejects(start({ dir }), {
    message: /a.yaml:1:12: error: unknown key "pth"; did you mean "path"\?/,
    problems: [{ line: 1 }],
  })
  await t.rejects(start({ dir: join(dir, 'absent') }), /there is no folder/)
  await t.rejects(start({ prot: 0 }), /unknown key "prot"; did you mean "port"\?/)
  const mock = await serve(t)
  await t.rejects(start({ dir: mock.dir, port: mock.port }), { code: 'EADDRINUSE' })
  await t.rejects(mock.pairs.put('a', { request: {} }), {
    name: 'ControlError',
    status: 400,
    message: /needs "response"/,
  })
  await t.rejects(connect(`http://localhost:${await freePort()}`).state.get(), { name: 'NoServerError' })
})

const SCRIPT = `
  const mock = await start({ dir: ${JSON.stringify(ROOT)} })
  await mock.pairs.put('all', [
    { request: { path: '/hang' }, response: { fault: 'hang' } },
    { request: { path: '/slow' }, response: { delay: '1h' } },
    { request: { path: '/hook' }, response: { json: '{{faker "person.firstName"}}', webhooks: [{ url: mock.url, delay: '1h' }] } },
  ])
  const pending = ['/hang', '/slow', '/_control/events'].map((path) => fetch(mock.url + path).then((answer) => answer.text()).catch(() => {}))
  const { status } = await fetch(mock.url + '/hook')
  await mock.verify({}, { times: 3, within: '20s' })
  await mock.close()
  await Promise.all(pending)
  console.log(status)`

t.test('after close the process ends by itself, from ESM and from CommonJS', async (t) => {
  const programs = {
    module: `import { start } from 'mockctl'\n${SCRIPT}`,
    commonjs: `const { start } = require('mockctl')\n;(async () => {${SCRIPT}})()`,
  }
  for (const [type, code] of Object.entries(programs)) {
    t.strictSame(
      await run(process.execPath, [`--input-type=${type}`, '-e', code], { cwd: ROOT, timeout: 45_000 }),
      { code: 0, stdout: '200\n', stderr: '' },
      type,
    )
  }
})
