import { utimesSync } from 'node:fs'
import t from 'tap'
import { needs } from '../support/binary.js'
import { launchBrowser } from '../support/browser.js'
import { pathIn } from '../support/project.js'
import { serve } from '../support/serve.js'
import { upstream } from '../support/upstream.js'

const WEEK_AGO = new Date(Date.now() - 7 * 864e5)
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>'

async function serveAll(t, options) {
  const api = await upstream(t, ({ url }, response) => {
    const allowed = url === '/any' ? '*' : 'https://app.example'
    response.writeHead(200, {
      'Access-Control-Allow-Origin': allowed,
      'X-Total': '3',
      'Last-Modified': WEEK_AGO.toUTCString(),
    })
    response.end('upstream')
  })
  const files = {
    'files/old.txt': 'old',
    'files/dot.svg': SVG,
    'pairs/all.yaml': `
      - request: { path: /file }
        responses: { default: { file: old.txt }, new: { condition: changed, body: new } }
      - request: { path: /dated }
        responses:
          default: { body: old, headers: { Last-Modified: "${WEEK_AGO.toUTCString()}", Cache-Control: private } }
          new: { condition: changed, body: new }
      - request: { path: /moved }
        responses:
          default: { status: 301, headers: { Location: /old } }
          new: { condition: changed, status: 200, body: new }
      - { request: { path: /old }, response: { body: old } }
      - request: { path: /kept }
        responses:
          default: { body: old, headers: { Cache-Control: max-age=600, Vary: Accept } }
          new: { condition: changed, body: new }
      - { request: { path: /dot }, response: { file: dot.svg, headers: { Cache-Control: max-age=600 } } }
      - request: { path: /strict }
        response: { proxy: "${api.url}", headers: { Access-Control-Allow-Origin: "https://mine.example" } }`,
  }
  const mock = await serve(t, files, { proxy: api.url, ...options })
  utimesSync(pathIn(mock.dir, 'files/old.txt'), WEEK_AGO, WEEK_AGO)
  return mock
}

t.test('only answers that a cache might keep get headers for it', async (t) => {
  const headersOf = async (mock, path, headers) => {
    const { 'cache-control': control, vary } = (await mock.send(path, { headers })).headers
    return [control, vary]
  }
  const mock = await serveAll(t)
  const expected = {
    '/old': [undefined, undefined],
    '/file': ['no-cache', 'Origin'],
    '/dated': ['private, no-cache', 'Origin'],
    '/moved': ['no-cache', undefined],
    '/kept': ['max-age=600', 'Accept, Origin'],
    '/proxied': ['no-cache', 'Origin'],
  }
  for (const [path, headers] of Object.entries(expected)) t.strictSame(await headersOf(mock, path), headers, path)
  t.strictSame(await headersOf(mock, '/kept', { origin: 'http://localhost:3000' }), expected['/kept'])
  t.strictSame(await headersOf(await serveAll(t, { cors: false }), '/file'), ['no-cache', undefined])
})

t.test("an upstream's CORS stays for other origins, and a pair's own wins", async (t) => {
  const mock = await serveAll(t)
  const allowed = async (path, origin) =>
    (await mock.send(path, { headers: { origin } })).headers['access-control-allow-origin']
  t.equal(await allowed('/own-site', 'https://other.example'), 'https://app.example')
  t.equal(await allowed('/strict', 'http://localhost:3000'), 'https://mine.example')
})

t.test('in a browser', needs('chromium'), async (t) => {
  const mock = await serveAll(t)
  const site = await upstream(t, (_request, response) => response.setHeader('content-type', 'text/html').end('<p>'))
  const page = await (await launchBrowser(t))(t, site.url)
  const read = (...paths) =>
    page.evaluate(
      (urls) => Promise.all(urls.map(async (url) => (await fetch(url, { credentials: 'include' })).text())),
      paths.map((path) => mock.url + path),
    )
  const paths = ['/file', '/dated', '/moved', '/kept', '/late']
  t.strictSame(await read(...paths), ['old', 'old', 'old', 'old', 'upstream'])
  await mock.state.set({ changed: true })
  await mock.pairs.put('late', { request: { path: '/late' }, response: { body: 'new' } })
  t.strictSame(await read(...paths), ['new', 'new', 'new', 'old', 'new'], 'only what its pair says is reused')

  await page.evaluate((src) => Object.assign(new Image(), { src }).decode(), `${mock.url}/dot`)
  t.strictSame(await read('/dot'), [SVG], 'fetch works after an <img> of the same URL')

  t.strictSame(await read('/own-site', '/any'), ['upstream', 'upstream'])
  t.equal(await page.evaluate(async (url) => (await fetch(url)).headers.get('x-total'), `${mock.url}/any`), '3')
})
