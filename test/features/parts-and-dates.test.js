import { createHash } from 'node:crypto'
import t from 'tap'
import { mockctl } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { multipart } from '../support/http.js'
import { makeProject } from '../support/project.js'
import { servePairs } from '../support/serve.js'

t.test('parts matches the headers and content of any part', async (t) => {
  const bytes = Buffer.from([0xff, 0x0d, 0x0a, 0x2d, 0x2d, 0x00])
  const sum = createHash('sha256').update(bytes).digest('hex')
  const mock = await servePairs(
    t,
    `
- request: { path: /a, parts: [{ name: meta, filename: m.json, body: { $json: { id: 1 } } }, { body_sha256: "${sum}" }] }
  response: { body: form }
- request: { path: /b, parts: { $every: { headers: { content-type: text/xml } } } }
  response: { body: related }`,
  )
  const form = (content) =>
    multipart({ file: { filename: 'x', content: bytes }, meta: { filename: 'm.json', content } })
  t.equal((await mock.send('/a', form('{"id": 1}'))).text, 'form')
  t.equal((await mock.send('/a', form('{"id": 2}'))).status, 404)
  t.match((await mock.send('/a', { body: 'plain' })).text, 'the body is not multipart')
  const related = (type) => ({
    headers: { 'content-type': 'multipart/related; type="a;b"; boundary="x y"' },
    body: `preamble\r\n--x y\r\nContent-Type: text/xml\r\n\r\n<a/>\r\n--x y\r\nContent-Type: ${type}\r\n\r\n\r\n--x y--`,
  })
  t.equal((await mock.send('/b', related('text/xml'))).text, 'related')
  t.equal((await mock.send('/b', related('image/png'))).status, 404)
})

t.test("$dateTime compares instants, by the server's clock", async (t) => {
  const mock = await servePairs(
    t,
    `
- { request: { path: /week, query: { d: { $dateTime: { from: now -7d, before: now } } } }, response: {} }
- { request: { path: /today, query: { d: { $dateTime: { is: now, by: day, parse: DD.MM.YYYY } } } }, response: {} }`,
    { now: '2020-03-10T12:00:00Z' },
  )
  const expected = {
    '/week?d=2020-03-03T12:00:00Z': 200,
    '/week?d=2020-03-03T12:00:00%2B01:00': 404,
    '/week?d=2020-03-10T12:00:00Z': 404,
    '/week?d=1583755200000': 404,
    '/week': 404,
    '/today?d=10.03.2020': 200,
    '/today?d=11.03.2020': 404,
  }
  for (const [path, status] of Object.entries(expected)) t.equal((await mock.send(path)).status, status, path)
})

t.test('a bound that is no date is a load error', async (t) => {
  const dir = makeProject(t, {
    'pairs/a.yaml': 'request: { query: { d: { $dateTime: { after: soon } } } }\nresponse: {}',
  })
  fits(t, await mockctl(['check', dir]), { code: 1, stdout: /\$dateTime takes an ISO 8601 date or "now", not "soon"/ })
})
