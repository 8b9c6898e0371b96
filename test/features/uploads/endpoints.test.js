import { createHash } from 'node:crypto'
import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import sharp from 'sharp'
import t from 'tap'
import { run } from '../../support/binary.js'
import { fits } from '../../support/fits.js'
import { http2Client, multipart, send } from '../../support/http.js'
import { linkDependencies, makeProject, ROOT } from '../../support/project.js'
import { serveExample, servePairs, withRequests } from '../../support/serve.js'
import { until } from '../../support/until.js'
import { beginRequest, filesIn, tusRequests, tusUpload } from '../../support/uploads.js'

const picture = (width, height) => sharp({ create: { width, height, channels: 3, background: 'teal' } })
const PNG = await picture(600, 400).png().toBuffer()
const md5 = (bytes, encoding = 'base64') => createHash('md5').update(bytes).digest(encoding)
const pairOf = (uploads) => `{request: {path: /images}, response: {uploads: ${uploads}}}`

function requestsOf(client) {
  return {
    upload: (content, filename = 'photo.png') => client.send('/images', multipart({ file: { filename, content } })),
    promote: (json) => client.send('/images/promote', { json }),
    download: ({ storage, id }, options) => client.send(`/images/${storage}/${id}`, options),
    presign: async (query) => (await client.send(`/images/presign?${new URLSearchParams(query)}`)).json,
  }
}

/** `stored` lists the files on disk. */
async function serveUploads(t, keys = '') {
  const mock = await servePairs(t, pairOf(`{directory: kept, ${keys}}`))
  return { mock, stored: () => filesIn(join(mock.dir, 'kept')), ...requestsOf(mock) }
}

function sendTo(url, options) {
  const { origin } = new URL(url)
  return send(origin, url.slice(origin.length), options)
}

const refusalOf = ({ status, text }) => [status, /<Code>(\w+)</.exec(text)?.[1]]

for (const version of ['HTTP/1.1', 'HTTP/2']) {
  t.test(`a PNG goes through upload, promotion and derivative download over ${version}`, async (t) => {
    const mock = await serveExample(t)
    const { upload, promote, download } = requestsOf(version === 'HTTP/2' ? http2Client(t, mock.url) : mock)
    const { status, json: cached } = await upload(PNG)
    const metadata = { filename: 'photo.png', size: PNG.length, mime_type: 'image/png', width: 600, height: 400 }
    t.equal(status, 200)
    t.strictSame(cached, { id: cached.id, storage: 'cache', metadata })
    t.strictSame((await download(cached)).bytes, PNG)

    const { json: stored } = await promote({ ...cached, metadata: { ...metadata, width: 1, caption: 'sea' } })
    fits(t, stored, { storage: 'store', metadata: { ...metadata, caption: 'sea' } })
    t.equal((await download(cached)).status, 404)
    for (const [name, size] of Object.entries({ small: [300, 200], large: [600, 400] })) {
      const { bytes, headers } = await download(stored.derivatives[name])
      const dimensions = { width: size[0], height: size[1] }
      fits(t, await sharp(bytes).metadata(), { format: 'png', ...dimensions })
      fits(t, stored.derivatives[name].metadata, { size: bytes.length, ...dimensions })
      fits(t, headers, { 'content-type': 'image/png', 'content-disposition': `inline; filename="photo-${name}.png"` })
    }
    fits(t, await download(stored, { headers: { range: 'bytes=1-3' } }), { status: 206, text: 'PNG' })
    t.equal((await download(stored, { method: 'DELETE' })).status, 204)
    t.equal((await download(stored.derivatives.small)).status, 404)
    t.strictSame((await mock.history())[0].upload, cached)
  })
}

t.test('the type is read from the bytes', async (t) => {
  const { upload, download } = await serveUploads(t)
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="5"><script>alert(1)</script></svg>'
  const cases = [
    [PNG, 'photo.txt', 'image/png', 600],
    [await picture(60, 40).withMetadata({ orientation: 6 }).jpeg().toBuffer(), 'turned', 'image/jpeg', 40],
    [PNG.subarray(0, 9), 'cut.png', /^(image\/png|application\/octet-stream)$/, null],
    [svg, 'a.png', 'image/svg+xml', 7],
    [`<?xml version="1.0"?><!-- <b> -->${svg}`, 'a.png', 'image/svg+xml', 7],
    ['<!DOCTYPE html><script>alert(1)</script>', 'a.png', 'text/html', null],
    ['just words', 'a.png', 'text/plain', null],
    ['a,b\n1,2\n', 'a.csv', 'text/csv', null],
    [Buffer.from('00e2e3cfd3', 'hex'), 'a.png', 'application/octet-stream', null],
    ['', 'a.png', 'application/octet-stream', null],
  ]
  for (const [content, filename, type, width] of cases) {
    const { json } = await upload(content, filename)
    t.match(json.metadata.mime_type, type)
    t.equal(json.metadata.width, width)
    const { bytes, headers } = await download(json)
    t.strictSame(bytes, Buffer.from(content))
    fits(t, headers, { 'content-security-policy': 'sandbox', 'x-content-type-options': 'nosniff' })
  }
})

t.test('an invalid file is refused with every reason, and is not stored', async (t) => {
  const rules = '{max_size: 100kb, mime_types: [image/*], extensions: [.PNG, jpg], max_dimensions: [600, 399]}'
  const { upload, stored } = await serveUploads(t, `validate: ${rules}`)
  const refusal = async (...file) => {
    const { status, json } = await upload(...file)
    return [status, ...json.errors]
  }
  t.strictSame(await refusal('words', 'a.txt'), [
    422,
    'type must be one of: image/*',
    'extension must be one of: png, jpg',
  ])
  t.strictSame(await refusal(PNG), [422, 'dimensions must not be greater than 600x399'])
  t.strictSame(await refusal('<svg></svg>'), [422, 'dimensions could not be read'])
  t.strictSame(await refusal(Buffer.alloc(102_401)), [413, 'size must not be greater than 100 KB'])
  t.strictSame(stored(), [])
  t.equal((await upload(await picture(600, 399).png().toBuffer(), 'A.Png')).status, 200)
})

t.test('a large refused body does not cost the connection', async (t) => {
  const { mock } = await serveUploads(t, 'validate: {max_size: 1kb}')
  for (const size of [2 ** 24, 2 ** 24, 1024]) {
    const body = new FormData()
    body.set('files[]', new Blob([Buffer.alloc(size)]), 'a.bin')
    const response = await fetch(`${mock.url}/images`, { method: 'POST', body })
    t.equal(response.status, size > 1024 ? 413 : 200, await response.text())
  }
})

t.test('malformed requests get their status and leave no file', async (t) => {
  const { mock, stored, promote } = await serveUploads(t)
  const { body, headers } = multipart({ file: { filename: 'a.png', content: PNG } })
  const cases = [
    [400, () => mock.send('/images', { json: {} })],
    [400, () => mock.send('/images', multipart({ other: { filename: 'a.png', content: PNG }, file: 'text' }))],
    [400, () => mock.send('/images', { body, headers: { 'content-type': 'multipart/form-data' } })],
    [400, () => mock.send('/images', { body: 'no parts', headers })],
    [400, () => mock.send('/images', { method: 'POST', headers })],
    [400, () => mock.send('/images/promote', { body: '{"id":' })],
    [400, () => promote({ id: 7 })],
    [400, () => promote({ id: 'a', storage: 'store' })],
    [404, () => promote({ id: '../../fixtures/pairs/test.yaml' })],
    [404, () => promote({ id: `${mock.url}/videos/${'0'.repeat(32)}` })],
    [400, () => mock.send('/images/presign?method=get')],
    [400, () => mock.send('/images/presign?filename=a&filename=b')],
    [400, () => mock.send('/images/presign?type=a%0Ab')],
    [404, () => mock.send('/images/cache/..%2F..%2Ffixtures%2Fpairs%2Ftest.yaml')],
    [404, () => mock.send('/images/elsewhere/a')],
    [405, () => mock.send('/images')],
  ]
  for (const [status, request] of cases)
    fits(t, await request(), { status, json: { errors: [String] } }, String(request))
  for (const end of fc.sample(fc.nat(body.length - 6), { seed: 6, numRuns: 20, examples: [30, 100, body.length - 12] }))
    t.equal((await mock.send('/images', { body: body.subarray(0, end), headers })).status, 400, `cut at ${end}`)

  const length = { 'content-length': body.length }
  const socket = await beginRequest(t, mock.url, 'POST', '/images', { ...headers, ...length }, body.subarray(0, 1000))
  await until(() => stored().length > 0)
  socket.destroy()
  await until(async () => (await mock.history()).at(-1).error)
  t.strictSame(stored(), [])
})

t.test("a file's name becomes neither a path nor a header", async (t) => {
  const { upload, promote, download, stored } = await serveUploads(t)
  const pieces = fc.constantFrom('..', '/', '\\', '\r\n', '\0', '"', ';', '%0A', 'é', '😀', '\ud800', '.info', 'x: y')
  const names = fc.array(pieces, { maxLength: 6 }).map((parts) => parts.join(''))
  for (const filename of fc.sample(names, { seed: 6, numRuns: 40 })) {
    const { json } = await promote({ ...(await upload('x', '../../évil.txt')).json, metadata: { filename } })
    t.equal(json.metadata.filename, filename)
    const { status, headers } = await download(json)
    t.strictSame([status, headers.x], [200, undefined])
    t.match(headers['content-disposition'], /^inline[\x20-\x7e]*$/)
  }
  t.strictSame(
    stored().filter((name) => !/^store\/[0-9a-f]{32}(\.info){0,2}$/.test(name)),
    [],
  )
  t.equal((await upload('x', '../../évil.txt')).json.metadata.filename, 'évil.txt')
})

t.test('a presigned POST', async (t) => {
  const { mock, presign, promote, stored } = await serveUploads(t, 'validate: {max_size: 100kb, extensions: [png]}')
  const { method, url, fields, headers } = await presign({ filename: 'sea.png', type: 'image/png' })
  t.strictSame([method, headers], ['post', {}])
  const post = (changed, content = PNG, to = url) =>
    sendTo(to, multipart({ ...fields, ...changed, file: { filename: 'blob', content } }))
  const other = (await presign({})).fields
  t.strictSame(refusalOf(await post({ 'x-amz-signature': 'abc' })), [403, 'SignatureDoesNotMatch'])
  t.strictSame(refusalOf(await post({ policy: other.policy })), [403, 'SignatureDoesNotMatch'])
  t.strictSame(refusalOf(await post({ policy: '' })), [403, 'AccessDenied'])
  t.strictSame(refusalOf(await post({ key: other.key })), [403, 'AccessDenied'])
  t.strictSame(refusalOf(await post({ 'Content-Type': 'text/html' })), [403, 'AccessDenied'])
  t.strictSame(refusalOf(await post({}, PNG, `${mock.url}/_sandbox/b/images/cache`)), [403, 'SignatureDoesNotMatch'])
  t.strictSame(refusalOf(await post({}, Buffer.alloc(102_401))), [400, 'EntityTooLarge'])
  t.strictSame(refusalOf(await sendTo(url, multipart(fields))), [400, 'MalformedPOSTRequest'])
  t.strictSame(stored(), [])

  const done = await post({})
  fits(t, done, { status: 204, headers: { etag: `"${md5(PNG, 'hex')}"` } })
  t.strictSame((await sendTo(done.headers.location)).bytes, PNG)
  const id = fields.key.replace('cache/', '')
  t.equal((await promote({ id, storage: 'cache', metadata: { filename: 'sea.exe' } })).status, 422)
  fits(t, (await promote({ id, storage: 'cache' })).json.metadata, { filename: 'sea.png', width: 600 })
})

t.test('a presigned PUT checks Content-MD5, and a bad one damages nothing', async (t) => {
  const { presign } = await serveUploads(t)
  const { method, url, headers } = await presign({ filename: 'a.png', type: 'image/png', method: 'put' })
  const put = (body, more, to = url) => sendTo(to, { method, body, headers: { ...headers, ...more } })
  t.equal((await put(PNG, { 'content-md5': md5(PNG) })).status, 200)
  t.strictSame(refusalOf(await put('other', { 'content-md5': md5(PNG) })), [400, 'BadDigest'])
  t.strictSame(refusalOf(await put('other', { 'content-md5': 'nonsense' })), [400, 'InvalidDigest'])
  t.strictSame(refusalOf(await put('other', { 'Content-Type': 'text/html' })), [403, 'AccessDenied'])
  t.strictSame(refusalOf(await put('other', {}, `${url}0`)), [403, 'SignatureDoesNotMatch'])
  t.strictSame(refusalOf(await put('other', {}, url.split('?')[0])), [403, 'AccessDenied'])
  t.strictSame(refusalOf(await put('other', {}, url.replace('.png?', '.gif?'))), [403, 'AccessDenied'])
  t.strictSame((await sendTo(url.split('?')[0])).bytes, PNG)

  const signed = await presign({ method: 'put', checksum: md5(PNG) })
  t.strictSame(signed.headers, { 'Content-MD5': md5(PNG) })
  t.strictSame(refusalOf(await sendTo(signed.url, { method, body: 'other' })), [403, 'AccessDenied'])
  t.equal((await sendTo(signed.url, { method, body: PNG, headers: signed.headers })).status, 200)
})

t.test('a presign expires', async (t) => {
  const { presign } = await serveUploads(t, 'presign_expires: 50ms')
  const { url } = await presign({ method: 'put' })
  const refused = await until(async () => {
    const answer = await sendTo(url, { method: 'PUT', body: 'x' })
    return answer.status !== 200 && answer
  })
  fits(t, refused, { status: 403, text: /AccessDenied.*expired/ })
})

t.test('sandboxes keep apart, and a presigned URL names its sandbox', async (t) => {
  const mock = await serveExample(t)
  const { json } = await mock.send('/images/presign?method=put', { headers: { 'x-mock-sandbox': 'a b' } })
  const { location } = (await sendTo(json.url, { method: 'PUT', body: PNG })).headers
  t.ok(location.startsWith(`${mock.url}/_sandbox/a%20b/images/cache/`))
  t.equal((await sendTo(location)).status, 200)
  t.equal((await sendTo(location.replace('/_sandbox/a%20b', ''))).status, 404)
})

t.test('a tus upload is promoted by its URL', async (t) => {
  const mock = await serveExample(t)
  const box = withRequests(await mock.sandbox())
  const { promote, download } = requestsOf(box)
  const id = await tusUpload(`${box.url}/videos`, PNG, { metadata: { filename: 'sea.png' } })
  t.equal((await requestsOf(mock).promote({ id })).status, 404, 'not from another sandbox')
  const { json } = await promote({ id, storage: 'cache' })
  fits(t, json, { metadata: { filename: 'sea.png' }, derivatives: { small: { metadata: { width: 300 } } } })
  t.strictSame((await download(json)).bytes, PNG)
  t.equal((await sendTo(id)).status, 404)

  const { create } = tusRequests(box.send, '/videos')
  t.equal((await promote({ id: await create(5, {}, 'abc') })).status, 409)
  const words = await create(3, {}, 'abc')
  t.equal((await promote({ id: words })).status, 422)
  t.equal((await box.send(words)).text, 'abc')
})

t.test('a promotion happens once, or not at all', async (t) => {
  const { upload, promote, download, stored } = await serveUploads(t, 'derivatives: {small: [10, 10]}')
  const { json: broken } = await upload(PNG.subarray(0, 200))
  fits(t, await promote(broken), { status: 422, json: { errors: [/could not be processed/] } })
  t.equal((await download(broken)).status, 200)
  t.equal(stored().length, 2)

  const { json: cached } = await upload('words', 'a.txt')
  const answers = await Promise.all([1, 2, 3, 4].map(() => promote(cached)))
  t.strictSame(answers.map(({ status }) => status).sort(), [200, 404, 404, 404])
  t.strictSame(answers.find(({ status }) => status === 200).json.derivatives, {})
})

t.test('a directory holds the bytes beside their JSON, for the next run too', async (t) => {
  const { mock, upload, stored } = await serveUploads(t)
  const { json } = await upload(PNG)
  await mock.close()
  t.strictSame(stored(), [`cache/${json.id}`, `cache/${json.id}.info`])
  t.strictSame(JSON.parse(readFileSync(join(mock.dir, 'kept', stored()[1]), 'utf8')), json)
  const { download } = requestsOf(await servePairs(t, '', { dir: mock.dir }))
  t.strictSame((await download(json)).bytes, PNG)
})

t.test('without sharp, promotion says what to install; and the process ends by itself after close', async (t) => {
  const dir = makeProject(t, {
    'pairs/up.yaml': pairOf('{derivatives: {small: [10, 10]}}'),
    'pairs/tus.yaml': '{request: {path: /files}, response: {tus: {}}}',
    'photo.png': PNG,
    'main.cjs': `
      const { readFileSync } = require('node:fs')
      require('./dist/index.cjs').start({ dir: __dirname }).then(async (mock) => {
        const post = (path, body, headers) => fetch(mock.url + path, { method: 'POST', body, headers })
        const form = new FormData()
        form.set('file', new Blob([readFileSync('photo.png')]), 'photo.png')
        const answer = await post('/images/promote', await (await post('/images', form)).text())
        const created = await post('/files', '', { 'Tus-Resumable': '1.0.0', 'Upload-Length': '1' })
        console.log(created.status, answer.status, await answer.text())
        await mock.close()
      })
    `,
  })
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(dir, name), { recursive: true })
  linkDependencies(dir)
  const temporary = makeProject(t)
  const { code, stdout } = await run(process.execPath, ['main.cjs'], { cwd: dir, env: { TMPDIR: temporary } })
  t.match(stdout, /^201 501 .*not installed; run \\"npm install sharp/m)
  t.equal(code, 0)
  t.strictSame(readdirSync(temporary), [])
})
