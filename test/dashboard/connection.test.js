import { createRequire } from 'node:module'
import t from 'tap'
import { needs } from '../support/binary.js'
import { launchBrowser, press, rowsOf, shows } from '../support/browser.js'
import { fits } from '../support/fits.js'
import { send } from '../support/http.js'
import { makeProject } from '../support/project.js'
import { serve, serveExample } from '../support/serve.js'
import { until } from '../support/until.js'

const PING = 'request: { path: /ping }\nresponse: { body: pong }\n'

t.test('the page and its assets are public, under a strict policy, and nothing else is', async (t) => {
  const mock = await serve(t, {}, { controlToken: 'secret' })
  for (const path of ['/_control', '/_control/', '/_sandbox/a/_control/']) {
    const { status, headers } = await mock.send(path)
    fits(t, { status, ...headers }, { status: 200, 'content-type': 'text/html; charset=utf-8' }, path)
    t.match(headers['content-security-policy'], /^default-src 'none'; .*frame-ancestors 'none'/)
    t.notMatch(headers['content-security-policy'], /unsafe|\*|https?:|data:/)
  }
  const assets = [...(await mock.send('/_control')).text.matchAll(/(?:src|href)="(.*?)"/g)].map(([, path]) => path)
  t.strictSame(await Promise.all(assets.map(async (path) => (await mock.send(path)).status)), [200, 200, 200])
  for (const path of ['/events', '/catalog', '/health', '/dashboard/other.js'])
    t.equal((await mock.control('GET', path)).status, 401, path)
})

t.test('the CommonJS build finds the assets too', async (t) => {
  const { start } = createRequire(import.meta.url)('../../dist/index.cjs')
  const mock = await start({ dir: makeProject(t), watch: false })
  t.teardown(() => mock.close())
  fits(t, await send(mock.url, '/_control/dashboard/main.js'), { status: 200, text: /Waiting for requests/ })
})

t.test("the dashboard's connection", needs('chromium'), async (t) => {
  const openPage = await launchBrowser(t)

  t.test('it asks for the token, which never enters a URL, and calls only control routes', async (t) => {
    const mock = await serveExample(t, { controlToken: 'open-sesame' })
    const page = await openPage(t, `${mock.url}/_control/`)
    const urls = []
    page.on('request', (request) => urls.push(request.url()))
    await page.getByLabel('Control token').fill('wrong')
    await press(page, 'Connect')
    await shows(t, page.getByRole('alert'), [/refused that token/])
    await page.getByLabel('Control token').fill('open-sesame')
    await press(page, 'Connect')
    await page.getByText('Waiting for requests').waitFor()
    await page.reload()
    await mock.send('/me')
    await shows(t, rowsOf(page), [/\/me/], 'a reload keeps the token')
    const isStray = (url) => url.includes('sesame') || !url.startsWith(`${mock.url}/_control/`)
    t.strictSame([...urls, page.url()].filter(isStray), [])
    t.strictSame(await mock.bucket(), [])
  })

  t.test('a load problem shows until the file is mended', async (t) => {
    const mock = await serve(t, { 'pairs/ping.yaml': PING }, { watch: true })
    const page = await openPage(t, `${mock.url}/_control/`)
    await page.getByText('Waiting for requests').waitFor()
    mock.write({ 'pairs/ping.yaml': PING.replace('body', 'bdy') })
    await shows(t, page.getByRole('alert'), [/fixtures\/pairs\/ping.yaml:2:13: .*"bdy".*"body"/])
    mock.write({ 'pairs/ping.yaml': PING })
    await shows(t, page.getByRole('alert'), [])
  })

  t.test('it says when the server is gone, and follows the next one', async (t) => {
    const first = await serve(t, { 'pairs/ping.yaml': PING })
    await first.send('/ping?first')
    await first.send('/ping?first')
    const page = await openPage(t, `${first.url}/_control/`)
    await shows(t, rowsOf(page), [/first/, /first/])
    await first.close()
    await shows(t, page.getByRole('alert'), [/^Disconnected/])

    const second = await serve(t, {}, { dir: first.dir, port: Number(new URL(first.url).port) })
    await shows(t, page.getByRole('alert'), [])
    await second.send('/ping?second')
    await shows(t, rowsOf(page), [/second/])
  })

  t.test('a hidden tab lets go of its connection, and catches up', async (t) => {
    const mock = await serveExample(t)
    const page = await openPage(t, `${mock.url}/_control/`)
    const setHidden = (value) =>
      page.evaluate((value) => {
        Object.defineProperty(document, 'hidden', { value, configurable: true })
        document.dispatchEvent(new Event('visibilitychange'))
      }, value)
    await page.getByText('Waiting for requests').waitFor()
    const [ended] = await Promise.all([page.waitForEvent('requestfailed'), setHidden(true)])
    t.match(ended.url(), '/_control/events')
    await mock.send('/me')
    await setHidden(false)
    await shows(t, rowsOf(page), [/\/me/])
  })

  t.test('each sandbox has its own traffic and state', async (t) => {
    const mock = await serveExample(t)
    const id = 'run 1/a%'
    const prefix = `/_sandbox/${encodeURIComponent(id)}`
    await mock.send('/me')
    await mock.send(`${prefix}/users`)
    const page = await openPage(t, `${mock.url}${prefix}/_control/`)
    await shows(t, rowsOf(page), [/\/users/])

    await page.getByLabel('Sandbox').selectOption('')
    await shows(t, rowsOf(page), [/\/me/])
    await mock.send('/products', { headers: { 'x-mock-sandbox': 'new' } })
    await page.getByLabel('Sandbox').selectOption('new')
    await shows(t, rowsOf(page), [/\/products/])
    t.equal(page.url(), `${mock.url}/_sandbox/new/_control/#traffic`)

    await page.getByRole('link', { name: 'State' }).click()
    await press(page.getByRole('form', { name: 'shop' }), 'down')
    await page.getByRole('button', { name: 'down', pressed: true }).waitFor()
    t.equal((await mock.send('/_sandbox/new/products')).status, 503)
    t.equal((await mock.send('/products')).status, 200)

    await page.getByRole('link', { name: 'Traffic' }).click()
    await shows(t, rowsOf(page), [/503/, /200/])
    // Refreshes are held back until the sandbox has ended, and must not begin it again.
    const held = []
    await page.route('**/_control/health', (route) => held.push(route))
    await mock.control('PUT', '/state', { json: { shop: 'up' }, headers: { 'x-mock-sandbox': 'new' } })
    const refresh = await until(() => held[0], 'a refresh')
    await mock.control('DELETE', '/sandboxes/new')
    await page.getByText('This sandbox has ended').waitFor()
    await Promise.all([refresh.request().response(), refresh.continue()])
    await page.unrouteAll()
    t.strictSame(
      (await mock.control('GET', '/sandboxes')).json.map((sandbox) => sandbox.id),
      [id],
    )
    await mock.send('/_sandbox/new/users/1')
    await shows(t, rowsOf(page), [/\/users\/1/])
  })
})
