import { once } from 'node:events'
import { get } from 'node:http'
import { constants } from 'node:http2'
import t from 'tap'
import { fits } from '../support/fits.js'
import { http2Client, sendRaw } from '../support/http.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'

const BODY = '0123456789'
const FILES = {
  'files/ten.txt': BODY,
  'pairs/faults.yaml': [
    ...['reset', 'empty', 'hang', 'truncate', 'garbage'].map(
      (fault) => `- { name: ${fault}, request: { path: /${fault} }, response: { fault: ${fault}, body: "${BODY}" } }`,
    ),
    '- { request: { path: /truncate-file }, response: { fault: truncate, file: ten.txt } }',
    '- { request: { path: /truncate-nothing }, response: { fault: truncate } }',
    `- { request: { path: /fine }, response: { body: fine } }`,
    '- { name: delay, request: { path: /delay }, response: { delay: { min: 60, max: 0.08s }, body: late } }',
    '- { name: endless, request: { path: /endless }, response: { delay: 99d } }',
    '- { name: throttle, request: { path: /throttle }, response: { throttle: 40, file: ten.txt } }',
  ].join('\n'),
}
const raw = (mock, path) => sendRaw(mock.url, `GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`)

t.test('faults over HTTP/1.1', async (t) => {
  const mock = await serve(t, FILES)
  await t.rejects(raw(mock, '/reset'), { code: 'ECONNRESET', syscall: 'read' })
  t.equal(await raw(mock, '/empty'), '')
  await t.rejects(mock.send('/empty'), /socket hang up/)
  await t.rejects(mock.send('/garbage'), { code: /^HPE_/ })
  for (const path of ['/truncate', '/truncate-file'])
    t.match(await raw(mock, path), /Content-Length: 10\r\n.*\r\n\r\n01234$/s)
  for (const path of ['/truncate', '/truncate-nothing'])
    await t.rejects(
      fetch(mock.url + path).then((answer) => answer.text()),
      /terminated/,
    )
  t.match(
    await sendRaw(mock.url, 'GET /delay HTTP/1.1\r\nHost: x\r\n\r\nGET /empty HTTP/1.1\r\nHost: x\r\n\r\n'),
    /late$/,
    'a pipelined fault waits for its turn',
  )
  fits(t, (await mock.history({ pair: 'reset' }))[0], { status: null, fault: 'reset' })
})

t.test('faults over HTTP/2 end their own stream only', async (t) => {
  const mock = await serve(t, FILES)
  const { session, send } = http2Client(t, mock.url)
  const observe = async (path) => {
    const seen = { status: undefined, text: '' }
    const stream = session.request({ ':path': path }).on('error', () => {})
    stream.on('response', (headers) => Object.assign(seen, { status: headers[':status'] }))
    stream.on('data', (chunk) => Object.assign(seen, { text: seen.text + chunk }))
    await new Promise((resolve) => stream.on('close', resolve))
    return [seen.status, seen.text, stream.rstCode]
  }
  t.strictSame(await observe('/reset'), [undefined, '', constants.NGHTTP2_INTERNAL_ERROR])
  t.strictSame(await observe('/empty'), [undefined, '', constants.NGHTTP2_NO_ERROR])
  t.strictSame(await observe('/garbage'), [undefined, '', constants.NGHTTP2_PROTOCOL_ERROR])
  t.strictSame(await observe('/truncate'), [200, '01234', constants.NGHTTP2_INTERNAL_ERROR])
  t.equal((await send('/fine')).text, 'fine')
})

t.test('a hanging or slow response holds up nothing, and ends when its client leaves', async (t) => {
  const mock = await serve(t, FILES)
  const { session, send } = http2Client(t, mock.url)
  const requests = ['/hang', '/endless'].flatMap((path) => [
    get(mock.url + path, { agent: false }),
    session.request({ ':path': path }),
  ])
  for (const request of requests) request.on('error', () => {}).on('response', () => t.fail('it answered'))
  await until(async () => (await mock.history()).length === 4)
  t.strictSame(
    (await mock.history()).map(({ duration_ms }) => duration_ms),
    [null, null, null, null],
  )
  t.strictSame([(await mock.send('/fine')).text, (await send('/fine')).text], ['fine', 'fine'])
  for (const request of requests) request.destroy()
  await until(async () => (await mock.history()).every(({ duration_ms }) => duration_ms !== null))
})

t.test('delay and throttle take at least their time, on both protocols', async (t) => {
  const mock = await serve(t, FILES)
  const { send } = http2Client(t, mock.url)
  const answers = await Promise.all([mock.send('/delay'), send('/delay'), mock.send('/throttle'), send('/throttle')])
  t.strictSame(
    answers.map(({ text }) => text),
    ['late', 'late', BODY, BODY],
  )
  await until(async () => (await mock.history()).every(({ duration_ms }) => duration_ms !== null))
  for (const { id, duration_ms } of await mock.history())
    t.ok(duration_ms >= { delay: 55, throttle: 190 }[id], `${id} took ${duration_ms} ms`)

  const [response] = await once(get(`${mock.url}/throttle`, { agent: false }), 'response')
  t.ok((await response.toArray()).length > 1, 'a throttled body comes in pieces')
})
