import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { needs } from '../../support/binary.js'
import { launchBrowser } from '../../support/browser.js'
import { multipart } from '../../support/http.js'
import { ROOT } from '../../support/project.js'
import { serve, serveExample, servePairs } from '../../support/serve.js'

t.test('in a browser', needs('chromium'), async (t) => {
  const openPage = await launchBrowser(t)
  const site = await serve(t, {
    'files/index.html': '<!doctype html><script src="tus.js"></script>',
    'files/tus.js': readFileSync(join(ROOT, 'node_modules/tus-js-client/dist/tus.js')),
    'pairs/site.yaml': '{request: {path: /:name}, response: {file: "{{request.params.name}}"}}',
  })

  await t.test('a page of another origin uploads with tus through an interruption', async (t) => {
    const mock = await serveExample(t, { state: { network: 'flaky' } })
    const page = await openPage(t, `${site.url}/index.html`)
    const isSame = await page.evaluate(async (endpoint) => {
      const content = Array.from({ length: 500_000 }, (_, index) => index).join()
      const url = await new Promise((resolve, onError) => {
        const options = { endpoint, parallelUploads: 2, retryDelays: [0, 0, 0], onError }
        const upload = new globalThis.tus.Upload(new Blob([content]), {
          ...options,
          onSuccess: () => resolve(upload.url),
        })
        upload.start()
      })
      return (await (await fetch(url)).text()) === content
    }, `${mock.url}/videos`)
    t.equal(isSame, true)
    t.equal((await mock.history()).filter(({ fault }) => fault).length, 2)
    t.strictSame(await mock.bucket(), [])
  })

  await t.test('an uploaded page or SVG runs no script', async (t) => {
    const pair = (headers) => `{request: {path: /up}, response: {uploads: {}, headers: ${headers}}}`
    const guarded = await servePairs(t, pair('{}'))
    const unguarded = await servePairs(t, pair('{Content-Security-Policy: "img-src *"}'))
    const script = '<script>document.documentElement.setAttribute("id", "ran")</script>'
    for (const content of [`<html>${script}</html>`, `<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`]) {
      const idAfterVisit = async (mock) => {
        const { json } = await mock.send('/up', multipart({ file: { filename: 'a', content } }))
        const page = await openPage(t, `${mock.url}/up/cache/${json.id}`)
        return page.evaluate(() => document.documentElement.id)
      }
      t.equal(await idAfterVisit(guarded), '')
      t.equal(await idAfterVisit(unguarded), 'ran')
    }
  })
})
