import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import t from 'tap'
import { WebSocket } from 'ws'
import { needs } from '../support/binary.js'
import { launchBrowser, press, rowsOf, shows } from '../support/browser.js'
import { fits } from '../support/fits.js'
import { serve, serveExample, servePairs } from '../support/serve.js'

const details = (page) => page.getByRole('complementary')
const region = (page, name) => page.getByRole('region', { name, exact: true })
const forcesOf = (page) => page.getByRole('list', { name: 'Forces' }).locator('code')

async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, button)])
  return download.path()
}

t.test('working in the dashboard', needs('chromium'), async (t) => {
  const openPage = await launchBrowser(t)

  t.test('a click forces a response or adds latency, and the traffic says so', async (t) => {
    const mock = await serveExample(t)
    const page = await openPage(t, `${mock.url}/_control/#pairs?open=users/show`)
    await press(details(page), 'missing')
    await shows(t, forcesOf(page), [/^users\/show missing$/])
    await press(details(page), '+200 ms')
    await shows(t, forcesOf(page), [/^users\/show missing --delay 200ms$/])
    t.equal((await mock.send('/users/1')).status, 404)
    await mock.send('/products?colour=red', { headers: { host: 'shop.test' } })
    await press(details(page), 'missing')
    await shows(t, forcesOf(page), [/^users\/show --delay 200ms$/])
    await press(details(page), '+200 ms')
    await shows(t, forcesOf(page), [])

    await page.keyboard.press('1')
    await shows(t, rowsOf(page), [/shop.test\/products\S* warning products/, /GET \/users\/1 forced users\/show/])
    await rowsOf(page).first().click()
    await shows(t, details(page), [/Warning\..*colour/])
    await page.keyboard.press('8')
    await shows(t, page.getByRole('row'), [/^Pair/, /^All pairs 2/, /^users\/show 1/, /^products 1/])
    await page.locator('circle.forced').click()
    await shows(t, details(page), [/Forced users\/show missing --delay 200ms/])
  })

  t.test('forces, the clock and presets are steered, saved and loaded', async (t) => {
    const mock = await serveExample(t, { presets: { outage: { shop: 'down' } } })
    const page = await openPage(t, `${mock.url}/_control/#steer`)
    await page.getByLabel('Pair or pattern').fill('user/*')
    await page.getByLabel('Status').fill('429')
    await page.getByLabel('Header').fill('Retry-After: 5')
    await page.keyboard.press('Enter')
    await shows(t, page.getByRole('status'), [/there is no pair "user\/\*"/])
    await page.getByLabel('Pair or pattern').fill('users/*')
    await page.keyboard.press('Enter')
    await shows(t, forcesOf(page), [/^users\/\* .*--status 429$/])
    await page.getByLabel('Time', { exact: true }).fill('2030-01-01')
    await page.keyboard.press('Enter')
    await shows(t, region(page, 'Clock'), [/2030-01-01 00:00:00 UTC stopped/])
    await press(page, '+1h')
    await shows(t, region(page, 'Clock'), [/01:00:00 UTC/])
    await press(page, 'Use outage')
    await shows(t, region(page, 'Presets'), [/shop=down in effect/])

    const file = await downloaded(page, 'Save to a file')
    await page.goto(`${mock.url}/_sandbox/copy/_control/#steer`)
    await page.locator('input[type=file]').setInputFiles(file)
    await press(page, 'Replace')
    await shows(t, page.getByRole('contentinfo'), [/1 force a stopped clock/])
    fits(t, await mock.send('/_sandbox/copy/users/1'), { status: 429, headers: { 'retry-after': '5' } })
    await press(page, 'End')
    await press(page, 'Real time')
    await shows(t, page.getByRole('contentinfo'), [])
  })

  t.test('coverage leads to what was never served, and counts other sandboxes', async (t) => {
    const mock = await servePairs(
      t,
      'request: { path: /a }\nresponses: { default: {}, gone: { condition: a == :gone, status: 410 } }',
    )
    const page = await openPage(t, `${mock.url}/_control/#coverage`)
    const unserved = page.getByRole('listitem')
    await shows(t, unserved, [/^test · default/, /^test · gone a=gone/])
    await mock.send('/_sandbox/other/a')
    await shows(t, unserved, [/gone/])
    await press(page, 'Set state')
    await shows(t, page.getByRole('status'), [/^Set a=gone/])
    t.equal((await mock.send('/a')).status, 410)
    await page.getByText('Every response has been served').waitFor()
  })

  t.test('resource data and structured state are shown as they change', async (t) => {
    const mock = await serve(t, {
      'data/notes.yaml': '[{ id: 1, text: a }, { id: 2, text: b }]',
      'pairs/notes.yaml': 'request: { path: /notes }\nresponse: { resource: { from: notes } }',
    })
    const page = await openPage(t, `${mock.url}/_control/#data`)
    await shows(t, rowsOf(page), [/^1 a$/, /^2 b$/])
    await mock.send('/notes', { json: { text: '<b>c</b>' } })
    await mock.send('/notes/1', { method: 'DELETE' })
    await shows(t, rowsOf(page), [/^2 b$/, /^3 <b>c<\/b> created$/])

    await mock.state.set({ cart: { items: [1] } })
    await page.keyboard.press('2')
    await shows(t, page.getByRole('form', { name: 'cart' }), [/Map of 1 key.*"items": \[ 1 \]/])
    await press(page, 'Edit as JSON')
    await page.getByLabel('JSON value').fill('[1, 2')
    await press(page, 'Set value')
    await page.getByText('This is not JSON').waitFor()
    await page.getByLabel('JSON value').fill('[1, 2]')
    await press(page, 'Set value')
    await page.getByText('List of 2 items').waitFor()
    t.strictSame(await mock.state.get(), { cart: [1, 2] })
  })

  t.test('a body is folded, searched and copied; a request is resent and exported', async (t) => {
    const json = { user: { name: 'Ada (1+1)', tags: ['x'] }, other: { n: 1 } }
    const mock = await servePairs(t, `request: { path: /a }\nresponse: { json: ${JSON.stringify(json)} }`)
    await mock.send('/favicon.ico')
    await mock.send('/a', { headers: { cookie: 'session=5f2c9a7e41b8d306' } })
    const page = await openPage(t, `${mock.url}/_control/`)
    await rowsOf(page).first().click()
    const response = region(page, 'Response')
    await press(response, 'Fold')
    await shows(t, response.locator('pre'), [/^\{ "user": \{ … 4 lines \}, "other": \{ … 1 line \} \}$/])
    await response.getByRole('button', { name: 'Line 8' }).press('Enter')
    await shows(t, response.locator('pre'), [/4 lines.*"n": 1/])
    await response.getByLabel('Search the body').fill('ada (1+')
    await shows(t, response.locator('pre'), [/^\{ "user": \{ "name": "Ada \(1\+1\)",$/])
    await shows(t, response.locator('mark'), [/^Ada \(1\+$/])
    await press(response, 'Copy')
    await page.getByText('Copied').waitFor()
    t.strictSame(JSON.parse(await page.evaluate(() => navigator.clipboard.readText())), json)

    await page.keyboard.press('r')
    await shows(t, rowsOf(page), [/\/a/, /\/a/, /favicon/])
    t.equal((await mock.history())[1].request.headers.cookie, 'session=5f2c9a7e41b8d306')
    await page.getByLabel('Status', { exact: true }).selectOption('200')
    const har = readFileSync(await downloaded(page, 'Export HAR'), 'utf8')
    t.strictSame(
      JSON.parse(har).log.entries.map(({ request }) => request.url),
      [`${mock.url}/a`, `${mock.url}/a`],
    )
    t.notMatch(har, '5f2c9a7e')

    await mock.send('/b')
    await page.keyboard.press('3')
    await press(page, 'Draft all')
    await shows(t, region(page, 'Skipped').getByRole('listitem'), [/^GET \/favicon.ico \w/])
    await press(page, 'Write 1 file')
    await shows(t, rowsOf(page), [/favicon/])

    await mock.send('/books/7')
    await rowsOf(page).getByText('/books/7').click()
    await press(page, 'Create pair')
    await page.getByLabel('Remember what is sent').click()
    await shows(t, page.locator('figure summary'), [/seeds\/books.yaml/, /collections\/books.yaml/])
    await press(page, 'Write file')
    await shows(t, rowsOf(page), [/favicon/])
    t.equal((await mock.send('/books')).json.length, 5)
  })

  t.test('WebSocket, GraphQL and gRPC calls are readable', async (t) => {
    const mock = await serveExample(t)
    await mock.pairs.put('talk', {
      request: { path: '/talk' },
      response: { websocket: { on: [{ match: 'ping', send: 'pong' }] } },
    })
    await mock.send('/shop.Orders/Get', { json: { id: 7 }, headers: { 'connect-protocol-version': '1' } })
    await mock.send('/graphql', {
      json: { query: 'query Shop($n: Int) { a: products(first: $n) { id ... on P { nope } } }', variables: { n: 2 } },
    })
    const socket = new WebSocket(`${mock.url.replace('http', 'ws')}/talk`)
    await once(socket, 'open')
    const page = await openPage(t, `${mock.url}/_control/`)
    await shows(t, rowsOf(page), [/101 WS \/talk/, /POST Shop \/graphql/, /gRPC \/shop.Orders\/Get/])
    await rowsOf(page).first().click()
    socket.send('ping')
    await once(socket, 'message')
    socket.send('<i>what</i>')
    socket.close(4000, 'bye')
    await shows(t, region(page, 'Messages'), [
      /client ping .* mock pong .* client <i>what<\/i> no rule .*closed it with 4000: bye$/,
    ])

    await page.keyboard.press('ArrowDown')
    await shows(t, region(page, 'Response'), [/GraphQL error\./])
    const lines = [
      'query Shop($n: Int) {',
      '  a: products(first: $n) {',
      '    id',
      '    ... on P {',
      '      nope',
      '    }',
      '  }',
      '}',
      '',
    ]
    t.equal(await region(page, 'Request').locator('pre').first().textContent(), lines.join('\n'))
    await page.keyboard.press('ArrowDown')
    await shows(t, details(page), [/Response Message .*"name": "Tea".*Request Message .*"id"/])
  })

  t.test('no view is wider than a narrow window', async (t) => {
    const mock = await serveExample(t)
    await mock.force('*', { headers: { 'x-long': 'long'.repeat(30) } })
    await mock.send('/products')
    const page = await openPage(t, `${mock.url}/_control/`)
    await page.setViewportSize({ width: 360, height: 640 })
    const views = {
      steer: '.boxed',
      data: '.rows',
      coverage: 'li',
      latency: 'circle',
      'edit?source=office/show': '.cm-line',
    }
    for (const [view, content] of Object.entries(views)) {
      await page.goto(`${mock.url}/_control/#${view}`)
      await page.locator(content).first().waitFor()
      const widths = await page.locator('html, main > *').evaluateAll((all) => all.map((each) => each.scrollWidth))
      t.equal(Math.max(...widths), 360, view)
    }
  })
})
