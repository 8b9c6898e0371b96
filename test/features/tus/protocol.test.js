import { createHash, randomBytes } from 'node:crypto'
import { Readable } from 'node:stream'
import { crc32 } from 'node:zlib'
import t from 'tap'
import { fits } from '../../support/fits.js'
import { http2Client, send } from '../../support/http.js'
import { serveExample, servePairs } from '../../support/serve.js'
import { until } from '../../support/until.js'
import { beginRequest, TUS, TUS_BODY, tusMetadata, tusRequests, tusUpload } from '../../support/uploads.js'

const MB = 2 ** 20
const VIDEO = randomBytes(3.5 * MB)
const hashOf = (bytes, algorithm = 'sha256') => createHash(algorithm).update(bytes).digest('base64')

async function serveTus(t, tus = '{}', options) {
  const mock = await servePairs(t, `{request: {path: /files}, response: {tus: ${tus}}}`, options)
  return { mock, ...tusRequests(mock.send) }
}

t.test('tus-js-client resumes after interrupt_after', async (t) => {
  const mock = await serveExample(t)
  const ways = {
    'in one request': [{}, 1],
    'in chunks that end at the interruption': [{ chunkSize: MB / 2 }, 1],
    'with data in the creation request': [{ uploadDataDuringCreation: true }, 1],
    'in parallel parts': [{ parallelUploads: 3 }, 3],
    'with a method override': [{ overridePatchMethod: true }, 1],
    'with a deferred length': [{ uploadLengthDeferred: true, chunkSize: 0.75 * MB }, 1],
  }
  for (const [name, [options, drops]] of Object.entries(ways)) {
    await t.test(name, async (t) => {
      const box = await mock.sandbox()
      await box.state.set({ network: 'flaky' })
      const content = options.uploadLengthDeferred ? Readable.from([VIDEO], { objectMode: false }) : VIDEO
      const metadata = { filename: 'été.mp4', filetype: 'video/mp4' }
      const url = await tusUpload(`${box.url}/videos`, content, { ...options, metadata })
      t.ok(url.startsWith(`${box.url}/videos/`))
      const { bytes, headers } = await send(url, '')
      t.equal(hashOf(bytes), hashOf(VIDEO))
      fits(t, headers, {
        'content-type': 'video/mp4',
        'content-disposition': `inline; filename="_t_.mp4"; filename*=UTF-8''%C3%A9t%C3%A9.mp4`,
      })
      const history = await box.history()
      t.strictSame(
        history.filter(({ fault }) => fault).map(({ upload, status }) => [upload.offset, status]),
        Array(drops).fill([MB, null]),
      )
      t.strictSame(
        history.flatMap(({ hooks = [] }) => hooks),
        [{ event: 'finished', transitions: { last_video: 'été.mp4' } }],
      )
    })
  }
})

for (const version of ['HTTP/1.1', 'HTTP/2']) {
  t.test(`an upload's life over ${version}`, async (t) => {
    const { mock } = await serveTus(t, '{max_size: 1kb, interrupt_after: 8, disposition: attachment}')
    const client = version === 'HTTP/2' ? http2Client(t, mock.url) : mock
    const { post, head, patch, offset, remove } = tusRequests(client.send)
    fits(t, await client.send('/files', { method: 'OPTIONS' }), {
      status: 204,
      headers: { 'tus-version': '1.0.0', 'tus-max-size': '1024' },
    })
    const metadata = 'name YS50eHQ=,type dGV4dC9wbGFpbg==,raw 4uPP0w==,flag,constructor eA==,__proto__ eA=='
    const created = await post({ 'upload-length': 11, 'upload-metadata': metadata }, 'hello')
    fits(t, created, { status: 201, headers: { 'upload-offset': '5', 'upload-expires': /GMT$/ } })
    const { origin, pathname: path } = new URL(created.headers.location)
    t.equal(origin, mock.url)
    fits(t, (await head(path)).headers, {
      'tus-resumable': '1.0.0',
      'upload-length': '11',
      'upload-metadata': metadata,
      'cache-control': 'no-store',
    })
    t.equal((await client.send(path)).status, 409)
    await t.rejects(patch(path, 5, ' world'))
    t.equal(await offset(path), 8)
    fits(t, await patch(path, 8, 'rld'), {
      status: 204,
      headers: { 'upload-offset': '11', 'upload-expires': undefined },
    })
    fits(t, await client.send(path, { headers: { range: 'bytes=6-' } }), {
      status: 206,
      text: 'world',
      headers: {
        'content-type': 'text/plain',
        'content-disposition': `attachment; filename="a.txt"; filename*=UTF-8''a.txt`,
      },
    })
    t.equal((await remove(path)).status, 204)
    t.equal((await head(path)).status, 404)
  })
}

t.test('bad requests get their status and change nothing', async (t) => {
  const { mock, post, create, patch, head, offset } = await serveTus(t, '{max_size: 20}')
  const path = await create(10, {}, 'abcd')
  const deferred = await create(undefined, {}, 'abcd')
  const chunked = { 'transfer-encoding': 'chunked' }
  const cases = [
    [409, () => patch(path, 2, 'xx')],
    [409, () => patch(path, 6, 'xx')],
    [400, () => patch(path, -1, 'xx')],
    [400, () => mock.send(path, { method: 'PATCH', headers: TUS_BODY, body: 'xx' })],
    [415, () => patch(path, 4, 'xx', { 'content-type': 'text/plain' })],
    [412, () => patch(path, 4, 'xx', { 'tus-resumable': '0.2.2' })],
    [413, () => patch(path, 4, 'x'.repeat(7))],
    [413, () => patch(path, 4, 'x'.repeat(7), chunked)],
    [400, () => patch(path, 4, 'xx', { 'upload-length': 12 })],
    [460, () => patch(path, 4, 'xx', { 'upload-checksum': `sha1 ${hashOf('yy', 'sha1')}` })],
    [400, () => patch(path, 4, 'xx', { 'upload-checksum': 'rot13 eHg=' })],
    [400, () => patch(path, 4, 'xx', { 'upload-checksum': 'sha1' })],
    [460, () => patch(path, 4, 'xx', { 'content-md5': hashOf('yy', 'md5') })],
    [413, () => patch(deferred, 4, 'x'.repeat(17), chunked)],
    [413, () => patch(deferred, 4, 'xxx', { ...chunked, 'upload-length': 6 })],
    [413, () => patch(deferred, 4, 'xx', { 'upload-length': 21 })],
    [400, () => patch(deferred, 4, '', { 'upload-length': 3 })],
    [400, () => patch(deferred, 4, '', { 'upload-length': 'many' })],
    [460, () => patch(deferred, 4, 'xx', { 'upload-length': 6, 'upload-checksum': 'md5 eHg=' })],
    [400, () => post({})],
    [400, () => post({ 'upload-length': '1.5' })],
    [400, () => post({ 'upload-length': 1, 'upload-defer-length': 1 })],
    [400, () => post({ 'upload-length': 1, 'upload-metadata': 'name !' })],
    [413, () => post({ 'upload-length': 21 })],
    [413, () => post({ 'upload-length': 1, ...chunked }, 'xx')],
    [404, () => patch(`/files/${'0'.repeat(32)}`, 0, 'x')],
    [404, () => mock.send(`${path}.info`)],
    [404, () => mock.send('/files/..%2F..%2Fx%00')],
    [405, () => mock.send('/files', { headers: TUS })],
  ]
  for (const [status, request] of cases)
    fits(t, await request(), { status, headers: { 'tus-resumable': '1.0.0' } }, String(request))
  fits(t, (await head(deferred)).headers, { 'upload-offset': '4', 'upload-defer-length': '1' })
  t.equal(await offset(path), 4)
  await patch(path, 4, 'efghij', { 'upload-length': 10 })
  t.equal((await mock.send(path)).text, 'abcdefghij')
})

t.test('every advertised checksum is checked', async (t) => {
  const { mock, create, patch } = await serveTus(t)
  const offered = (await mock.send('/files', { method: 'OPTIONS' })).headers['tus-checksum-algorithm']
  t.equal(offered, 'sha1,sha256,sha384,sha512,md5,crc32')
  const crc = Buffer.alloc(4)
  crc.writeUInt32BE(crc32(VIDEO))
  const digests = offered
    .split(',')
    .map((name) => [name, name === 'crc32' ? crc.toString('base64') : hashOf(VIDEO, name)])
  for (const digest of [...digests, ['crc32', btoa(crc32(VIDEO))]]) {
    const path = await create(VIDEO.length)
    const checksum = { 'upload-checksum': digest.join(' ') }
    t.equal((await patch(path, 0, VIDEO.subarray(1), checksum)).status, 460, digest[0])
    t.equal((await patch(path, 0, VIDEO, checksum)).status, 204)
    t.equal(hashOf((await mock.send(path)).bytes), hashOf(VIDEO))
  }
})

t.test('a checksummed request that is interrupted keeps nothing, and its retry goes through', async (t) => {
  const { create, patch, offset } = await serveTus(t, '{interrupt_after: 2}')
  const path = await create(4)
  const request = () => patch(path, 0, 'abcd', { 'upload-checksum': `sha256 ${hashOf('abcd')}` })
  await t.rejects(request())
  t.equal(await offset(path), 0)
  t.equal((await request()).status, 204)
})

t.test('concatenation joins finished partial uploads only', async (t) => {
  const { mock, post, create, patch, head } = await serveTus(t, '{max_size: 8}')
  const partial = { 'upload-concat': 'partial' }
  const [one, two] = [await create(3, partial, 'abc'), await create(2, partial, 'de')]
  const final = (...urls) => post({ 'upload-concat': `final;${urls.join(' ')}` })
  t.equal((await head(one)).headers['upload-concat'], 'partial')
  const path = new URL((await final(two, mock.url + one, two)).headers.location).pathname
  t.equal((await mock.send(path)).text, 'deabcde')
  fits(t, (await head(path)).headers, {
    'upload-length': '7',
    'upload-concat': `final;${two} ${mock.url}${one} ${two}`,
  })
  t.equal((await patch(path, 7, '')).status, 403)
  t.equal((await final(one, one, one)).status, 413)
  fits(t, await final(one, await create(3, partial, 'a')), { status: 400, text: /not finished/ })
  fits(t, await final(one, await create(1, {}, 'a')), { status: 400, text: /not a partial/ })
  fits(t, await final('/files/../x'), { status: 400, text: /no upload/ })
  t.equal((await final()).status, 400)
  t.equal((await post({ 'upload-concat': `final;${one}`, 'upload-length': 3 })).status, 400)
  t.equal((await post({ 'upload-concat': 'both', 'upload-length': 3 })).status, 400)
})

t.test('bytes that came before a break are kept', async (t) => {
  const { mock, create, patch, offset } = await serveTus(t)
  const headers = { ...TUS_BODY, 'upload-offset': 0, 'content-length': VIDEO.length }
  const hasBegun = (path) =>
    until(async () => (await mock.history()).some(({ request }) => request.method === 'PATCH' && request.path === path))
  const breaks = {
    async closed(path, start) {
      ;(await beginRequest(t, mock.url, 'PATCH', path, headers, start)).end()
    },
    silent: (path, start) => beginRequest(t, mock.url, 'PATCH', path, headers, start),
    'silent on HTTP/2': (path, start) => {
      const stream = http2Client(t, mock.url).session.request({ ':method': 'PATCH', ':path': path, ...headers })
      stream.on('error', () => {}).write(start)
    },
  }
  for (const [name, breakOff] of Object.entries(breaks)) {
    for (const sent of [10, MB]) {
      const path = await create(VIDEO.length)
      await breakOff(path, VIDEO.subarray(0, sent))
      await hasBegun(path)
      t.equal(await offset(path), sent, `${name} after ${sent} bytes`)
      await patch(path, sent, VIDEO.subarray(sent))
      t.equal(hashOf((await mock.send(path)).bytes), hashOf(VIDEO))
    }
  }
})

t.test('of many requests for one offset, one is stored', async (t) => {
  const { mock, create, patch } = await serveTus(t)
  const path = await create(3)
  const bodies = [...'abcdefgh'].map((letter) => letter.repeat(3))
  const statuses = (await Promise.all(bodies.map((body) => patch(path, 0, body)))).map(({ status }) => status)
  t.strictSame(statuses.toSorted(), [204, ...Array(7).fill(409)])
  t.equal((await mock.send(path)).text, bodies[statuses.indexOf(204)])
})

t.test('hooks set state and send webhooks, once each', async (t) => {
  const mock = await servePairs(
    t,
    `
    - request: { path: /files }
      response:
        tus:
          on:
            created: { transitions: { phase: created, size: "{{upload.size}}" } }
            finished:
              transitions: { phase: finished }
              webhooks: [{ url: "http://{{request.headers.host}}/hook", json: "{{upload}}" }]
            terminated: { transitions: { phase: terminated } }
    - { name: hook, request: { path: /hook }, response: {} }
    `,
  )
  const { create, patch, remove } = tusRequests(mock.send)
  const path = await create(2, tusMetadata({ filename: '{{uuid}}' }))
  t.strictSame(await mock.state.get(), { phase: 'created', size: 2 })
  await patch(path, 0, 'ab')
  t.equal((await mock.state.get()).phase, 'finished')
  const { request } = await until(async () => (await mock.history()).find(({ id }) => id === 'hook'))
  const id = path.split('/').at(-1)
  t.strictSame(request.json, { id, url: mock.url + path, size: 2, offset: 2, metadata: { filename: '{{uuid}}' } })
  await patch(path, 2, '')
  await remove(path)
  await create(0)
  t.strictSame(
    (await mock.history()).flatMap(({ hooks = [] }) => hooks.map(({ event }) => event)),
    ['created', 'finished', 'terminated', 'created', 'finished'],
  )
  t.match((await mock.control('PUT', '/state?phase=finnished')).text, /did you mean \\"finished/)
})

t.test("an upload's name and type cannot add headers or run script", async (t) => {
  const { mock, create } = await serveTus(t)
  const download = async (metadata) => (await mock.send(await create(1, tusMetadata(metadata), 'x'))).headers
  fits(t, await download({ filename: '../..\\a"\r\nX-Evil: 1', filetype: 'text/html\r\nX-Evil: 1' }), {
    'content-type': 'application/octet-stream',
    'content-disposition': `inline; filename="a\\"__X-Evil: 1"; filename*=UTF-8''a%22__X-Evil%3A%201`,
    'x-evil': undefined,
  })
  for (const filetype of ['text/html', 'image/svg+xml', 'application/pdf, text/html'])
    fits(t, await download({ filetype }), { 'content-security-policy': 'sandbox', 'x-content-type-options': 'nosniff' })
})

t.test('browsers may read the headers, and conditional responses come first', async (t) => {
  const mock = await servePairs(
    t,
    `
    request: { path: /files, method: [OPTIONS, POST, PATCH] }
    responses:
      default: { tus: {}, headers: { X-Region: eu } }
      down: { status: 503 }
    `,
  )
  const { post } = tusRequests(mock.send)
  const origin = 'http://localhost:4200'
  const asked = { origin, 'access-control-request-method': 'PATCH', 'access-control-request-headers': 'upload-offset' }
  fits(t, (await mock.send('/files/x', { method: 'OPTIONS', headers: asked })).headers, {
    'access-control-allow-origin': origin,
    'access-control-allow-methods': 'PATCH',
    'access-control-allow-headers': 'upload-offset',
  })
  const { headers } = await post({ 'upload-length': 1, origin })
  fits(t, headers, { 'access-control-expose-headers': /Location, Upload-Offset/, 'x-region': 'eu' })
  const foreign = await post({ 'upload-length': 1, origin: 'https://example.com' })
  t.equal(foreign.headers['access-control-allow-origin'], undefined)
  await mock.state.set({ situation: 'down' })
  t.equal((await post({ 'upload-length': 1 }, 'x')).status, 503)
})

t.test("answers to POST and PATCH repeat the upload's length, deferral and concatenation", async (t) => {
  const { post, create, patch } = await serveTus(t)
  const repeated = ({ headers }) => ['length', 'defer-length', 'concat'].map((name) => headers[`upload-${name}`])
  t.strictSame(repeated(await post({ 'upload-length': 3 })), ['3', undefined, undefined])
  t.strictSame(repeated(await post({ 'upload-defer-length': 1 })), [undefined, '1', undefined])
  const path = await create(undefined, { 'upload-concat': 'partial' })
  t.strictSame(repeated(await patch(path, 0, 'a')), [undefined, '1', 'partial'])
  t.strictSame(repeated(await patch(path, 1, 'b', { 'upload-length': 2 })), ['2', undefined, 'partial'])
  t.strictSame(repeated(await post({ 'upload-concat': `final;${path}` })), ['2', undefined, `final;${path}`])
})

t.test("a changed expires applies at the next write, and a test can move the sandbox's clock past it", async (t) => {
  const { mock, create, patch, head } = await serveTus(t, '{expires: 1h}')
  const hoursLeft = ({ headers }) => Math.round((Date.parse(headers['upload-expires']) - Date.now()) / 3_600_000)
  const path = await create(3)
  mock.write({ 'pairs/test.yaml': '{request: {path: /files}, response: {tus: {expires: 5h}}}' })
  await mock.control('POST', '/reload')
  t.equal(hoursLeft(await head(path)), 1)
  t.equal(hoursLeft(await patch(path, 0, 'a')), 5)
  await mock.clock.advance('4h')
  t.equal((await patch(path, 1, 'b')).status, 204)
  await mock.clock.advance('4h')
  t.equal((await head(path)).status, 200)
  await mock.clock.advance('2h')
  t.equal((await head(path)).status, 410)
})

t.test('the created hook refuses an upload by a condition', async (t) => {
  const { mock, post } = await serveTus(
    t,
    `{on: {created: {transitions: {made: "{{upload.metadata.name}}"}, refuse: [
      {condition: '!upload.metadata.name', status: 400, message: a name is needed},
      {condition: 'upload.metadata.name =~ /exe$/ || upload.size > 9', message: "{{upload.metadata.name}} is not welcome"},
      {condition: 'quota == :full'}]}}}`,
  )
  const create = (metadata, length = 1) => post({ 'upload-length': length, ...tusMetadata(metadata) })
  fits(t, await create({ type: 'text/plain' }), { status: 400, text: 'a name is needed\n' })
  fits(t, await create({ name: 'a.exe' }), { status: 403, text: 'a.exe is not welcome\n' })
  t.equal((await create({ name: 'a.txt' }, 10)).status, 403)
  t.strictSame(await mock.state.get(), {})
  await tusUpload(`${mock.url}/files`, Buffer.from('abcd'), { parallelUploads: 2, metadata: { name: 'a.txt' } })
  t.strictSame(await mock.state.get(), { made: 'a.txt' })
  await mock.state.set({ quota: 'full' })
  fits(t, await create({ name: 'a.txt' }), { status: 403, text: 'the upload is refused\n' })
  await t.rejects(serveTus(t, '{on: {created: {refuse: {condition: upload.metdata.name}}}}'), /did you mean "metadata"/)
})

t.test('behind a proxy, URLs have the scheme and host that the client used', async (t) => {
  const { post } = await serveTus(t)
  for (const proxied of [
    { 'x-forwarded-proto': 'https', host: 'app.test' },
    { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'app.test' },
    { forwarded: 'for=10.0.0.1;proto=https;host=app.test' },
  ])
    t.match((await post({ 'upload-length': 1, ...proxied })).headers.location, /^https:\/\/app\.test\/files\/\w{32}$/)
})
