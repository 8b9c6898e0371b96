import { renameSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { makeProject } from '../../support/project.js'
import { serve } from '../../support/serve.js'
import { until } from '../../support/until.js'

const SHOW = {
  'pairs/show.yaml':
    'request: { path: /show }\nresponse: { body: "to {{variables.backend}}", headers: { X-Shop: "{{state.shop}}" } }',
}

async function problemsOf(mock) {
  const { problems, warnings } = await mock.health()
  return [...problems, ...warnings].map(
    ({ file, severity, message }) => `${file.split('/').at(-1)} ${severity}: ${message}`,
  )
}

t.test('a config file that is written after the start applies', async (t) => {
  const mock = await serve(t, SHOW, { watch: true, strict: false })
  mock.write({ 'mockctl.yaml': 'variables: { backend: one }\npresets: { outage: { shop: down } }' })
  await until(async () => (await mock.send('/show')).text === 'to one')
  await mock.state.use('outage')
  t.strictSame(await mock.state.get(), { shop: 'down' })
  t.strictSame(await problemsOf(mock), [])

  mock.write({ 'mockctl.yaml': 'variables: { backend: two }\nhistory-limit: 5' })
  await until(async () => (await mock.send('/show')).text === 'to two')
  t.strictSame(await problemsOf(mock), ['mockctl.yaml warning: the change to "history-limit" needs a restart'])
})

t.test('a config file is followed to its new name', async (t) => {
  const mock = await serve(t, { ...SHOW, 'mockctl.yml': 'variables: { backend: one }' })
  renameSync(join(mock.dir, 'mockctl.yml'), join(mock.dir, 'away'))
  await mock.reload().catch(() => {})
  t.strictSame(await problemsOf(mock), ['mockctl.yml error: cannot read the file: it does not exist'])
  mock.write({ 'mockctl.yaml': 'variables: { backend: two }' })
  await mock.reload()
  t.equal((await mock.send('/show')).text, 'to two')
  t.strictSame(await problemsOf(mock), [])
})

t.test('a file that looks like the config file, and is not read, gets a warning', async (t) => {
  const both = await serve(t, { ...SHOW, 'mockctl.yaml': 'variables: { backend: one }', 'mockctl.json': '{}' })
  t.equal((await both.send('/show')).text, 'to one')
  t.strictSame(await problemsOf(both), ['mockctl.json warning: this file is not read; the config file is mockctl.yaml'])

  const mock = await serve(t, { 'Mockctl.YML.txt': 'variables: { backend: two }' })
  t.strictSame(await problemsOf(mock), ['Mockctl.YML.txt warning: this file is not read; name it mockctl.yml'])
  renameSync(join(mock.dir, 'Mockctl.YML.txt'), join(mock.dir, 'mockctl.yml'))
  mock.write(SHOW)
  await mock.reload()
  t.equal((await mock.send('/show')).text, 'to two')
  t.strictSame(await problemsOf(mock), [])
})

t.test('a config file that is named gets no such warning', async (t) => {
  const dir = makeProject(t, { 'mockctl.yaml': '', 'mockctl.json': '{}' })
  t.strictSame(await problemsOf(await serve(t, {}, { dir, config: join(dir, 'mockctl.json') })), [])
})
