import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import Ajv from 'ajv'
import t from 'tap'
import { parse } from 'yaml'
import { mockctl, serveBinary, spawnBinary } from '../support/binary.js'
import { containing, fits } from '../support/fits.js'
import { sendRaw } from '../support/http.js'
import { makeProject, ROOT, writeFiles } from '../support/project.js'
import { freePort } from '../support/redis.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'

const withoutTimes = (text) => text.replace(/\d\d:\d\d:\d\d/g, '00:00:00')

t.test('init writes a project that works, and overwrites nothing', async (t) => {
  const dir = makeProject(t, { 'templates/hello.html.hbs': 'mine' })
  fits(t, await mockctl(['init'], { cwd: dir }), {
    code: 0,
    stdout: /wrote fixtures\/pairs\/users\/show.yaml\n.*kept {2}templates\/hello.html.hbs/s,
  })
  fits(t, await mockctl(['check', dir]), { code: 0, stdout: '2 pairs, 0 errors, 0 warnings\n' })
  const server = await serveBinary(t, [], { cwd: dir })
  t.strictSame([(await server.send('/users/1')).json.username, (await server.send('/hello/x')).text], ['one', 'mine'])
  t.strictSame(JSON.parse((await mockctl(['init', dir, '--json'])).stdout).written, [])

  const pairFile = join(dir, 'fixtures/pairs/users/show.yaml')
  const [, schemaPath] = /\$schema=(\S+)/.exec(readFileSync(pairFile, 'utf8'))
  const schema = readFileSync(join(pairFile, '..', schemaPath), 'utf8')
  t.equal(schema, (await mockctl(['schema'])).stdout)
  const isValid = new Ajv({ strict: false }).compile(JSON.parse(schema))
  t.ok(isValid(parse(readFileSync(pairFile, 'utf8'))))
  t.ok(isValid([{ 'x-anchors': 1, request: { path: { $regex: 'a' } }, response: { delay: { min: 1, max: '2s' } } }]))
  t.notOk(isValid({ request: {}, response: { stauts: 200 } }))
  t.match(schema, 'Among matching pairs the higher one wins')
})

t.test('tables for people, JSON for scripts', async (t) => {
  const server = await serveBinary(t, [], { cwd: ROOT })
  await server.send('/carts/7/payment', { method: 'POST' })
  await server.send('/users/1')
  t.equal(
    withoutTimes((await server.cli('history')).stdout),
    [
      'TIME      STATUS  REQUEST                PAIR        RESPONSE  TRANSITIONS',
      '00:00:00  201     POST /carts/7/payment  carts/pay   open      cart.7.status=paid',
      '00:00:00  200     GET /users/1           users/show  existing\n',
    ].join('\n'),
  )
  const { stdout: state } = await server.cli('state')
  t.match(state, /^cart\.7\.status +paid +paid$/m)
  t.match(state, /^user_one +- +(existing, missing|missing, existing)/m)
  t.match((await server.cli('pairs')).stdout, /^users\/show +GET +\/users\/1 +1 +\[existing\] missing$/m)
  t.match((await server.cli('pairs', 'users/show')).stdout, 'name: Imke Lindqvist')
  for (const [words, path] of [
    [['state'], '/state'],
    [['history'], '/history'],
    [['bucket'], '/bucket'],
    [['pairs'], '/pairs'],
  ]) {
    t.strictSame(
      JSON.parse((await server.cli(...words, '--json')).stdout),
      (await server.control('GET', path)).json,
      path,
    )
  }
  t.equal(JSON.parse((await server.cli('history', '--pair', 'users/show', '--json')).stdout).length, 1)

  await server.cli('state', 'set', 'zip=01234', 'url=a=b', '--sandbox', 'box')
  await server.cli('state', 'unset', 'url', '--sandbox', 'box')
  t.strictSame((await server.send('/_sandbox/box/_control/state')).json, { zip: '01234' })
  await server.cli('history', 'clear')
  await server.cli('state', 'clear')
  t.strictSame(
    [(await server.cli('history')).stdout, (await server.control('GET', '/state')).json],
    ['no calls yet\n', {}],
  )
  t.strictSame(JSON.parse((await server.cli('reset', '--json')).stdout), { ok: true })
})

t.test('state set warns of what no pair mentions', async (t) => {
  const server = await serveBinary(t, [ROOT])
  const { code, stderr } = await server.cli(
    'state',
    'set',
    'user_onne=missing',
    'shop=dwon',
    'cart.7.staus=paid',
    'cart.8.status=paid',
  )
  t.equal(code, 0)
  t.strictSame(stderr.split('\n'), [
    'warning: no pair mentions the state key "user_onne"; did you mean "user_one"?',
    'warning: no pair mentions the value "dwon" for "shop"; did you mean "down"?',
    'warning: no pair mentions the state key "cart.7.staus"; did you mean "cart.7.status"?',
    '',
  ])
  t.match((await server.cli('state', 'set', 'user_one=mising')).stderr, 'did you mean "missing"?')
})

t.test('the log has a line for each request, and escape codes stay text', async (t) => {
  const logFile = join(makeProject(t), 'mock.log')
  const server = await serveBinary(t, [ROOT, '--log-file', logFile], { env: { FORCE_COLOR: '1' } })
  await server.send('/users/1')
  await server.send('/login', { json: { username: '\x1b[2J\x9b' } })
  await server.send('/carts/%1B%5B2J/payment', { method: 'POST' })
  await until(() => server.output().includes('payment'))
  t.match(server.output(), '\x1b[32m200\x1b[39m GET /users/1')
  const log = readFileSync(logFile, 'utf8')
  t.match(log, /Z 200 GET \/users\/1 {2}users\/show \(existing\) {2}[\d.]+ ms\n/)
  t.match(
    log,
    '404 POST /login  unhandled; nearest is session/sign-in: parameters.username: expected "one", got "\\u001b[2J\\u009b"',
  )
  const printed = await Promise.all(
    [['history'], ['bucket'], ['state'], ['generate', '--dry-run']].map((words) => server.cli(...words)),
  )
  for (const text of [log, server.output(), ...printed.map(({ stdout }) => stdout)])
    t.notOk(text.includes('\x1b[2J') || text.includes('\x9b'))
})

t.test('--quiet prints only where it listens', async (t) => {
  const server = await serveBinary(t, [ROOT, '--quiet'])
  await server.send('/users/1')
  server.child.kill('SIGTERM')
  await server.exited
  t.equal(server.output(), `listening on ${server.url}\n`)
})

t.test('history --follow prints calls as they come', async (t) => {
  const server = await serveBinary(t, [ROOT])
  await server.send('/users')
  const follower = spawnBinary(t, ['history', '--follow', '--url', server.url])
  await until(() => follower.output().includes('users/list'))
  await server.send('/users/1')
  await until(() => follower.output().includes('users/show'))
  server.child.kill('SIGINT')
  t.equal(await follower.exited, 3)
})

t.test('mistakes get one clear line and their exit code', async (t) => {
  const dir = makeProject(t)
  const server = await serveBinary(t, [], { cwd: dir })
  t.match(server.output(), '"mockctl init"')
  const { port } = new URL(server.url)
  const other = await upstream(t, (_, response) => response.end('<h1>Shop</h1>'))
  const cases = [
    [
      ['--port', port],
      1,
      `mockctl: port ${port} is in use; choose another with --port, or --port 0 for any free one\n`,
    ],
    [
      ['state', '--url', `http://localhost:${await freePort()}`],
      3,
      /^mockctl: no mockctl server answers at http:\/\/localhost:\d+ \(.*ECONNREFUSED.*\)\n$/,
    ],
    [['state', '--url', other.url], 3, `mockctl: ${other.url} answers with 200, but it is not a mockctl server\n`],
    [['state', '--url', 'nowhere'], 2, '"nowhere" is not a URL such as'],
    [['load', 'gone.json', '--url', server.url], 2, 'cannot read gone.json: it does not exist'],
    [['histroy'], 2, 'mockctl: "histroy" is neither a command nor a folder; did you mean "history"?\n'],
    [['serve', 'nowhere'], 2, 'there is no folder "nowhere"'],
    [['--prot', '1'], 2, 'Unknown argument: prot'],
    [['--port', 'many'], 2, 'mockctl: --port should be a number\n'],
    [['--now', 'soon'], 2, '--now should be a time'],
    [['--max-body', 'big'], 2, '--max-body should be bytes'],
    [['state', 'set', 'novalue'], 2, '"novalue" should be key=value'],
    [['state', 'sett'], 2, 'Choices: "set", "unset", "clear"'],
    [['history', 'clear', '--pair', 'a'], 2, 'takes no filter'],
    [['-p', '8080'], 2, 'the port is -P 8080'],
    [['verify'], 2, 'give a pair id'],
    [['pairs', 'nope', '--url', server.url], 1, 'there is no pair "nope"'],
  ]
  for (const [args, code, stderr] of cases)
    fits(
      t,
      await mockctl(args, { cwd: dir, timeout: 20_000 }),
      { code, stdout: '', stderr: containing(stderr) },
      args.join(' '),
    )
  t.notOk(existsSync(join(dir, 'fixtures')))
})

t.test('a broken file is reported at the start, and --strict exits', async (t) => {
  const dir = makeProject(t, {
    'pairs/bad.yaml': 'request: {}\nresponse: { json: { id: {{uuid}} } }',
    'pairs/good.yaml': 'request: {}\nresponse: { body: good }',
  })
  const server = await serveBinary(t, ['--quiet'], { cwd: dir })
  t.equal((await server.send('/')).text, 'good')
  await until(() =>
    server.output().includes('fixtures/pairs/bad.yaml:2:25: error: a value that starts with "{{" must be quoted'),
  )
  fits(t, await mockctl(['--strict', '-P', '0'], { cwd: dir }), { code: 1, stderr: /bad\.yaml:2:25/ })
})

t.test('Ctrl-C exits cleanly, whatever connections are open', async (t) => {
  const server = await serveBinary(t, [makeProject(t, { 'pairs/hang.yaml': 'request: {}\nresponse: { fault: hang }' })])
  const hanging = sendRaw(server.url, 'GET / HTTP/1.1\r\nHost: x\r\n\r\n').catch(() => '')
  const silent = connect(new URL(server.url).port, '127.0.0.1').on('error', () => {})
  await once(silent, 'connect')
  await until(async () => (await server.control('GET', '/history')).json.length === 1)
  server.child.kill('SIGINT')
  t.strictSame([await server.exited, await hanging], [0, ''])
  silent.destroy()
})

t.test('completion prints a script, and offers the commands', async (t) => {
  fits(t, await mockctl(['completion'], { env: { SHELL: '/bin/bash' } }), {
    code: 0,
    stdout: /mockctl(.js)? --get-yargs-completions/,
    stderr: /^$/,
  })
  t.match(
    (await mockctl(['--get-yargs-completions', 'mockctl', ''], { env: { SHELL: '/bin/bash' } })).stdout,
    /^history$/m,
  )
})

t.test('with --json, a refusal is JSON too', async (t) => {
  const server = await serveBinary(t, [ROOT])
  fits(t, JSON.parse((await server.cli('verify', 'users/shw', '--json')).stdout), {
    error: /did you mean "users\/show"\?/,
  })
})

t.test('a server outlives the readers of its log', async (t) => {
  const dir = makeProject(t)
  const server = await serveBinary(t, [dir])
  for (const stream of [server.child.stdout, server.child.stderr]) stream.destroy()
  writeFiles(dir, { 'pairs/broken.yaml': 'x: [' })
  await server.control('POST', '/reload')
  await server.send('/')
  t.equal((await server.control('GET', '/health')).json.problems.length, 1)
})

t.test('check finds a dead pair among very many of one path', async (t) => {
  const pairs = Array.from({ length: 300 }, (_, n) => `{request: {path: /a, query: {n: ${n}}}, response: {}}`)
  const cwd = makeProject(
    t,
    Object.fromEntries([...pairs, pairs[280]].map((pair, n) => [`pairs/${1000 + n}.yaml`, pair])),
  )
  t.match(
    (await mockctl(['check'], { cwd })).stdout,
    /"1300" can never win: "1280".*301 pairs, 0 errors, 1 warning\n$/s,
  )
})
