import { get } from 'node:http'
import t from 'tap'
import { needs } from '../support/binary.js'
import { launchBrowser, rowsOf, shows } from '../support/browser.js'
import { serve, servePairs } from '../support/serve.js'
import { until } from '../support/until.js'

t.test('the dashboard with much to show', needs('chromium'), async (t) => {
  const openPage = await launchBrowser(t)

  t.test('10,000 pairs are drawn a window at a time', async (t) => {
    const pairs = Array.from({ length: 10_000 }, (_, at) => ({
      name: `item-${String(at).padStart(4, '0')}`,
      request: { path: `/items/${at}` },
      response: {},
    }))
    const mock = await serve(t, { 'pairs/items.json': JSON.stringify(pairs) })
    const page = await openPage(t, `${mock.url}/_control/#pairs`)
    await page.getByText('10,000 pairs').waitFor()
    await page.getByRole('listbox').press('End')
    await shows(t, page.getByRole('listbox').getByRole('option', { selected: true }), [/item-9999/])
    t.ok((await rowsOf(page).count()) < 50)
    await page.getByLabel('Search pairs').fill('/items/4321')
    await shows(t, rowsOf(page), [/item-4321/])
  })

  t.test('a burst is shown whole, and new rows do not move the ones being read', async (t) => {
    const mock = await servePairs(t, 'request: { path: /n/:n }\nresponse: {}')
    const page = await openPage(t, `${mock.url}/_control/`)
    await page.getByText('Waiting for requests').waitFor()
    await Promise.all(Array.from({ length: 200 }, (_, at) => mock.send(`/n/${at}`)))
    await shows(t, page.locator('.tally'), [/^200 requests$/])

    await page.getByRole('listbox').press('End')
    const open = page.getByRole('listbox').getByRole('option', { selected: true })
    const before = await open.boundingBox()
    await mock.send('/n/more')
    await shows(t, page.locator('.tally'), [/^201 requests$/])
    t.strictSame(await open.boundingBox(), before)
  })

  t.test('none of many calls that end at once is left open', async (t) => {
    const mock = await servePairs(t, 'request: { path: /stuck }\nresponse: { fault: hang }')
    const clients = Array.from({ length: 300 }, () => get(`${mock.url}/stuck`, { agent: false }).on('error', () => {}))
    await until(async () => (await mock.history()).length === 300)
    const page = await openPage(t, `${mock.url}/_control/`)
    await shows(t, rowsOf(page).first(), [/open GET/])
    for (const client of clients) client.destroy()
    await shows(t, rowsOf(page).first(), [/fault GET/])
  })
})
