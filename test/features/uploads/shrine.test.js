import { createHash, createHmac } from 'node:crypto'
import { join } from 'node:path'
import sharp from 'sharp'
import t from 'tap'
import { fits } from '../../support/fits.js'
import { multipart, send } from '../../support/http.js'
import { serve } from '../../support/serve.js'
import { filesIn } from '../../support/uploads.js'

const picture = (width, height) =>
  sharp({ create: { width, height, channels: 3, background: 'teal' } })
    .png()
    .toBuffer()
const PNG = await picture(600, 400)
const FILE = { filename: 'sea.png', content: PNG }
const md5 = (bytes, encoding = 'base64') => createHash('md5').update(bytes).digest(encoding)
const serialized = (file) => Buffer.from(JSON.stringify(file)).toString('base64url')
const codeOf = ({ status, text }) => [status, /<Code>(\w+)</.exec(text)?.[1]]

function sendTo(url, options) {
  const { origin } = new URL(url)
  return send(origin, url.slice(origin.length), options)
}

async function serveUploads(t, keys = '', files = {}) {
  const mock = await serve(t, {
    'pairs/up.yaml': `{request: {path: /images}, response: {uploads: {directory: kept, ${keys}}}}`,
    'kept/.keep': '',
    ...files,
  })
  return {
    mock,
    stored: () => filesIn(join(mock.dir, 'kept')).filter((name) => name !== '.keep'),
    upload(fields, more) {
      const { body, headers } = multipart(fields)
      return mock.send('/images', { body, headers: { ...headers, ...more } })
    },
    presign: async (query) => (await mock.send(`/images/s3/params?${new URLSearchParams(query)}`)).json,
  }
}

t.test('a second file is refused, and not dropped', async (t) => {
  const { mock, upload, presign, stored } = await serveUploads(t)
  const { fields } = await presign({})
  for (const [before, ...names] of [
    [{}, 'files[]', 'files[]'],
    [{}, 'file', 'file'],
    [{}, 'file', 'files[]'],
    [{}, 'files[0]', 'files[1]'],
    [fields, 'file', 'file'],
  ]) {
    const body = new FormData()
    for (const field of Object.entries(before)) body.append(...field)
    for (const name of names) body.append(name, new Blob([PNG]), 'a.png')
    const answer = await fetch(`${mock.url}/images`, { method: 'POST', body })
    fits(t, [answer.status, await answer.text()], [400, /too many files/], names.join())
  }
  t.strictSame(stored(), [])
  t.equal((await upload({ file: FILE, preview: FILE })).status, 200)
  t.match((await mock.history()).at(-1).warning, /"preview" was not kept/)
})

t.test('Content-MD5 is checked wherever it is sent', async (t) => {
  const { mock, upload, presign, stored } = await serveUploads(t)
  const wrong = { 'content-md5': md5('other') }
  const { fields } = await presign({})
  t.equal((await upload({ file: FILE }, wrong)).status, 460)
  t.equal((await upload({ file: FILE }, { 'content-md5': 'nonsense' })).status, 400)
  t.strictSame(codeOf(await upload({ ...fields, file: FILE }, wrong)), [400, 'BadDigest'])
  t.strictSame(codeOf(await upload({ ...fields, ...wrong, file: FILE })), [400, 'BadDigest'])
  const put = { method: 'PUT', body: PNG, headers: { 'x-amz-checksum-sha256': md5('other') } }
  t.strictSame(codeOf(await sendTo((await presign({ method: 'put' })).url, put)), [400, 'BadDigest'])
  t.strictSame(stored(), [])
  t.equal(
    (await upload({ file: FILE }, { 'content-md5': md5(multipart({ file: FILE }).body) })).status,
    200,
    'of the whole body',
  )
  const { json } = await upload({ file: FILE }, { 'content-md5': md5(PNG) })
  t.equal((await mock.send('/images/promote', { json, headers: wrong })).status, 460)
  t.equal((await mock.send('/images/promote', { json })).status, 200)
})

t.test("a presign holds an upload to its size, and to the sandbox's clock", async (t) => {
  const { mock, upload, presign, stored } = await serveUploads(t)
  const { url } = await presign({ method: 'put', size: 3 })
  const put = (body, headers) => sendTo(url, { method: 'PUT', body, headers })
  t.strictSame(codeOf(await put('abcd')), [400, 'EntityTooLarge'])
  t.strictSame(codeOf(await put('abcd', { 'transfer-encoding': 'chunked' })), [400, 'EntityTooLarge'])
  t.strictSame(codeOf(await put('ab')), [400, 'EntityTooSmall'])
  t.strictSame(codeOf(await upload({ ...(await presign({ size: 3 })).fields, file: FILE })), [400, 'EntityTooLarge'])
  t.strictSame(stored(), [])
  t.equal((await put('abc')).status, 200)
  await mock.clock.advance('61m')
  t.strictSame(codeOf(await put('abc')), [403, 'AccessDenied'])
  fits(t, (await presign({ size: '-1' })).errors, [/"size" should be/])
})

t.test('a presigned POST is answered as its fields ask, and the file is at the URL and the key', async (t) => {
  const { mock, presign } = await serveUploads(t)
  const { url, fields } = await presign({ filename: 'sea.png' })
  const post = (more, to = url) => sendTo(to, multipart({ ...fields, ...more, file: FILE }))
  const [location, etag] = [`${url}/${fields.key}`, `"${md5(PNG, 'hex')}"`]
  fits(t, await post({}), { status: 204, headers: { location, etag } })
  t.strictSame((await sendTo(location)).bytes, PNG)
  t.equal((await post({}, `${mock.url}/images/cache`)).status, 204)
  fits(t, await post({ success_action_status: '200' }), { status: 200, text: '' })
  t.equal((await post({ success_action_status: '500', success_action_redirect: 'javascript:1' })).status, 204)
  const { status, text } = await post({ success_action_status: '201' })
  t.strictSame(
    [status, text.split('\n')[1]],
    [
      201,
      `<PostResponse><Location>${location}</Location><Bucket>images</Bucket><Key>${fields.key}</Key><ETag>${etag}</ETag></PostResponse>`,
    ],
  )
  const redirected = await post({
    success_action_status: '201',
    success_action_redirect: 'http://app.test/new?a=b%20c#top',
  })
  const query = new URLSearchParams({ bucket: 'images', key: fields.key, etag })
  fits(t, redirected, { status: 303, headers: { location: `http://app.test/new?a=b%20c&${query}#top` } })

  const signed = (await presign({ success_action_redirect: 'http://app.test/' })).fields
  t.equal((await post(signed)).status, 303)
  t.strictSame(codeOf(await post({ ...signed, success_action_redirect: 'http://other.test/' })), [403, 'AccessDenied'])
})

t.test('a multipart upload takes its parts in any order, and joins the chosen ones', async (t) => {
  const { mock, stored } = await serveUploads(t, 'validate: {max_size: 6}')
  async function begin() {
    const { uploadId, key } = (
      await mock.send('/images/s3/multipart', { json: { filename: 'a.txt', type: 'text/plain' } })
    ).json
    return {
      key,
      at: (step, options, more = '') => mock.send(`/images/s3/multipart/${uploadId}${step}?key=${key}${more}`, options),
    }
  }
  const { key, at } = await begin()
  t.match(key, /^cache\/\w{32}\.txt$/)
  const { presignedUrls: urls } = (await at('/batch', {}, '&partNumbers=1,2,10')).json
  const put = (url, body, headers) => sendTo(url, { method: 'PUT', body, headers })
  for (const [number, body] of [
    [10, 'ghi'],
    [2, 'old'],
    [2, 'def'],
  ])
    await put(urls[number], body)
  const first = await put((await at('/1')).json.url, 'abc', { origin: 'http://localhost:1' })
  fits(t, first.headers, { etag: `"${md5('abc', 'hex')}"`, 'access-control-expose-headers': 'ETag, Content-Length' })
  t.strictSame(codeOf(await put(urls[1].replace('partNumber=1', 'partNumber=3'), 'x')), [403, 'AccessDenied'])
  t.strictSame(codeOf(await put(urls[1], 'x', { 'content-md5': md5('y') })), [400, 'BadDigest'])
  const { json: parts } = await at('')
  t.strictSame(
    parts,
    [
      [1, 'abc'],
      [2, 'def'],
      [10, 'ghi'],
    ].map(([PartNumber, body]) => ({ PartNumber, Size: 3, ETag: `"${md5(body, 'hex')}"` })),
  )

  const complete = (chosen) => at('/complete', { json: { parts: chosen } })
  const cases = [
    [400, /Missing "parts"/, () => complete([])],
    [400, /missing "PartNumber" or "ETag"/, () => complete([{ PartNumber: 1 }])],
    [400, /ascending/, () => complete([parts[1], parts[0]])],
    [400, /another ETag/, () => complete([{ ...parts[0], PartNumber: 2 }])],
    [400, /not been uploaded/, () => complete([{ ...parts[0], PartNumber: 3 }])],
    [413, /greater than 6/, () => complete(parts)],
    [400, /1 to 10000/, () => at('/10001')],
    [400, /Missing "partNumbers"/, () => at('/batch')],
    [400, /Missing "key"/, () => mock.send('/images/s3/multipart/a')],
    [404, /doesn't exist/, () => at('', {}, '0')],
    [404, /doesn't exist/, () => mock.send(`/images/s3/multipart/..%2F..?key=${key}`)],
  ]
  for (const [status, error, request] of cases) fits(t, await request(), { status, json: { error } }, String(request))
  const { json } = await complete([parts[0], { PartNumber: '10', ETag: md5('ghi', 'hex') }])
  t.strictSame(json, { location: `${mock.url}/images/${key}` })
  t.match((await mock.history()).at(-1).warning, /5 MiB/)
  t.equal((await sendTo(json.location)).text, 'abcghi')

  const dropped = await begin()
  const { url } = (await dropped.at('/1')).json
  await put(url, 'abc')
  t.strictSame((await dropped.at('', { method: 'DELETE' })).json, {})
  t.strictSame(codeOf(await put(url, 'abc')), [404, 'NoSuchUpload'])
  t.strictSame(stored(), [key, `${key}.info`])
})

t.test("url: true and errors: text answer as Shrine's upload endpoint does", async (t) => {
  const { mock, upload } = await serveUploads(
    t,
    'url: true, errors: text, validate: {max_size: 20kb, extensions: [png]}',
  )
  const { json } = await upload({ file: FILE }, { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'app.test' })
  t.strictSame(json, { data: { ...json.data, storage: 'cache' }, url: `https://app.test/images/cache/${json.data.id}` })
  const cases = [
    [400, 'Upload Not Found', () => upload({ name: 'a' })],
    [400, 'Upload Not Valid', () => upload({ file: 'text' })],
    [400, 'Too Many Files', () => upload({ file: FILE, 'files[]': FILE })],
    [413, 'Upload Too Large', () => upload({ file: { filename: 'a.png', content: Buffer.alloc(30_000) } })],
    [400, 'The Content-MD5 you specified was invalid', () => upload({ file: FILE }, { 'content-md5': 'a' })],
    [422, 'extension must be one of: png', () => upload({ file: { ...FILE, filename: 'a' } })],
    [404, 'Not Found', () => mock.send('/images/elsewhere')],
    [405, 'Method Not Allowed', () => mock.send('/images')],
  ]
  for (const [status, text, request] of cases) {
    const answer = await request()
    t.strictSame(
      [answer.status, answer.text, answer.headers['content-type']],
      [status, text, 'text/plain; charset=utf-8'],
    )
  }
})

t.test('minimums and exclusions', async (t) => {
  const { upload } = await serveUploads(
    t,
    'validate: {min_size: 50, min_dimensions: [600, 400], exclude_mime_types: [text/*], exclude_extensions: [.EXE]}',
  )
  const errorsOf = async (filename, content) => (await upload({ file: { filename, content } })).json.errors
  t.strictSame(await errorsOf('a.Exe', 'words'), [
    'size must not be less than 50 bytes',
    'type must not be one of: text/*',
    'extension must not be one of: exe',
  ])
  t.strictSame(await errorsOf('a.png', await picture(700, 399)), ['dimensions must not be less than 600x400'])
  t.equal(await errorsOf('a.png', PNG), undefined)
  await t.rejects(serveUploads(t, 'validate: {min_size: 2, max_size: 1}'), /min_size is greater than max_size/)
})

const DERIVATIONS = 'derivations: {secret: secret, names: {thumbnail: fit, square: crop}}'
const SOURCE = serialized({ id: 'a.png', storage: 'store' })

function signed(path, query = '') {
  const signature = createHmac('sha256', 'secret').update(`${path}?${query}`).digest('hex')
  return `/images/derivations/${path}?${query}${query && '&'}signature=${signature}`
}

async function sizeOf({ bytes }) {
  const { width, height } = await sharp(bytes).metadata()
  return [width, height]
}

t.test('a derivation is served at the URL that Shrine signs', async (t) => {
  const { mock } = await serveUploads(t, DERIVATIONS, { 'kept/store/a.png': PNG })
  const url = `/images/derivations/thumbnail/300/200/${SOURCE}?signature=36804a0579956c01dc630ee06c7db4d0bcdb9c57126557970696d1fc0dc37f97`
  const answer = await mock.send(url)
  t.strictSame(await sizeOf(answer), [300, 200])
  fits(t, answer.headers, {
    'content-type': 'image/png',
    'cache-control': 'public, max-age=31536000',
    'content-disposition': `inline; filename="thumbnail-300-200-a.png"; filename*=UTF-8''thumbnail-300-200-a.png`,
  })
  fits(t, await mock.send(url, { headers: { range: 'bytes=1-3' } }), { status: 206, text: 'PNG' })
  await mock.send(signed(`thumbnail/300/200/${SOURCE}`, 'version=2'))
  t.strictSame(
    (await mock.history()).map(({ derivation }) => derivation.cached),
    [false, true, false],
  )
  t.strictSame(await sizeOf(await mock.send(signed(`square/50/${SOURCE}.png`))), [50, 50])
  const offered = signed(`square/50/70/${SOURCE}`, 'type=image%2Fx-png&filename=my+sea&disposition=attachment')
  fits(t, (await mock.send(offered.replace('+', '%20'))).headers, {
    'content-type': 'image/x-png',
    'content-disposition': /^attachment; filename="my sea.png"/,
  })

  mock.write({ 'kept/store/a.png': await picture(100, 400) })
  t.strictSame(await sizeOf(await mock.send(url)), [50, 200], 'a changed source is resized anew')
  await mock.send('/images/store/a.png', { method: 'DELETE' })
  t.equal((await mock.send(url)).status, 404)
})

t.test('a derivation is refused with the cause', async (t) => {
  const { mock } = await serveUploads(t, `${DERIVATIONS}, errors: text`, {
    'kept/store/a.png': PNG,
    'kept/store/a.txt': 'words',
    'kept/b.png': PNG,
  })
  const of = (id, storage = 'store') => signed(`square/9/${serialized({ id, storage })}`)
  const cases = [
    [403, 'Missing "signature" param', `/images/derivations/square/9/${SOURCE}`],
    [403, /does not match/, of('a.png').replace('/9/', '/8/')],
    [403, /does not match/, `${of('a.png')}&type=text/html`],
    [403, 'Request has expired', signed(`square/9/${SOURCE}`, 'expires_at=1')],
    [404, 'Unknown derivation "constructor"', signed(`constructor/9/${SOURCE}`)],
    ...[of('b.png'), of('../b.png'), of('b.png', '.')].map((url) => [404, 'Source file not found', url]),
    [400, 'Invalid serialized file', signed('square/9/abc')],
    [400, /greater than 4096x4096/, signed(`square/9/4097/${SOURCE}`)],
    ...['', '0/', 'x/', '1/2/3/'].map((args) => [400, /a width and a height/, signed(`square/${args}${SOURCE}`)]),
    [422, /text\/plain cannot be resized/, of('a.txt')],
  ]
  for (const [status, text, url] of cases) fits(t, await mock.send(url), { status, text }, url)
})

t.test('derivationUrl signs a URL, which expires by the clock of its sandbox', async (t) => {
  const { mock } = await serveUploads(t, DERIVATIONS, {
    'kept/store/a.png': PNG,
    'pairs/urls.yaml': `
      request: { path: /urls }
      response:
        json:
          plain: '{{derivationUrl "a.png" "thumbnail" 300 200}}'
          brief: '{{derivationUrl request.json.file (default request.query.name "square") 40 expires_in="1m" filename="é x" mount="/images"}}'`,
  })
  await mock.clock.set('2030-01-01T00:00:00Z')
  t.strictSame((await mock.send('/urls')).json, { plain: mock.url + signed(`thumbnail/300/200/${SOURCE}`) })
  const json = { file: { id: 'a.png', storage: 'store', metadata: {} } }
  const { brief } = (await mock.send('/urls', { json })).json
  fits(t, await sendTo(brief), { status: 200, headers: { 'cache-control': 'public, max-age=60' } })
  await mock.clock.advance('1m')
  t.equal((await sendTo(brief)).status, 403)
  fits(t, await mock.send('/urls?name=sqare', { json }), { status: 500, text: /did you mean \\?"square/ })
  const boxed = await mock.send('/urls', { headers: { 'x-mock-sandbox': 'a' } })
  t.equal(boxed.json.plain, `${mock.url}/_sandbox/a${signed(`thumbnail/300/200/${SOURCE}`)}`)
})

t.test('the download endpoint', async (t) => {
  const { mock, upload } = await serveUploads(t)
  const { id, storage } = (await upload({ file: FILE })).json
  const download = (file, options) => mock.send(`/images/download/${serialized(file)}`, options)
  const { bytes, headers } = await download({ id, storage })
  t.strictSame(bytes, PNG)
  fits(t, headers, {
    'content-type': 'image/png',
    'cache-control': 'max-age=31536000',
    'content-disposition': /^inline; filename="sea.png"/,
  })
  const renamed = await download({ id, storage, metadata: { filename: 'b.png' } }, { headers: { range: 'bytes=1-3' } })
  fits(t, renamed, { status: 206, text: /^PNG$/, headers: { 'content-disposition': /"b.png"/ } })
  for (const file of [
    { id, storage: 'store' },
    { id, storage: 'other' },
    { id: `${id}.info`, storage },
  ])
    t.equal((await download(file)).status, 404)
  t.equal((await download([])).status, 400)
})

t.test("without S3, redirect_download's URL is the mount's own, and expires", async (t) => {
  const { mock } = await serveUploads(t, 'redirect_download: true', {
    'kept/store/a.png': PNG,
    'kept/store/b.png': PNG,
  })
  const { location } = (await mock.send('/images/store/a.png')).headers
  t.equal((await sendTo(location)).status, 200)
  t.equal((await sendTo(location.replace('a.png', 'b.png'))).status, 403)
  await mock.clock.advance('16m')
  t.equal((await sendTo(location)).status, 403)
})
