import { createHash, randomBytes } from 'node:crypto'
import { basename } from 'node:path'
import sharp from 'sharp'
import t from 'tap'
import { fits } from '../support/fits.js'
import { multipart, send } from '../support/http.js'
import { NEEDS_REDIS, startRedis } from '../support/redis.js'
import { servePairs } from '../support/serve.js'
import { NEEDS_MONGOD, NEEDS_MOTO, startDisk, startMongoDb, startS3 } from '../support/storages.js'
import { until } from '../support/until.js'
import { beginRequest, TUS_BODY, tusMetadata, tusRequests, tusUpload } from '../support/uploads.js'

const MB = 2 ** 20
const VIDEO = randomBytes(6 * MB + 7)
const PNG = await sharp({ create: { width: 600, height: 400, channels: 3, background: 'teal' } })
  .png()
  .toBuffer()
const hashOf = (bytes) => createHash('sha1').update(bytes).digest('base64')

async function serveOn(t, { keys }, { tus = '', uploads = '', ...options } = {}) {
  const pairs = `
    - { request: { path: /files }, response: { tus: { ${keys}, ${tus} } } }
    - { request: { path: /images }, response: { uploads: { ${keys}, ${uploads} } } }`
  const mock = await servePairs(t, pairs, options)
  return { mock, ...tusRequests(mock.send) }
}

async function suite(t, newStorage) {
  await t.test('an abandoned upload in parts expires, and is swept', async (t) => {
    const storage = await newStorage(t)
    const begin = async ({ mock }) => {
      const { uploadId, key } = (await mock.send('/images/s3/multipart', { json: { filename: 'a.png' } })).json
      return (step) => mock.send(`/images/s3/multipart/${uploadId}${step}?key=${key}`)
    }
    const patient = await serveOn(t, storage)
    const [kept, at] = [await begin(patient), await begin(patient)]
    await fetch((await at('/1')).json.url, { method: 'PUT', body: PNG })
    await patient.mock.clock.advance('8d')
    t.equal((await at('')).status, 404)
    await patient.mock.clock.reset()

    const before = await storage.names()
    const hasty = await serveOn(t, storage, { uploads: 'multipart_expires: 1ms' })
    await hasty.mock.send('/images/s3/multipart', { json: { filename: 'b.png' } })
    await until(async () => (await storage.names()).length === before.length)
    t.strictSame(await storage.names(), before)
    t.equal((await kept('')).status, 200)
  })

  await t.test('a PATCH of any size advances the offset, on whichever replica it lands', async (t) => {
    const storage = await newStorage(t)
    const replicas = [await serveOn(t, storage), await serveOn(t, storage)]
    const path = await replicas[0].create(undefined)
    const ends = [1, 1, 255 * 1024, 5 * MB - 1, 5 * MB, 5 * MB + 3, VIDEO.length]
    for (const [index, end] of ends.entries()) {
      const start = ends[index - 1] ?? 0
      const { status, headers } = await replicas[index % 2].patch(path, start, VIDEO.subarray(start, end))
      t.strictSame([status, headers['upload-offset']], [204, String(end)])
    }
    const { mock, patch, remove } = replicas[1]
    t.equal((await patch(path, VIDEO.length, '', { 'upload-length': VIDEO.length })).status, 204)
    t.equal(hashOf(await storage.read(basename(path))), hashOf(VIDEO), "the storage's own client reads it")
    t.strictSame(await storage.names(), [basename(path), `${basename(path)}.info`])
    const { bytes } = await mock.send(path, { headers: { range: `bytes=${MB}-${6 * MB}` } })
    t.equal(hashOf(bytes), hashOf(VIDEO.subarray(MB, 6 * MB + 1)))
    await remove(path)
    t.strictSame(await storage.names(), [])
  })

  await t.test('tus-js-client uploads in parallel parts through interruptions, and an empty file', async (t) => {
    const { mock } = await serveOn(t, await newStorage(t), { tus: 'interrupt_after: 1000' })
    const content = VIDEO.subarray(0, 600_000)
    const url = await tusUpload(`${mock.url}/files`, content, { parallelUploads: 2 })
    t.equal(hashOf((await send(url, '')).bytes), hashOf(content))
    fits(t, await send(await tusUpload(`${mock.url}/files`, Buffer.alloc(0)), ''), { status: 200, text: '' })
  })

  await t.test('a refused body changes nothing, and a terminated upload leaves nothing', async (t) => {
    const storage = await newStorage(t)
    const { mock, create, patch, offset, remove } = await serveOn(t, storage)
    const path = await create(6, {}, 'abc')
    t.equal((await patch(path, 3, 'xyz', { 'upload-checksum': `sha1 ${hashOf('def')}` })).status, 460)
    t.equal((await patch(path, 3, 'wxyz', { 'transfer-encoding': 'chunked' })).status, 413)
    t.equal(await offset(path), 3)
    await patch(path, 3, 'def', { 'upload-checksum': `sha1 ${hashOf('def')}` })
    t.equal((await mock.send(path)).text, 'abcdef')
    await remove(path)
    await remove(await create(VIDEO.length, {}, VIDEO.subarray(0, 5 * MB + 1)))
    t.strictSame(await storage.names(), [])
  })

  await t.test('expired uploads are removed, in sandboxes too', async (t) => {
    const storage = await newStorage(t)
    const earlier = await serveOn(t, storage, { tus: 'expires: 1ms' })
    const kept = basename(await earlier.create(1, {}, 'x'))
    await tusRequests(earlier.mock.send, '/_sandbox/a/files').create(2, {}, 'x')
    await earlier.mock.close()
    await (await serveOn(t, storage)).head(`/files/${kept}`)
    await until(async () => (await storage.names()).length <= 2)
    t.strictSame(await storage.names(), [kept, `${kept}.info`])
  })

  await t.test('files come by form, tus and parts, and are promoted, resized and removed', async (t) => {
    const storage = await newStorage(t)
    const { mock, create } = await serveOn(t, storage, {
      uploads: 'derivatives: {small: [30, 30]}, validate: {extensions: [png]}',
    })
    const form = (filename) => mock.send('/images', multipart({ file: { filename, content: PNG } }))
    t.equal((await form('a.exe')).status, 422)
    const { uploadId, key } = (await mock.send('/images/s3/multipart', { json: { filename: 'a.png' } })).json
    const at = (step) => `/images/s3/multipart/${uploadId}/${step}?key=${key}`
    const { headers } = await fetch((await mock.send(at(1))).json.url, { method: 'PUT', body: PNG })
    await mock.send(at('complete'), { json: { parts: [{ PartNumber: 1, ETag: headers.get('etag') }] } })
    const ids = [
      (await form('a.png')).json.id,
      await create(PNG.length, tusMetadata({ name: 'a.png' }), PNG),
      basename(key),
    ]
    for (const id of ids) {
      const { json } = await mock.send('/images/promote', { json: { id } })
      t.strictSame(json.metadata, {
        filename: 'a.png',
        size: PNG.length,
        mime_type: 'image/png',
        width: 600,
        height: 400,
      })
      t.strictSame(await storage.read(`store/${json.id}`), PNG)
      t.equal((await sharp((await mock.send(`/images/store/${json.derivatives.small.id}`)).bytes).metadata()).width, 30)
      await mock.send(`/images/store/${json.id}`, { method: 'DELETE' })
    }
    t.strictSame(await storage.names(), [])
  })

  await t.test('redirect_download leads to a presigned URL', async (t) => {
    const redirect = 'redirect_download: true'
    const { mock, create } = await serveOn(t, await newStorage(t), { tus: redirect, uploads: redirect })
    const { json } = await mock.send('/images', multipart({ file: { filename: 'a.txt', content: 'abc' } }))
    for (const path of [
      await create(3, tusMetadata({ name: 'a.txt', type: 'text/plain' }), 'abc'),
      `/images/cache/${json.id}`,
    ]) {
      const { status, headers } = await mock.send(path)
      t.equal(status, 302)
      t.match(headers.location, /^http:\/\/(127\.0\.0\.1|localhost):.*Signature=\w{64}/)
      const answer = await fetch(headers.location, { redirect: 'error' })
      t.equal(await answer.text(), 'abc')
      fits(t, Object.fromEntries(answer.headers), {
        'content-type': /^text\/plain/,
        'content-disposition': /^inline; filename="a.txt"/,
      })
    }
    t.notMatch(JSON.stringify(await mock.history()), /dummy-/)
  })
}

async function remoteSuite(t, newStorage) {
  await suite(t, newStorage)
  await t.test('a storage that goes down gives 503 with the cause, and loses no acknowledged byte', async (t) => {
    const storage = await newStorage(t)
    const { mock, create, patch, head, offset } = await serveOn(t, storage)
    const path = await create(VIDEO.length, {}, VIDEO.subarray(0, 1000))
    storage.relay.failAfter(5.5 * MB)
    const cause = /(S3 bucket bucket-\d+|MongoDB database) is unavailable: \w/
    fits(t, await patch(path, 1000, VIDEO.subarray(1000)), { status: 503, text: cause })
    const [described, cached] = await Promise.all([
      head(path),
      mock.send('/images', multipart({ file: { filename: 'a', content: 'x' } })),
    ])
    t.equal(described.status, 503)
    fits(t, cached, { status: 503, json: { errors: [cause] } })
    storage.relay.mend()
    t.equal(await until(() => offset(path)), 1000)
    t.equal((await patch(path, 1000, VIDEO.subarray(1000))).status, 204)
    t.equal(hashOf((await mock.send(path)).bytes), hashOf(VIDEO))
  })
}

t.jobs = 3

t.test('S3, as moto_server', NEEDS_MOTO, async (t) => remoteSuite(t, await startS3(t)))

t.test('GridFS, in MongoDB', NEEDS_MONGOD, async (t) => remoteSuite(t, await startMongoDb(t)))

t.test('disk', (t) => suite(t, startDisk()))

t.test('replicas on Redis lock an upload against each other', NEEDS_REDIS, async (t) => {
  const [{ url: store }, storage] = [await startRedis(t), await startDisk()(t)]
  const [one, other] = [await serveOn(t, storage, { store }), await serveOn(t, storage, { store })]

  const path = await one.create(3)
  const bodies = [...'abcdef'].map((letter) => letter.repeat(3))
  const answers = await Promise.all(bodies.map((body, index) => [one, other][index % 2].patch(path, 0, body)))
  const statuses = answers.map(({ status }) => status)
  t.strictSame(statuses.toSorted(), [204, ...Array(5).fill(409)])
  t.equal((await other.mock.send(path)).text, bodies[statuses.indexOf(204)])

  const silent = await one.create(6)
  const headers = { ...TUS_BODY, 'upload-offset': 0, 'content-length': 6 }
  const socket = await beginRequest(t, one.mock.url, 'PATCH', silent, headers, 'abc')
  await until(() => storage.read(basename(silent)).length === 3)
  t.equal(await other.offset(silent), 3, 'a replica takes over from a connection that has gone silent on another')
  socket.write('xyz')
  await other.patch(silent, 3, 'def')
  t.equal((await one.mock.send(silent)).text, 'abcdef')
})
