import { existsSync } from 'node:fs'
import t from 'tap'
import { makeProject } from '../support/project.js'
import { exportTargets, missing, typeNames } from './lists.js'
import { AFTER_V1, importBuilt, RELEASES, requireBuilt, testEach } from './support.js'

/** `members` gives the type of each member, by its dotted path. */
function hasMembers(t, object, members, message) {
  const typeOf = (path) => typeof path.split('.').reduce((at, key) => at?.[key], object)
  t.strictSame(Object.fromEntries(Object.keys(members).map((path) => [path, typeOf(path)])), members, message)
}

testEach(t, RELEASES, 'library exports and client members', async (t, release) => {
  const { files, exports, members } = release.recorded('interface')
  for (const entry of [await importBuilt('mockctl'), requireBuilt('mockctl')]) {
    t.strictSame(missing(exports, Object.keys(entry)), [])
    const mock = await entry.start({ dir: makeProject(t, files) })
    t.teardown(() => mock.close())
    t.strictSame(
      ['port', 'token', 'tls'].filter((key) => !(key in mock)),
      [],
    )
    for (const client of [mock, entry.connect(mock.url), await mock.sandbox()]) {
      hasMembers(t, client, members)
      t.equal(typeof client[Symbol.asyncDispose], 'function')
    }
  }
})

testEach(t, AFTER_V1, 'the middleware and the integrations', async (t, release) => {
  const { files, members, middleware, plugin, integrations } = release.recorded('interface')
  const mock = await (await importBuilt('mockctl')).middleware({ dir: makeProject(t, files) })
  t.teardown(() => mock.close())
  hasMembers(t, mock, { ...members, ...middleware }, 'middleware')
  // mockctl/vitest loads only inside Vitest, so its declarations stand for it.
  for (const [name, exported] of Object.entries(integrations)) hasMembers(t, await importBuilt(name), exported, name)
  hasMembers(t, requireBuilt('mockctl/playwright'), integrations['mockctl/playwright'], 'required')
  hasMembers(t, (await importBuilt('mockctl/vite')).default(), plugin, 'the Vite plugin')
})

testEach(t, AFTER_V1, 'connect reads MOCKCTL_URL and MOCKCTL_TOKEN', async (t, release) => {
  const { start, connect } = await importBuilt('mockctl')
  const dir = makeProject(t, release.recorded('interface').files)
  const mock = await start({ dir, controlToken: 'secret', state: { found: 'yes' } })
  t.teardown(() => mock.close())
  Object.assign(process.env, { MOCKCTL_URL: mock.url, MOCKCTL_TOKEN: 'secret' })
  t.teardown(() => {
    delete process.env.MOCKCTL_URL
    delete process.env.MOCKCTL_TOKEN
  })
  t.strictSame(await connect().state.get(), { found: 'yes' })
})

testEach(t, AFTER_V1, 'the export map, and exported types with their members', async (t, release) => {
  const { exportMap, types } = release.recorded('interface')
  const present = Object.entries(exportTargets()).flatMap(([name, file]) => (existsSync(file) ? name : []))
  t.strictSame(missing(exportMap, present), [])
  const declared = typeNames()
  for (const [entry, names] of Object.entries(types)) t.strictSame(missing(names, declared[entry] ?? []), [], entry)
  t.strictSame(missing(types['. import types'], declared['. require types']), [], 'for require')
})
