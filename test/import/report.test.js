import { readdirSync, readFileSync, watch, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl, spawnBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { makeProject, pathIn } from '../support/project.js'

const stub = (urlPath, more) => JSON.stringify({ request: { urlPath }, response: {}, ...more })

t.test('all broken files are listed and nothing is written, unless they are skipped', async (t) => {
  const root = makeProject(t, {
    'mappings/good.json': stub('/good'),
    'mappings/cut.json': '{"request": {',
    'mappings/list.json': '{"request": {"headers": []}}',
    'mappings/mixed.json': `{"mappings": [${stub('/kept')}, {"request": {}, "response": {"status": "ok"}}]}`,
  })
  const out = makeProject(t)
  const refused = await mockctl(['import', root, '--out', out])
  t.equal(refused.code, 1)
  t.match(refused.stderr, /nothing was written, because of 3 broken files/)
  t.match(refused.stderr, /cut\.json:1:14: invalid JSON/)
  t.match(refused.stderr, /list\.json: request\.headers should be a map, not a list/)
  t.match(refused.stderr, /mixed\.json: mappings\.1\.response\.status should be a/)
  t.match(refused.stderr, /--skip-broken/)
  t.strictSame(readdirSync(out), [])

  const { pairs, skipped } = JSON.parse(
    (await mockctl(['import', root, '--out', out, '--skip-broken', '--json'])).stdout,
  )
  t.equal(pairs, 2)
  t.strictSame(
    skipped.map(({ file }) => file).sort(),
    ['cut', 'list', 'mixed'].map((name) => join(root, `mappings/${name}.json`)),
  )
})

t.test('the report counts by cause, and --json has every place', async (t) => {
  const odd = (index) => stub(`/${index}`, { response: { transformers: [`own-${index}`] } })
  const root = makeProject(t, {
    'mappings/all.json': `{"mappings": [${Array.from({ length: 40 }, (_, index) => odd(index))}]}`,
  })
  const { stdout, stderr } = await mockctl(['import', root, '--out', makeProject(t)])
  t.match(stdout, /\n {2}40 × the extension … is not imported\n.*mappings\.0\.response\.transformers\.0: .*"own-0"/)
  t.equal(stdout.match(/mappings\.\d+/g).length, 3)
  t.equal(stderr, '', 'progress is for terminals')
  const { omissions, causes } = JSON.parse((await mockctl(['import', root, '--out', makeProject(t), '--json'])).stdout)
  t.equal(omissions.length, 40)
  t.strictSame(causes, [{ cause: 'the extension … is not imported', count: 40, examples: omissions.slice(0, 3) }])
})

t.test('--templating is refused for a format that has no use for it', async (t) => {
  const root = makeProject(t, { 'a.har': '{"log": {"entries": []}}' })
  fits(t, await mockctl(['import', join(root, 'a.har'), '--no-templating']), {
    code: 2,
    stderr: /--no-templating has no meaning for HAR files/,
  })
})

t.test('an import that is stopped while it writes leaves nothing for the next one to double', async (t) => {
  const mappings = Array.from({ length: 600 }, (_, n) => JSON.parse(stub(`/p${n}`, { name: `p${n}` })))
  const source = join(makeProject(t, { 'all.json': JSON.stringify({ mappings }) }), 'all.json')
  const out = makeProject(t, { 'pairs/own.yaml': '{request: {path: /own}, response: {}}' })
  const all = () => readdirSync(out, { recursive: true }).sort()
  const imported = () => all().filter((name) => /p\d+.*\.yaml$/.test(name))
  const before = all()
  async function stopWith(signal) {
    const { child, exited } = spawnBinary(t, ['import', source, '--out', out])
    const watcher = watch(pathIn(out, 'pairs'), (_, name) => /^p\d/.test(name) && child.kill(signal) && watcher.close())
    t.equal(await exited, signal)
  }
  for (const signal of ['SIGINT', 'SIGTERM']) {
    await stopWith(signal)
    t.strictSame(all(), before, signal)
  }
  await stopWith('SIGKILL')
  const edited = join(out, imported()[0])
  writeFileSync(edited, '# edited')
  const { files } = JSON.parse((await mockctl(['import', source, '--out', out, '--json'])).stdout)
  t.strictSame([files.length, all().length], [600, before.length + 601])
  t.equal(readFileSync(edited, 'utf8'), '# edited')
})
