import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { makeProject } from '../support/project.js'
import { serve } from '../support/serve.js'

const named = (fields = {}) => Object.entries(fields).map(([name, value]) => ({ name, value }))

function entry(method, url, status, content = {}, { sent, got, postData } = {}) {
  return {
    request: { method, url, headers: named(sent), postData },
    response: { status, headers: named(got), content },
  }
}

const json = (text) => ({ mimeType: 'application/json', size: text.length, text })
const API = 'https://api.example.com'
const ARCHIVE = {
  log: {
    version: '1.2',
    entries: [
      entry('GET', `${API}/cart`, 200, json('{"total":0.00}'), {
        sent: { ':authority': 'api.example.com', authorization: 'Bearer hush-hush' },
        got: { 'content-encoding': 'br', 'set-cookie': 'a=1\nb=2' },
      }),
      entry('POST', `${API}/cart`, 201, json('{"note":"{{uuid}}"}'), {
        postData: { mimeType: 'application/json', text: '{"item":1}' },
      }),
      entry('GET', `${API}/cart`, 200, json('{"total":10.50}')),
      entry('POST', `${API}/search`, 200, json('[]'), {
        postData: { mimeType: 'application/x-www-form-urlencoded', params: named({ q: 'a b' }) },
      }),
      entry('GET', `${API}/logo.png?v=2`, 200, { mimeType: 'image/png', encoding: 'base64', text: '4uPP0w==' }),
      entry('GET', `${API}/blocked`, 0),
      entry('GET', 'data:text/plain,hi', 200),
      entry('GET', `${API}/video`, 200, { size: 9_000_000 }),
      entry('OPTIONS', `${API}/cart`, 204, {}, { sent: { 'Access-Control-Request-Method': 'POST' } }),
    ],
  },
}

t.test('an archive replays, and what is missing from it is listed', async (t) => {
  const dir = makeProject(t, { 'shop.har': JSON.stringify(ARCHIVE) })
  const report = JSON.parse((await mockctl(['import', 'shop.har', '--json'], { cwd: dir })).stdout)
  fits(t, report, { format: 'HAR', pairs: 5 })
  t.strictSame(
    report.omissions.map(({ field, reason }) => `${field}: ${reason}`),
    [
      'log.entries.5: the request got no response',
      'log.entries.6: this is not an HTTP request',
      'log.entries.7.response.content: the archive does not have this body',
      'log.entries.8: mockctl answers CORS preflights itself',
      'log.entries: credentials were left out or masked: authorization',
    ],
  )
  fits(t, await mockctl(['check', dir]), { code: 0, stdout: '5 pairs, 0 errors, 0 warnings\n' })

  const mock = await serve(t, {}, { dir })
  const first = await mock.send('/cart')
  t.strictSame(
    [first.text, first.headers['set-cookie'], first.headers['content-encoding']],
    ['{"total":0.00}', ['a=1', 'b=2'], undefined],
  )
  t.strictSame(
    [(await mock.send('/cart')).text, (await mock.send('/cart')).text],
    ['{"total":10.50}', '{"total":10.50}'],
  )
  fits(t, await mock.send('/cart', { json: { item: 1 } }), { status: 201, text: '{"note":"{{uuid}}"}' })
  t.equal((await mock.send('/cart', { json: { item: 2 } })).status, 404)
  t.equal(
    (await mock.send('/search', { body: 'q=a%20b', headers: { 'content-type': 'application/x-www-form-urlencoded' } }))
      .text,
    '[]',
  )
  t.equal((await mock.send('/logo.png?v=2')).bytes.toString('hex'), 'e2e3cfd3')
})

t.test('an import overwrites nothing', async (t) => {
  const mine = 'request: { path: /mine }\nresponse: {}\n'
  const dir = makeProject(t, { 'shop.har': JSON.stringify(ARCHIVE), 'pairs/cart/GET.yml': mine })
  t.match(
    JSON.parse((await mockctl(['import', 'shop.har', '--json'], { cwd: dir })).stdout).files.join(),
    'cart/get-2.yaml',
  )
  t.equal(readFileSync(join(dir, 'fixtures/pairs/cart/GET.yml'), 'utf8'), mine)
  await mockctl(['import', 'shop.har'], { cwd: dir })
  t.equal(
    (await (await serve(t, {}, { dir })).explain({ url: '/logo.png?v=2' })).id,
    'logo-png/get',
    'the earlier file still wins',
  )
})

t.test('an unknown or broken file gets its cause, and nothing is written', async (t) => {
  const files = {
    'broken.har': '{"log": {"entries": [',
    'empty.har': '{"log": {"entries": [7]}}',
    'other.yaml': 'a: 1',
    'unloadable.har': JSON.stringify({ log: { entries: [entry('GET', API, 200, {}, { got: { 'no name': 'x' } })] } }),
  }
  const dir = makeProject(t, files)
  const attempt = (file) => mockctl(['import', file], { cwd: dir })
  fits(t, await attempt('broken.har'), { code: 1, stderr: /^broken.har:1:22: error: invalid JSON/ })
  fits(t, await attempt('empty.har'), {
    code: 1,
    stderr: /has no HTTP exchange to import: this is not an HTTP request/,
  })
  fits(t, await attempt('other.yaml'), { code: 1, stderr: /none of the formats that can be imported: .*HAR/ })
  fits(t, await attempt('unloadable.har'), {
    code: 1,
    stderr: /nothing that could be imported.*not a valid header name/s,
  })
  fits(t, await attempt('absent.har'), { code: 2, stderr: /there is no file or folder "absent.har"/ })
  t.strictSame(readdirSync(dir), Object.keys(files).sort())
})

t.test("an archive's listed cookies are masked in its bodies, and a 304 gives the browser's copy", async (t) => {
  const entries = [
    entry('GET', `${API}/me`, 200, json('{"seen":"hush-12345"}')),
    entry('GET', `${API}/cached`, 304, json('{"a":1}')),
    entry('GET', `${API}/uncached`, 304),
  ]
  entries[0].response.cookies = [{ name: 'id', value: 'hush-12345', httpOnly: true }]
  const dir = makeProject(t, { 'shop.har': JSON.stringify({ log: { entries } }) })
  const { stdout } = await mockctl(['import', 'shop.har'], { cwd: dir })
  t.match(stdout, "log.entries.2: the answer was a 304, and the archive does not have the browser's copy")
  const mock = await serve(t, {}, { dir })
  t.strictSame((await mock.send('/me')).json, { seen: 'REDACTED' })
  fits(t, await mock.send('/cached'), { status: 200, text: '{"a":1}' })
})
