import { readFileSync } from 'node:fs'
import express from 'express'
import t from 'tap'
import { needs } from '../support/binary.js'
import { launchBrowser, press, rowsOf, shows } from '../support/browser.js'
import { send } from '../support/http.js'
import { middleware } from '../support/library.js'
import { makeProject, pathIn } from '../support/project.js'
import { serve } from '../support/serve.js'

const PING = '# Is it up?\nrequest: { path: /ping } # any method\nresponse:\n  body: pong'
const editorOf = (page) => page.getByRole('textbox', { name: /\.yaml$/ })
const problemsOf = (page) => page.getByRole('region', { name: 'Problems' })
const toastOf = (page) => page.getByRole('status')
const onDisk = (dir, name) => readFileSync(pathIn(dir, name), 'utf8')

async function append(page, text) {
  await editorOf(page).press('Control+End')
  await page.keyboard.type(text)
}

t.test('editing in the dashboard', needs('chromium'), async (t) => {
  const openPage = await launchBrowser(t)

  t.test('by keyboard alone, a pair is opened, mended, tried and saved', async (t) => {
    const mock = await serve(t, { 'pairs/ping.yaml': PING })
    await mock.send('/ping')
    const page = await openPage(t, `${mock.url}/_control/#pairs`)
    const scripts = () =>
      page.evaluate(() => performance.getEntriesByType('resource').filter(({ name }) => name.endsWith('.js')).length)
    await rowsOf(page).waitFor()
    for (const key of ['/', 'Enter', 'ArrowDown']) await page.keyboard.press(key)
    await page.getByRole('link', { name: 'Edit', exact: true }).waitFor()
    t.equal(await scripts(), 1, 'the editor has not been fetched')
    await page.keyboard.press('e')
    await editorOf(page).waitFor()
    t.equal(await scripts(), 2)

    await page.keyboard.press('Control+End')
    await page.keyboard.type(' 123\nstatu: 201')
    await shows(t, problemsOf(page).getByRole('button'), [/^5:3 unknown key "statu"; did you mean "status"/])
    await shows(t, page.locator('.cm-lintRange-error'), [/^statu$/])
    await page.keyboard.press('Escape')
    await page.keyboard.press('Tab')
    await page.keyboard.press('Enter')
    for (let step = 0; step < 5; step++) await page.keyboard.press('ArrowRight')
    await page.keyboard.type('s')
    await shows(t, problemsOf(page), [/None/])

    await page.keyboard.press('Control+Shift+Enter')
    await shows(t, page.getByRole('complementary'), [/201 ping.*pong 123/])
    t.equal((await mock.send('/_sandbox/other/ping')).text, 'pong')
    t.equal(onDisk(mock.dir, 'pairs/ping.yaml'), PING)
    await shows(t, page.getByRole('contentinfo'), [/a draft of fixtures\/pairs\/ping.yaml/])

    await page.keyboard.press('Control+s')
    await shows(t, toastOf(page), [/^Saved fixtures/])
    t.equal(onDisk(mock.dir, 'pairs/ping.yaml'), `${PING} 123\n  status: 201`)
    await shows(t, page.getByRole('contentinfo'), [])
    await append(page, ' # again')
    await page.keyboard.press('Control+s')
    await page.getByText('saved', { exact: true }).waitFor()
    t.match(onDisk(mock.dir, 'pairs/ping.yaml'), /201 # again$/, 'a second save builds on the first')
  })

  t.test('edits outlast a reload, and never replace a change on disk', async (t) => {
    const mock = await serve(t, { 'pairs/ping.yaml': PING })
    const page = await openPage(t, `${mock.url}/_control/#edit?source=ping`)
    await editorOf(page).waitFor()
    mock.write({ 'pairs/ping.yaml': `${PING} one` })
    await mock.reload()
    await shows(t, editorOf(page), [/pong one$/], 'an untouched text follows the file')
    await append(page, ' mine')
    await page.getByText('not saved').waitFor()
    await problemsOf(page).getByText('None').waitFor()
    await page.reload()
    await shows(t, editorOf(page), [/pong one mine$/])

    mock.write({ 'pairs/ping.yaml': `${PING} theirs` })
    await press(page, 'Save')
    await shows(t, page.getByRole('alert'), [/changed meanwhile/])
    t.equal(onDisk(mock.dir, 'pairs/ping.yaml'), `${PING} theirs`)
    await shows(t, editorOf(page), [/mine$/])
    await press(page, 'Revert')
    await shows(t, editorOf(page), [/theirs$/])
    await shows(t, page.getByRole('alert'), [])
  })

  t.test('below a mount path, the draft for a miss is edited, tried and saved', async (t) => {
    const dir = makeProject(t)
    const mock = await middleware({ dir, watch: false, quiet: true })
    const server = express().use('/api', mock.handler).listen(0, '127.0.0.1')
    t.teardown(() => mock.close().then(() => server.close().closeAllConnections()))
    await new Promise((resolve) => server.on('listening', resolve))
    const url = `http://127.0.0.1:${server.address().port}`
    await send(url, '/api/orders')
    const page = await openPage(t, `${url}/api/_control/#bucket`)
    await rowsOf(page).click()
    await page.getByRole('link', { name: 'Edit a draft' }).click()
    await append(page, 'priority: 3')
    await press(page, 'Try')
    await page.getByText('being tried').waitFor()
    await press(page, 'Resend')
    await shows(t, page.getByRole('region', { name: 'Latest request' }), [/200 orders\/get/])
    await page.reload()
    await page.getByText('being tried').waitFor()
    await press(page, 'Save')
    await shows(t, toastOf(page), [/^Saved/])
    t.match(onDisk(dir, 'pairs/orders/get.yaml'), /^# Generated.*priority: 3$/s)
    t.equal((await send(url, '/api/_sandbox/new/orders')).status, 200)
  })

  t.test('a load problem and a warning lead to their lines', async (t) => {
    const twice = '- { request: { path: /a }, response: {} }\n- { request: { path: /a }, response: {} }\n'
    const mock = await serve(t, { 'pairs/twice.yaml': twice, 'pairs/ping.yaml': PING })
    const page = await openPage(t, `${mock.url}/_control/`)
    await page.getByText('1 warning.').click()
    await shows(t, page.locator('.banner pre'), [/twice.yaml:2:\d+: warning/])
    mock.write({ 'pairs/ping.yaml': PING.replace('body', 'bdy') })
    await mock.reload()
    await page.getByRole('alert').getByRole('link', { name: 'Edit' }).click()
    await shows(t, page.locator('.cm-activeLine'), [/^bdy: pong$/])
  })
})
