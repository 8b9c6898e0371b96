import t from 'tap'
import { fits } from '../support/fits.js'
import { sendRaw } from '../support/http.js'
import { serve, servePairs } from '../support/serve.js'

const BINARY = Buffer.from([0xe2, 0xe3, 0xcf, 0xd3])

t.test('inline bodies', async (t) => {
  const mock = await serve(t, {
    'pairs/yaml.yaml': `
      - { request: { path: /json }, response: { json: { id: 9007199254740993, price: 10.50, zip: 01234, country: NO, 2: b, 1: a } } }
      - { request: { path: /text }, response: { status: 201, body: größe, headers: { Set-Cookie: [a=1, b=2], Content-Length: 1 } } }
      - { request: { path: /latin }, response: { body: é, headers: { content-type: text/plain; charset=iso-8859-1 } } }
      - { request: { path: /bytes }, response: { base64: 4uPP0w== } }
      - { request: { path: /null }, response: { json: null } }`,
    'pairs/json.json': '{"request": {"path": "/from-json"}, "response": {"json": [9007199254740993, 10.50, 1e3]}}',
  })
  fits(t, await mock.send('/json'), {
    text: '{"id":9007199254740993,"price":10.50,"zip":"01234","country":"NO","2":"b","1":"a"}',
    headers: { 'content-type': 'application/json' },
  })
  t.equal((await mock.send('/from-json')).text, '[9007199254740993,10.50,1e3]')
  fits(t, await mock.send('/text'), {
    status: 201,
    text: 'größe',
    headers: { 'set-cookie': ['a=1', 'b=2'], 'content-length': '7' },
  })
  t.strictSame((await mock.send('/latin')).bytes, Buffer.from([0xe9]))
  fits(t, await mock.send('/bytes'), { bytes: BINARY, headers: { 'content-type': 'application/octet-stream' } })
  t.equal((await mock.send('/null')).text, 'null')
})

t.test('HEAD, 204 and 304 have no body, and the connection stays usable', async (t) => {
  const mock = await servePairs(
    t,
    'request: { path: /:status }\nresponse: { status: "{{request.params.status}}", body: four }',
  )
  const requests = ['HEAD /200', 'GET /204', 'GET /304'].map((line) => `${line} HTTP/1.1\r\nHost: x\r\n\r\n`).join('')
  const answers = (
    await sendRaw(mock.url, `${requests}GET /200 HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n`)
  ).split(/(?=HTTP\/1\.1 )/)
  t.strictSame(
    answers.map((answer) => [
      answer.slice(9, 12),
      /Content-Length: (\d+)/.exec(answer)?.[1],
      answer.split('\r\n\r\n')[1],
    ]),
    [
      ['200', '4', ''],
      ['204', undefined, ''],
      ['304', undefined, ''],
      ['200', '4', 'four'],
    ],
  )
  fits(t, await mock.send('/many'), { status: 500, text: /the status should be a number from 200 to 599, not "many"/ })
})

t.test('files', async (t) => {
  const mock = await serve(t, {
    'files/logo.png': Buffer.concat([BINARY, Buffer.from('0123456789')]),
    'files/empty.txt': '',
    'data/secret.yaml': 'a: 1',
    'pairs/files.yaml': `
      - { request: { path: /logo }, response: { file: logo.png } }
      - { request: { path: /gone }, response: { status: 410, file: logo.png, headers: { content-type: x/y } } }
      - { request: { path: /any }, response: { file: "{{request.query.name}}" } }`,
  })
  const get = (headers) => mock.send('/logo', { headers })
  const whole = await get()
  fits(t, whole, {
    status: 200,
    headers: { 'content-type': 'image/png', 'content-length': '14', 'accept-ranges': 'bytes' },
  })
  fits(t, await get({ range: 'bytes=0-3' }), {
    status: 206,
    bytes: BINARY,
    headers: { 'content-range': 'bytes 0-3/14' },
  })
  t.equal((await get({ range: 'bytes=-2' })).text, '89')
  fits(t, await get({ range: 'bytes=99-' }), { status: 416, headers: { 'content-range': 'bytes */14' } })
  t.equal((await get({ range: 'bytes=0-3', 'if-range': '"other"' })).status, 200)
  fits(t, await get({ 'if-none-match': whole.headers.etag, 'cache-control': 'no-cache' }), { status: 304, text: '' })
  t.equal((await get({ 'if-modified-since': whole.headers['last-modified'] })).status, 304)
  t.equal((await get({ 'if-match': '"other"' })).status, 412)
  fits(t, await mock.send('/logo', { method: 'HEAD' }), { text: '', headers: { 'content-length': '14' } })
  fits(t, await mock.send('/gone', { headers: { range: 'bytes=0-3' } }), {
    status: 410,
    headers: { 'content-type': 'x/y', 'content-length': '14' },
  })

  fits(t, await mock.send('/any?name=empty.txt'), { status: 200, text: '' })
  for (const name of ['../data/secret.yaml', `${mock.dir}/fixtures/data/secret.yaml`, 'a%00b', '']) {
    t.equal((await mock.send(`/any?name=${name}`)).status, 404, name)
  }
  await t.rejects(
    mock.pairs.put('out', { request: {}, response: { file: '../data/secret.yaml' } }),
    /is outside fixtures\/files/,
  )
  await t.rejects(
    mock.pairs.put('out', { request: {}, response: { template: '../fixtures/data/secret.yaml' } }),
    /no working template/,
  )
})
