import { mkdirSync, readdirSync, statSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { build, preview } from 'vite'
import { needs } from '../support/binary.js'
import { launchBrowser } from '../support/browser.js'
import { exampleFiles } from '../support/manual.js'
import { makeProject, ROOT } from '../support/project.js'
import { serveExample } from '../support/serve.js'

t.test('mockctl/client', async (t) => {
  const root = makeProject(t, {
    ...exampleFiles('steer.js'),
    'main.js': `
      import { connect } from 'mockctl/client'
      import { withoutUser } from './steer.js'
      Object.assign(window, { connect, withoutUser })`,
    'index.html': '<script type="module" src="/main.js"></script>',
  })
  mkdirSync(join(root, 'node_modules'))
  symlinkSync(ROOT, join(root, 'node_modules/mockctl'))
  const warnings = []
  await build({
    root,
    logLevel: 'silent',
    build: { rollupOptions: { onwarn: ({ message }) => warnings.push(message) } },
  })
  t.strictSame(warnings, [], 'nothing of Node is left out of the bundle')
  const assets = join(root, 'dist/assets')
  const bytes = readdirSync(assets).reduce((sum, name) => sum + statSync(join(assets, name)).size, 0)
  t.ok(bytes < 30_000, `vite builds it into ${bytes} bytes`)

  await t.test('steers a mock from a page of another origin', needs('chromium'), async (t) => {
    const mock = await serveExample(t, { controlToken: 'secret' })
    const open = await serveExample(t)
    const site = await preview({ root, logLevel: 'silent', preview: { port: 0 } })
    t.teardown(() => site.close())
    const page = await (await launchBrowser(t))(t, site.resolvedUrls.local[0])
    t.equal(
      await page.evaluate(async (url) => (await fetch(`${await withoutUser(url)}/users/1`)).status, open.url),
      404,
    )

    const seen = await page.evaluate(async (url) => {
      const failure = (call) => call.then(undefined, ({ name, status, message }) => ({ name, status, message }))
      const client = connect(url, { token: 'secret', sandbox: 'page' })
      const events = client.events()
      await events.next()
      await client.pairs.put('big', { request: { path: /^\/big/ }, response: { json: [2n ** 60n + 1n] } })
      const big = await (await fetch(`${client.url}/bigger`)).text()
      let heard
      for await (const { name, data } of events) {
        heard = data.id
        if (name === 'history') break
      }
      return {
        big,
        heard,
        history: (await client.history()).map(({ id }) => id),
        refused: (await failure(connect(url).state.get())).status,
        unverified: (await failure(client.verify('big', { times: 2 }))).name,
        unsaved: (await failure(client.save('box.json'))).message,
      }
    }, mock.url)
    t.strictSame(seen, {
      big: '[1152921504606846977]',
      heard: 'big',
      history: ['big'],
      refused: 401,
      unverified: 'VerificationError',
      unsaved: '"mockctl/client" cannot use files; in Node, import connect from "mockctl"',
    })
  })
})
