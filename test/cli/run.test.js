import { once } from 'node:events'
import { connect } from 'node:net'
import t from 'tap'
import { mockctl, needs, spawnBinary } from '../support/binary.js'
import { makeProject } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'

process.env.XDG_CACHE_HOME = makeProject(t)
t.jobs = 2

const node = (script) => [process.execPath, '--input-type=module', '-e', script]

/** Code that starts a process which listens until it is ended, and prints its port. */
const startListener = (options) => `
  import { spawn } from 'node:child_process'
  import { once } from 'node:events'
  const code = 'net.createServer().listen(0, "127.0.0.1", function () { console.log(this.address().port) })'
  const listener = spawn(process.execPath, ['-e', code], ${JSON.stringify(options)})
  console.log('port ' + (await once(listener.stdout, 'data')))
`
const connectTo = (output) => once(connect(Number(/port (\d+)/.exec(output)[1]), '127.0.0.1').unref(), 'connect')

t.test('run serves for the command, exits with its code, and ends what it left', async (t) => {
  const cwd = makeProject(t, { 'pairs/ping.yaml': 'request: {path: /ping}\nresponse: {body: pong}' })
  const script = `${startListener({})}
    console.log(await (await fetch(process.env.MOCKCTL_URL + '/ping')).text(), process.argv.slice(1).join())
    await fetch(process.env.MOCKCTL_URL + '/pnig')
    process.exit(7)`
  const { code, stdout, stderr } = await mockctl(['run', '--', ...node(script), '--', '--help', '007', 'a b'], { cwd })
  t.equal(code, 7)
  t.match(stdout, /^port \d+\n\npong --help,007,a b\n$/)
  t.match(stderr, /no pair answered 1 request.*\n {2}GET \/pnig/)
  await t.rejects(connectTo(stdout), { code: 'ECONNREFUSED' })
})

t.test('a signal reaches the command, which can still use the server', async (t) => {
  const script = `${startListener({ detached: true })}
    process.on('SIGTERM', async () => process.exit((await fetch(process.env.MOCKCTL_URL)).status - 400))
    console.log('ready')`
  const { child, exited, output } = spawnBinary(t, ['run', makeProject(t), '--', ...node(script)])
  await until(() => output().includes('ready'))
  child.kill('SIGTERM')
  t.equal(await exited, 4)
  await t.rejects(connectTo(output()), { code: 'ECONNREFUSED' }, 'a process in a group of its own is ended too')
})

t.test('exit codes are those of a shell', async (t) => {
  const cwd = makeProject(t)
  const commands = [[], ['--', 'no-such-program'], ['--', 'sh', '-c', 'kill -TERM $$']]
  const results = await Promise.all(commands.map((words) => mockctl(['run', ...words], { cwd })))
  t.strictSame(
    results.map(({ code }) => code),
    [2, 127, 143],
  )
  t.match(results[1].stderr, 'cannot run "no-such-program"')
})

t.test('one server fakes two HTTPS hosts, records a third, and replays all three', needs('curl'), async (t) => {
  const real = await serve(t, { 'pairs/who.yaml': 'request: {path: /who}\nresponse: {body: real}' }, { tls: true })
  const cwd = makeProject(t, {
    'pairs/pay.yaml': 'request: {host: pay.test, path: /who}\nresponse: {body: pay}',
    'pairs/mail.yaml': 'request: {host: mail.test, path: /who}\nresponse: {body: mail}',
  })
  const client = ['curl', '-qsS', '-w', ' ', 'https://pay.test/who', 'https://mail.test/who', `${real.tls.url}/who`]
  const env = { NODE_EXTRA_CA_CERTS: real.tls.certificate }
  const recording = await mockctl(['run', '--forward-proxy', '--pass', 'localhost', '--record', '--', ...client], {
    cwd,
    env,
  })
  t.strictSame(recording, { code: 0, stdout: 'pay mail real ', stderr: '' })
  t.equal((await real.history()).length, 1)
  await real.close()
  t.strictSame(await mockctl(['run', '--forward-proxy', '--', ...client], { cwd }), recording)
})

t.test("the tests' own app is reached directly, and earlier proxy settings are gone", needs('curl'), async (t) => {
  const app = await upstream(t, (_, response) => response.end('app '))
  const env = { no_proxy: 'example.test', ALL_PROXY: app.url }
  const line = `curl -qsS ${app.url}; echo $no_proxy $NO_PROXY $ALL_PROXY`
  const { stdout } = await mockctl(['run', makeProject(t), '--forward-proxy', '--', 'sh', '-c', line], { env })
  t.equal(stdout, 'app localhost,127.0.0.1,::1 localhost,127.0.0.1,::1\n')
})
