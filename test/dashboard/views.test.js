import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { needs } from '../support/binary.js'
import { launchBrowser, press, rowsOf, shows } from '../support/browser.js'
import { serve, serveExample, servePairs } from '../support/serve.js'
import { until } from '../support/until.js'

const keyRow = (page, name) => page.getByRole('form', { name, exact: true })
const details = (page) => page.getByRole('complementary')

t.test("the dashboard's views", needs('chromium'), async (t) => {
  const openPage = await launchBrowser(t)

  t.test('one click on a state value changes the answer', async (t) => {
    const mock = await serveExample(t, { state: { shop: 'down' } })
    const page = await openPage(t, `${mock.url}/_control/#state`)
    const chosen = (key) => keyRow(page, key).getByRole('button', { pressed: true })
    t.equal((await mock.send('/users/1')).status, 200)

    await press(keyRow(page, 'user_one'), 'missing')
    await shows(t, chosen('user_one'), [/^missing$/])
    t.equal((await mock.send('/users/1')).status, 404)

    await keyRow(page, 'cart.*.status').getByLabel('Part 1 of the key').fill('7')
    await press(keyRow(page, 'cart.*.status'), 'paid')
    await shows(t, chosen('cart.7.status'), [/^paid$/])
    t.equal((await mock.send('/carts/7/payment', { method: 'POST' })).status, 409)

    await keyRow(page, 'signed_in').getByLabel('Another value').fill('yess')
    await page.keyboard.press('Enter')
    await shows(t, page.getByRole('status'), [/no pair mentions the value "yess".*"yes"/])

    await page.getByLabel('Key', { exact: true }).fill('__proto__')
    await page.getByLabel('Value', { exact: true }).fill('10.50')
    await press(page, 'Set')
    await shows(t, chosen('__proto__'), [/^10\.50$/])

    await press(keyRow(page, 'shop'), 'unset')
    await shows(t, chosen('shop'), [/^unset$/])
    t.equal((await mock.send('/products')).status, 200)

    await press(page, 'Reset')
    await page.getByRole('button', { name: /^Reset state/ }).click()
    await shows(t, chosen('shop'), [/^down$/])
    t.strictSame(await mock.state.get(), { shop: 'down' })

    await press(page, 'Unset all')
    await shows(t, chosen('shop'), [/^unset$/])
  })

  t.test('a miss arrives, is explained, and becomes a pair', async (t) => {
    const mock = await servePairs(t, 'request: { method: GET, path: /orders, query: { kind: open } }\nresponse: {}')
    const page = await openPage(t, `${mock.url}/_control/#bucket`)
    await page.getByText('The bucket is empty').waitFor()

    t.equal((await mock.send('/orders?kind=Open')).status, 404)
    await rowsOf(page).click()
    await shows(t, details(page).getByRole('row'), [
      /^Field This request test$/,
      /^method GET GET$/,
      /^path \/orders \/orders$/,
      /^query.kind "Open" "open"$/,
      /^only the letter case differs$/,
    ])
    await shows(t, page.locator('mark'), [/^O$/, /^o$/])

    await press(page, 'Create pair')
    const preview = await page.locator('figure pre').textContent()
    const file = join(mock.dir, await page.locator('figcaption code').textContent())
    t.notOk(existsSync(file), 'the preview writes nothing')
    await press(page, 'Write file')
    await page.getByText('The bucket is empty').waitFor()
    t.equal(readFileSync(file, 'utf8'), preview)
    t.equal((await mock.send('/orders?kind=Open')).status, 200)

    await page.getByRole('status').getByRole('link').click()
    await shows(t, details(page), [/Source \S*fixtures\/pairs\/orders\/get.yaml Hits 1/])
  })

  t.test('a miss that a pair answers by now says so, and can be removed', async (t) => {
    const mock = await serve(t)
    await mock.send('/other')
    await mock.send('/late')
    await mock.pairs.put('late', { request: { path: '/late' }, response: {} })
    const page = await openPage(t, `${mock.url}/_control/#bucket`)
    await rowsOf(page).first().click()
    await press(page, 'Create pair')
    await shows(t, page.getByRole('alert'), [/A pair answers this request by now/])
    await press(page, 'Remove answered')
    await shows(t, rowsOf(page), [/\/other/])
  })

  t.test('markup and escape codes in a request are shown as text', async (t) => {
    const markup = '<img/src=x/onerror=window.ran=1><script>window.ran=1</script>'
    const mock = await servePairs(
      t,
      `
      request: { path: /echo, query: { say: { $contains: img } } }
      response:
        headers: { Content-Type: text/html }
        body: "{{{request.query.say}}}"
        transitions: { said: "{{request.query.say}}" }
      `,
    )
    const page = await openPage(t, `${mock.url}/_control/`)
    const request = { headers: { 'x-note': markup }, body: `${markup}\x1b[31m\u202e` }
    await mock.send(`/echo?say=${markup}`, request)
    await mock.send(`/echo?other=${markup}`, request)
    const isText = async (where) => {
      await until(async () => (await page.locator('main').textContent()).includes(markup))
      t.equal(await page.locator('main').locator('img, script').count(), 0, where)
    }
    await rowsOf(page).nth(1).click()
    await shows(t, details(page).locator('pre'), [/^<img.*script>$/, /^<img.*script>\\u001b\[31m\\u202e$/])
    await isText('in a call')
    await page.keyboard.press('2')
    await keyRow(page, 'said').waitFor()
    await isText('in the state')
    await page.keyboard.press('3')
    await rowsOf(page).click()
    await press(page, 'Create pair')
    await page.locator('figure').waitFor()
    await isText('in a miss and its draft')
    t.equal(await page.evaluate(() => window.ran), undefined)
  })

  t.test('traffic is filtered, paused, opened by keyboard and cleared', async (t) => {
    const mock = await serveExample(t)
    await mock.send('/me')
    const page = await openPage(t, `${mock.url}/_control`)
    const rows = rowsOf(page)
    await shows(t, rows, [/401 GET \/me session\/me/], 'what came before the page opened')
    await mock.send('/login', {
      headers: { 'content-type': 'application/json', 'user-agent': 'Mobile' },
      body: '{"username":"one","password":"valid","id":9007199254740993,"price":10.50}',
    })
    await mock.send('/nowhere')
    await shows(t, rows, [/404 GET \/nowhere unhandled/, /200 POST \/login session\/sign-in · found/, /\/me/])

    await page.getByLabel('Status', { exact: true }).selectOption('4xx')
    await shows(t, rows, [/nowhere/, /\/me/])
    await press(page, 'Unhandled')
    await shows(t, rows, [/nowhere/])
    await page.getByLabel('Pair', { exact: true }).selectOption('session/me')
    await page.getByRole('link', { name: 'Show all' }).click()
    await page.getByLabel('Pair', { exact: true }).selectOption('session/me')
    await shows(t, rows, [/\/me/])
    await page.getByLabel('Pair', { exact: true }).selectOption('')

    await page.getByRole('heading', { name: 'mockctl' }).click()
    await page.keyboard.type('/post VALID')
    await shows(t, rows, [/login/])
    await page.keyboard.press('ArrowDown')
    await page.keyboard.press('ArrowDown')
    await shows(t, details(page), [/request mobile, response found Transitions signed_in → yes.*Imke Lindqvist/])
    await shows(t, details(page), [/"id": 9007199254740993, "price": 10\.50 /])
    await page.reload()
    await shows(t, details(page), [/session\/sign-in/], 'the URL holds the open row')
    await page.keyboard.press('Escape')
    await shows(t, details(page), [])

    await page.getByLabel('Filter requests').fill('')
    await press(page, 'Pause')
    await mock.send('/later')
    await page.getByRole('link', { name: 'Bucket 2' }).waitFor()
    t.equal(await rows.count(), 3, 'a paused list stands still')
    await press(page, 'Pause')
    await shows(t, rows.first(), [/later/])

    await press(page, 'Clear')
    await page.getByText('Waiting for requests').waitFor()
    t.strictSame([await mock.history(), await mock.bucket()], [[], []])
  })

  t.test('a call under way is completed in place, with its notes', async (t) => {
    const mock = await servePairs(t, 'request: { path: /stuck }\nresponse: { fault: hang }')
    const page = await openPage(t, `${mock.url}/_control/`)
    const client = new AbortController()
    const sent = fetch(`${mock.url}/stuck`, { signal: client.signal }).catch(() => {})
    await rowsOf(page).click()
    await shows(t, details(page), [/under way.*Fault hang/])
    client.abort()
    await sent
    await shows(t, rowsOf(page), [/fault GET \/stuck test .*s$/])
  })

  t.test('pairs show their hits, source, definition and selected response', async (t) => {
    const mock = await serveExample(t)
    const page = await openPage(t, `${mock.url}/_control/#pairs`)
    await page.getByLabel('Search pairs').fill('get who exists')
    await shows(t, rowsOf(page), [/^GET \/users\/1 users\/show existing 0$/])
    await mock.state.set({ user_one: 'missing' })
    await mock.send('/users/1')
    await shows(t, rowsOf(page), [/users\/show missing 1$/])
    await rowsOf(page).click()
    await shows(t, details(page), [/fixtures\/pairs\/users\/show.yaml.* missing selected .*name: Imke Lindqvist/])
    await mock.state.set({ user_one: 'other' })
    await shows(t, rowsOf(page), [/no response 1$/])
  })

  t.test('no view is wider than a narrow window', async (t) => {
    const mock = await serveExample(t)
    await mock.send(`/${'long'.repeat(100)}`)
    const page = await openPage(t, `${mock.url}/_control/`)
    await page.setViewportSize({ width: 360, height: 640 })
    for (const view of ['traffic?open=1', 'state', 'bucket?open=1', 'pairs?open=office/show']) {
      await page.goto(`${mock.url}/_control/#${view}`)
      await page.reload()
      await (view === 'state' ? keyRow(page, 'shop') : details(page)).waitFor()
      t.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, view)
    }
  })
})
