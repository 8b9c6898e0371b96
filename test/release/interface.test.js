import { readFileSync } from 'node:fs'
import t from 'tap'
import { mockctl, serveBinary, spawnBinary } from '../support/binary.js'
import { makeProject } from '../support/project.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'
import { eventNames, keyPaths, mcpTools, missing, routeInputs } from './lists.js'
import { AFTER_V1, importBuilt, RELEASES, requireBuilt, serveRelease, testEach, withoutAdditions } from './support.js'

// This file starts some sixty processes, which on a busy machine outlast tap's 30 seconds.
t.setTimeout(240_000)

testEach(t, RELEASES, 'commands take their released flags', async (t, release) => {
  const { files, commands } = release.recorded('interface')
  const cwd = makeProject(t, files)
  const server = await serveBinary(t, ['--control-token', 'secret'], { cwd })
  const wordsOf = (line, sandbox) =>
    line
      .replace('REMOTE', `SERVER --sandbox ${sandbox} --json`)
      .replace('SERVER', `--url ${server.url} --token secret`)
      .split(' ')
  // A command is a line that succeeds, or a list of steps that share a sandbox.
  const check = async (command, index) => {
    for (const { line, ...expected } of Array.isArray(command) ? command : [{ line: command, code: 0 }]) {
      const sandbox = Array.isArray(command) ? `box${index}` : 'box'
      const { code, stdout, stderr } = await mockctl(wordsOf(line, sandbox), { cwd })
      const json = 'json' in expected && stdout && JSON.parse(stdout)
      // A later release may warn of more.
      if (json?.problems && expected.json.problems?.length === 0)
        json.problems = json.problems.filter(({ severity }) => severity === 'error')
      t.strictSame(withoutAdditions({ code, json }, expected), expected, line, { stderr })
    }
  }
  await Promise.all(commands.map(check))
  const follower = spawnBinary(t, wordsOf('history --follow REMOTE', 'box'))
  await until(async () => (await server.send('/_sandbox/box/ping')) && follower.output().includes('/ping'))
})

testEach(t, RELEASES, 'serve takes its released flags', async (t, release) => {
  const { files, serve } = release.recorded('interface')
  const other = await upstream(t, (_request, response) => response.end())
  const { generate } = await import('selfsigned')
  const pems = await generate([{ name: 'commonName', value: 'localhost' }], { keyType: 'ec', algorithm: 'sha256' })
  for (const line of serve) {
    const cwd = makeProject(t, { ...files, 'cert.pem': pems.cert, 'key.pem': pems.private })
    const words = line.replace('UPSTREAM', other.url).split(' ')
    const server = spawnBinary(t, words, { cwd, env: { XDG_CACHE_HOME: cwd } })
    const url = await until(() => {
      if (server.child.exitCode !== null) throw new Error(`${line}: ${server.output()}`)
      return /^listening on (\S+)\n/m.exec(server.output())?.[1]
    })
    t.equal(await (await fetch(`${url}/ping`)).text(), 'pong', line)
  }
})

testEach(t, RELEASES, 'control routes', async (t, release) => {
  const { files, routes = [], inputs, events } = release.recorded('interface')
  const mock = await (await importBuilt('mockctl')).start({ dir: makeProject(t, files) })
  t.teardown(() => mock.close())
  for (const { method, path, body, status } of routes) {
    const answer = await fetch(mock.url + path, { method, body, headers: { 'content-type': 'application/json' } })
    await answer.body?.cancel()
    t.equal(answer.status, status, `${method} ${path}`)
  }
  if (inputs) t.strictSame(missing(inputs, await routeInputs(mock)), [], 'routes and their inputs')
  if (events) t.strictSame(missing(events, await eventNames(mock)), [], 'live events')
})

t.test('file keys', async (t) => {
  for (const [kind, words, list] of [
    ['pair', ['schema'], 'keys'],
    ['config', ['schema', 'config'], 'configKeys'],
  ]) {
    const released = RELEASES.flatMap((release) => release.recorded('interface')[list] ?? [])
    const packaged = readFileSync(requireBuilt.resolve(`mockctl/${kind}.schema.json`), 'utf8')
    for (const schema of [(await mockctl(words)).stdout, packaged])
      t.strictSame(missing(released, keyPaths(JSON.parse(schema))), [], kind)
  }
})

testEach(t, AFTER_V1, 'MCP tools and their arguments', async (t, release) => {
  t.strictSame(missing(release.recorded('interface').tools, await mcpTools(t)), [])
})

testEach(t, AFTER_V1, 'environment variables', async (t, release) => {
  const server = await serveRelease(t, release, {
    args: ['--control-token', 'secret'],
    env: { RELEASE_REGION: 'east' },
  })
  t.equal((await server.send('/helpers')).json.own[2], 'east', 'the config file reads them')

  const env = { MOCKCTL_URL: server.url, MOCKCTL_TOKEN: 'secret' }
  const [coloured, plain] = await Promise.all([
    mockctl(['history'], { env: { ...env, FORCE_COLOR: '1' } }),
    mockctl(['history'], { env }),
  ])
  t.match(plain.stdout, '/helpers', 'commands find the server')
  t.strictSame([coloured.stdout.includes('\x1b['), plain.stdout.includes('\x1b[')], [true, false], 'FORCE_COLOR')

  const { files, variables } = release.recorded('interface')
  const cwd = makeProject(t, files)
  const command = ['run', '--forward-proxy', '--control-token', 'secret', '--', 'env']
  const unset = Object.fromEntries(variables.map((name) => [name, undefined]))
  const { stdout } = await mockctl(command, { cwd, env: { ...unset, XDG_CACHE_HOME: cwd } })
  t.strictSame(missing(variables, stdout.match(/^\w+(?==.)/gm)), [], 'run sets them')
  t.match(stdout, `MOCKCTL_CA=${cwd}/mockctl/`, 'XDG_CACHE_HOME')
})
