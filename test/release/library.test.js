import { existsSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { makeProject, ROOT } from '../support/project.js'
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
  // mockctl/vitest loads only inside Vitest, so the test of types stands for it.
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

// The tests' build writes no declarations. publint checks that those files are in the package.
testEach(t, AFTER_V1, 'the export map', async (t, release) => {
  const present = Object.entries(exportTargets()).filter(([name, file]) => name.endsWith(' types') || existsSync(file))
  t.strictSame(missing(release.recorded('interface').exportMap, Object.keys(Object.fromEntries(present))), [])
})

testEach(t, AFTER_V1, "the types that each entry's source exports", async (t, release) => {
  for (const [entry, names] of Object.entries(release.recorded('interface').types)) {
    const source = join(ROOT, 'src', entry === 'index' ? '' : 'integrations', `${entry}.ts`)
    t.strictSame(missing(names, typeNames(source)), [], entry)
  }
})
