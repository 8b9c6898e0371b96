import { join } from 'node:path'
import { chromium } from 'playwright-core'
import { withSourcePlaces } from '../../scripts/build/source-maps.js'
import { ROOT } from './project.js'
import { until } from './until.js'

const OFF_THE_NETWORK = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
]

/** Starts the chromium on PATH for this test, and gives a function that opens a page for one of its subtests. */
export async function launchBrowser(t) {
  const browser = await chromium.launch({
    executablePath: join(ROOT, 'test/support/chromium.sh'),
    args: OFF_THE_NETWORK,
  })
  t.teardown(() => browser.close())

  return async function openPage(t, url) {
    const context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'] })
    t.teardown(() => context.close())
    const page = await context.newPage()
    page.setDefaultTimeout(20_000)
    page.on('pageerror', (error) => t.fail(`the page threw: ${withSourcePlaces(String(error.stack))}`))
    page.on('console', (message) => {
      if (/Content Security Policy|Trusted/.test(message.text())) t.fail(message.text())
    })
    await page.goto(url)
    return page
  }
}

export function press(within, name) {
  return within.getByRole('button', { name, exact: true }).click()
}

export function rowsOf(page) {
  return page.getByRole('listbox').getByRole('option')
}

/** Waits until the elements' texts match these patterns, one each, and asserts that they do. */
export async function shows(t, locator, patterns, message) {
  let texts
  const matches = async () => {
    texts = (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim())
    return texts.length === patterns.length && patterns.every((pattern, at) => pattern.test(texts[at]))
  }
  const isShown = await until(matches).catch(() => false)
  t.ok(isShown, message ?? `shows ${patterns.join(', ') || 'nothing'}`, isShown ? {} : { texts })
}
