import { cpSync, mkdirSync, renameSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs'
import { Agent } from 'node:http'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import t from 'tap'
import { needs, run, serveBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { makeProject, pathIn, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'

const pair = (text, path = '/a') => `request: { path: ${path} }\nresponse: { body: "${text}" }\n`
const answers = (mock, text, path = '/a') =>
  until(async () => (await mock.send(path)).text === text, `${path} to answer ${text}`)

/** Keeps requests going on open connections. `stop` gives each distinct status and body that was seen. */
function traffic(t, mock, path = '/a') {
  const agent = new Agent({ keepAlive: true })
  const seen = new Set()
  let isRunning = true
  const loops = [1, 2].map(async () => {
    while (isRunning) seen.add(await mock.send(path, { agent }).then(({ status, text }) => `${status} ${text}`, String))
  })
  const stop = async () => {
    isRunning = false
    await Promise.all(loops)
    agent.destroy()
    return [...seen]
  }
  t.teardown(stop)
  return { stop }
}

t.test('saving a pair, a fixture or a template changes the next answer, with no failed request', async (t) => {
  const page = (mark) =>
    `request: { path: /a }\nresponse: { template: page, headers: { x-pair: ${mark} }, imports: [{ path: words.one, as: headers }] }`
  const dir = makeProject(t, {
    'pairs/a.yaml': page(1),
    'data/words.yaml': 'one: 1',
    'templates/page.hbs': '{{> part}}',
    'templates/part.hbs': '1',
  })
  const server = await serveBinary(t, [dir, '-s', 'kept=yes'])
  const load = traffic(t, server)
  const shows = (wanted) =>
    until(async () => {
      const { headers, text } = await server.send('/a')
      return `${headers['x-pair']}${headers.one}${text}` === wanted
    }, wanted)
  await shows('111')
  writeFiles(dir, { 'pairs/a.yaml': page(2) })
  await shows('211')
  writeFiles(dir, { 'data/words.yaml': 'one: 2' })
  await shows('221')
  writeFiles(dir, { 'templates/part.hbs': '2' })
  await shows('222')
  t.strictSame(
    (await load.stop()).filter((answer) => answer !== '200 2'),
    ['200 1'],
  )
  t.strictSame((await server.control('GET', '/state')).json, { kept: 'yes' })
  t.match(server.output(), /reloaded \S+words.yaml {2}1 pair/)
})

// The pauses here are part of the saves under test.
const SAVES = {
  async 'write, then rename'(_dir, file) {
    writeFileSync(`${file}.tmp`, pair('new'))
    renameSync(`${file}.tmp`, file)
  },
  async 'move away, then write'(_dir, file) {
    renameSync(file, `${file}~`)
    await setTimeout(50)
    writeFileSync(file, pair('new'))
  },
  async 'truncate, then write'(_dir, file) {
    truncateSync(file)
    await setTimeout(50)
    writeFileSync(file, pair('new'))
  },
  async 'two saves 20 ms apart'(_dir, file) {
    writeFileSync(file, pair('old '))
    await setTimeout(20)
    writeFileSync(file, pair('new'))
  },
  async 'a folder deleted and restored'(dir) {
    rmSync(join(dir, 'fixtures'), { recursive: true })
    await setTimeout(50)
    writeFiles(dir, { 'pairs/sub/a.yaml': pair('new') })
  },
  async 'a folder replaced at once'(dir) {
    rmSync(pathIn(dir, 'pairs/sub'), { recursive: true })
    writeFiles(dir, { 'pairs/sub/a.yaml': pair('new') })
  },
  async 'a symbolic link swapped in'(dir, file) {
    writeFiles(dir, { 'elsewhere/target.yaml': pair('new') })
    symlinkSync(join(dir, 'elsewhere/target.yaml'), `${file}.tmp`)
    renameSync(`${file}.tmp`, file)
  },
  async 'the top folder swapped for a link'(dir) {
    writeFiles(dir, { 'release/pairs/sub/a.yaml': pair('new') })
    renameSync(join(dir, 'fixtures'), join(dir, 'before'))
    symlinkSync(join(dir, 'release'), join(dir, 'fixtures'))
  },
}

for (const poll of [false, true]) {
  t.test(poll ? 'saves, polled' : 'saves', async (t) => {
    for (const [name, save] of Object.entries(SAVES)) {
      t.test(name, async (t) => {
        const mock = await serve(t, { 'pairs/sub/a.yaml': pair('first') }, { watch: true, poll })
        const file = pathIn(mock.dir, 'pairs/sub/a.yaml')
        writeFileSync(file, pair('old'))
        await answers(mock, 'old')
        const load = traffic(t, mock)
        await save(mock.dir, file)
        await answers(mock, 'new')
        // Once more, after the watcher's own second looks, to show that the file is still watched.
        await setTimeout(poll ? 0 : 300)
        writeFileSync(file, pair('last'))
        await answers(mock, 'last')
        t.strictSame(
          (await load.stop()).filter((answer) => !answer.startsWith('200 ')),
          [],
        )
      })
    }
  })
}

t.test('a branch checkout', needs('git'), async (t) => {
  const dir = makeProject(t, { 'pairs/a.yaml': pair('main'), 'pairs/only-main/b.yaml': pair('b', '/b') })
  const git = (...args) =>
    run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd: dir })
  const commit = async () => (await git('add', '-A')) && git('commit', '-m', 'test')
  await git('init', '-b', 'main')
  await commit()
  await git('checkout', '-b', 'other')
  rmSync(pathIn(dir, 'pairs/only-main'), { recursive: true })
  writeFiles(dir, { 'pairs/a.yaml': pair('other') })
  await commit()
  const mock = await serve(t, {}, { dir, watch: true })
  const load = traffic(t, mock)
  await git('checkout', 'main')
  await answers(mock, 'b', '/b')
  await git('checkout', 'other')
  await until(async () => (await mock.send('/b')).status === 404)
  t.strictSame(
    (await load.stop()).filter((answer) => answer !== '200 main'),
    ['200 other'],
  )
})

t.test('in a storm of saves, every answer comes from one whole snapshot', async (t) => {
  const dir = makeProject(t, {
    'data/v.yaml': 'n: 0',
    'pairs/a.yaml':
      'request: { path: /a }\nresponse: { delay: 2, imports: [{ path: v.n, as: json.imported }], json: { rendered: "{{fixtures.v.n}}" } }',
  })
  const server = await serveBinary(t, [dir, '--quiet'])
  const load = traffic(t, server)
  for (let version = 1; version <= 150; version++) {
    writeFiles(dir, {
      'data/v.yaml': `n: ${version}`,
      [`pairs/noise-${version % 5}.yaml`]: version % 2 ? '{' : pair('x', '/noise'),
    })
    await setTimeout(version % 7)
  }
  await answers(server, '{"imported":150,"rendered":150}')
  const seen = await load.stop()
  t.ok(seen.length > 2)
  t.strictSame(
    seen.filter((answer) => !/^200 \{"imported":(\d+),"rendered":\1\}$/.test(answer)),
    [],
  )
})

t.test('a broken file keeps its last good version until it is mended, and the rest still reloads', async (t) => {
  const importing = 'request: { path: /c }\nresponse: { imports: [{ path: words.one, as: body }] }'
  const dir = makeProject(t, {
    'pairs/a.yaml': pair('good'),
    'pairs/c.yaml': importing,
    'data/words.yaml': 'one: word',
  })
  const server = await serveBinary(t, [dir], { cwd: dir })
  const health = async () => (await server.control('GET', '/health')).json
  writeFiles(dir, {
    'pairs/a.yaml': 'request: { path: /a }\nresponse: { stauts: 201 }',
    'data/words.yaml': 'two: word',
    'pairs/b.yaml': pair('b', '/b'),
  })
  await answers(server, 'b', '/b')
  await until(async () => (await health()).problems.length === 2)
  fits(t, await health(), {
    ok: false,
    pairs: 3,
    problems: [
      { file: 'fixtures/pairs/a.yaml', line: 2, column: 13, message: 'unknown key "stauts"; did you mean "status"?' },
      { file: 'fixtures/pairs/c.yaml' },
    ],
  })
  t.strictSame([(await server.send('/a')).text, (await server.send('/c')).text], ['good', 'word'])
  await until(() => server.output().includes('fixtures/pairs/a.yaml:2:13: error: unknown key "stauts"'))

  writeFiles(dir, { 'pairs/a.yaml': pair('mended'), 'data/words.yaml': 'one: again' })
  await until(async () => (await health()).ok)
  t.strictSame([(await server.send('/a')).text, (await server.send('/c')).text], ['mended', 'again'])
})

t.test('folders and body files that come later are found, and removed files go', async (t) => {
  const mock = await serve(t, {}, { watch: true })
  mock.write({ 'pairs/deep/er/a.yaml': 'request: { path: /a }\nresponse: { file: late.txt }' })
  await until(async () => !(await mock.health()).ok)
  mock.write({ 'files/late.txt': 'late' })
  await answers(mock, 'late')
  mkdirSync(pathIn(mock.dir, 'pairs/moved'))
  cpSync(pathIn(mock.dir, 'pairs/deep/er/a.yaml'), pathIn(mock.dir, 'pairs/moved/a.yml'))
  rmSync(pathIn(mock.dir, 'pairs/deep'), { recursive: true })
  await until(async () => Object.keys(await mock.pairs.list()).join() === 'moved/a')
  fits(t, await mock.health(), { ok: true, pairs: 1 })
})

t.test('without watching, reload serves what is on disk, and runtime pairs survive it', async (t) => {
  const mock = await serve(t, { 'pairs/a.yaml': pair('old'), 'pairs/b.yaml': pair('b', '/b') })
  await mock.pairs.put('runtime', pair('runtime', '/r'))
  mock.write({ 'pairs/a.yaml': pair('new') })
  rmSync(pathIn(mock.dir, 'pairs/b.yaml'))
  t.equal((await mock.send('/a')).text, 'old')
  await mock.reload()
  t.strictSame(
    [(await mock.send('/a')).text, (await mock.send('/b')).status, (await mock.send('/r')).text],
    ['new', 404, 'runtime'],
  )
})
