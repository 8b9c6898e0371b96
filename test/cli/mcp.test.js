import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import t from 'tap'
import { BINARY, run, WITHOUT_LOADERS } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { linkDependencies, makeProject, ROOT } from '../support/project.js'
import { serve } from '../support/serve.js'

t.test("the SDK's client steers a server through every tool", async (t) => {
  const mock = await serve(
    t,
    { 'pairs/pay.yaml': '{request: {path: /pay}, response: {body: "{{state.plan}}"}}' },
    { controlToken: 'open-sesame' },
  )
  const agent = new Client({ name: 'test', version: '1' })
  agent.onerror = (error) => t.fail(error.message)
  const args = [...WITHOUT_LOADERS, process.execPath, BINARY, 'mcp', mock.dir, '--url', mock.url, '--token', mock.token]
  await agent.connect(new StdioClientTransport({ command: 'env', args, stderr: 'ignore' }))
  t.teardown(() => agent.close())
  const ask = async (name, input = {}) => {
    const { isError, content } = await agent.callTool({ name, arguments: input })
    if (isError) throw new Error(content[0].text)
    return content[0].text
  }
  const use = async (name, input) => JSON.parse(await ask(name, input))

  const { tools } = await agent.listTools()
  t.strictSame(
    tools.map(({ name }) => name),
    ['history', 'bucket', 'explain', 'check', 'state', 'force', 'pairs', 'generate'],
  )
  t.strictSame((await use('state', { set: { plan: 'pro' } })).state, { plan: 'pro' })
  t.strictSame((await use('state', { sandbox: 'other' })).state, {})
  t.strictSame(await use('force', { pair: 'pay', status: 503 }), [{ pair: 'pay', status: 503 }])
  t.equal((await mock.send('/pay')).status, 503)
  t.strictSame(await use('force', { clear: true }), [])

  const body = `{"id":12345678901234567890,"text":"${'x'.repeat(5000)}"}`
  t.equal((await mock.send('/pay', { body, headers: { 'content-type': 'application/json' } })).text, 'pro')
  t.match(await ask('history', { limit: 1 }), /"json":\{"id":12345678901234567890,"text":"x{1000}… \(5000 characters/)
  t.equal((await use('history', { limit: 1, full: true }))[0].request.body, body)

  await mock.send('/orders/7')
  t.equal((await use('bucket'))[0].request.path, '/orders/7')
  t.equal((await use('explain', { url: '/orders/7' })).matched, false)
  const [draft] = (await use('generate', { write: true })).pairs
  t.equal((await use('explain', { url: '/orders/7' })).id, draft.id)

  await use('pairs', { id: 'ping', yaml: '{request: {path: /ping}, response: {body: pong}}' })
  t.equal((await mock.send('/ping')).text, 'pong')
  t.equal((await use('pairs', { id: 'ping' })).response.body, 'pong')
  await use('pairs', { id: 'ping', delete: true })
  t.strictSame((await use('pairs')).map(({ id }) => id).sort(), [draft.id, 'pay'].sort())

  await t.rejects(use('force', { pair: 'pey', status: 500 }), /there is no pair "pey"/)
  await t.rejects(use('force', { pair: 'pay', stauts: 500 }), /stauts/)
  await mock.close()
  await t.rejects(use('history'), /no mockctl server answers.*start one/)
  t.equal((await use('check')).ok, true)
  mock.write({ 'pairs/bad.yaml': 'request: {path: /bad}\nresponse: {stauts: 1}' })
  fits(t, (await use('check')).problems, [{ file: /bad\.yaml$/, line: 2, message: /stauts/ }])
})

t.test('without the SDK, it says what to install', async (t) => {
  const cwd = makeProject(t)
  for (const name of ['bin', 'dist', 'package.json']) cpSync(join(ROOT, name), join(cwd, name), { recursive: true })
  linkDependencies(cwd)
  const { code, stderr } = await run(process.execPath, ['bin/mockctl.js', 'mcp'], { cwd })
  t.equal(code, 2)
  t.match(stderr, 'npm install @modelcontextprotocol/sdk')
})
