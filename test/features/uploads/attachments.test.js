import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import sharp from 'sharp'
import t from 'tap'
import { Upload } from 'tus-js-client'
import { fits } from '../../support/fits.js'
import { multipart } from '../../support/http.js'
import { onBothStores } from '../../support/redis.js'
import { serve } from '../../support/serve.js'
import { until } from '../../support/until.js'

const picture = (width) =>
  sharp({ create: { width, height: 20, channels: 3, background: 'red' } })
    .png()
    .toBuffer()
const [PNG, WIDE] = [await picture(40), await picture(60)]
const DATA_URI = `data:image/png;base64,${WIDE.toString('base64')}`
const file = (content = PNG, filename = 'red.png') => ({ filename, content })

const FILES = {
  'files/red.png': PNG,
  'pairs/photos.yaml': `
    - request: { path: /attachments }
      response:
        uploads: { directory: kept, validate: { max_size: 2kb, mime_types: [image/png] }, derivatives: { small: [10, 10] } }
    - { request: { path: /files }, response: { tus: {} } }
    - request: { path: /photos }
      response:
        resource:
          attachments:
            image: { uploads: /attachments, remote_hosts: 127.0.0.1 }
            scans: { uploads: /attachments, many: true }
            slow: { uploads: /attachments, background: 150ms }
            quick: { uploads: /attachments, background: 0 }
            lost: { uploads: /nowhere }
    - { request: { path: /red.png }, response: { file: red.png } }
    - { request: { path: /moved }, response: { status: 302, headers: { Location: "{{request.query.to}}" } } }`,
}

async function servePhotos(t, options) {
  const mock = await serve(t, FILES, options)
  const names = () => readdirSync(join(mock.dir, 'kept'), { recursive: true }).filter((name) => name.endsWith('.png'))
  return Object.assign(mock, {
    /** How many files the cache and the store hold. */
    held: () => ['cache', 'store'].map((storage) => names().filter((name) => name.includes(storage)).length),
    cache: async (content) => (await mock.send('/attachments', multipart({ file: file(content) }))).json,
    patch: (id, json) => mock.send(`/photos/${id}`, { method: 'PATCH', json }),
  })
}

const bytesAt = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer())

t.test('a field takes a file in each of its forms, and saving promotes it', async (t) => {
  const mock = await servePhotos(t)
  const tusUrl = await new Promise((resolve, onError) => {
    const settings = { endpoint: `${mock.url}/files`, metadata: { filename: 'red.png' }, onError }
    const upload = new Upload(PNG, { ...settings, onSuccess: () => resolve(upload.url) })
    upload.start()
  })
  const local = `http://127.0.0.1:${mock.port}`
  const forms = {
    multipart: multipart({ title: 'a', image: file() }),
    'cached JSON': { json: { title: 'a', image: { ...(await mock.cache()), metadata: { width: 1 } } } },
    'cached JSON as text': multipart({ title: 'a', image: JSON.stringify(await mock.cache()) }),
    tus: { json: { title: 'a', image: { id: tusUrl, storage: 'cache' } } },
    'data URI': { json: { title: 'a', image_data_uri: `data:image/png;base64,${PNG.toString('base64')}` } },
    'remote URL': { json: { title: 'a', image_remote_url: `${local}/moved?to=/red.png` } },
  }
  for (const [form, request] of Object.entries(forms)) {
    const { status, json } = await mock.send('/photos', request)
    t.equal(status, 201, form)
    fits(t, json.image_data, {
      storage: 'store',
      metadata: { size: PNG.length, mime_type: 'image/png', width: 40 },
      derivatives: { small: { metadata: { width: 10 } } },
    })
    t.strictSame(Object.keys(json).slice(0, 4), ['id', 'title', 'image_data', 'image_url'])
    t.strictSame(await bytesAt(json.image_url), PNG)
  }
  t.strictSame(mock.held(), [0, 12])
})

t.test('a refused file gives 422 by field, and nothing is lost or left behind', async (t) => {
  const mock = await servePhotos(t)
  const { image_data: stored } = (await mock.send('/photos', multipart({ image: file() }))).json
  const cached = await mock.cache()
  const elsewhere = `http://localhost:${mock.port}/red.png`
  const refusals = [
    [multipart({ image: file('words', 'fake.png') }), /^type must be one of: image\/png$/],
    [multipart({ image: file(Buffer.alloc(3000)) }), /^size must not be greater than 2/],
    [{ json: { image: stored } }, /cache/],
    [{ json: { image: { id: '../../x', storage: 'cache' } } }, /there is no file/],
    [{ json: { image: '{"id":' } }, /is not valid JSON/],
    [{ json: { image: [cached, cached] } }, /takes one file, but 2 were sent/],
    [{ json: { image_data_uri: elsewhere } }, /invalid format/],
    [{ json: { image_remote_url: elsewhere } }, /not among the attachment's remote_hosts/],
    [{ json: { image_remote_url: `http://127.0.0.1:${mock.port}/moved?to=${elsewhere}` } }, /remote_hosts/],
    [{ json: { image_remote_url: `http://127.0.0.1:${mock.port}/none` } }, /the answer was 404/],
  ]
  for (const [request, message] of refusals)
    fits(t, await mock.send('/photos', request), { status: 422, json: { errors: { image: [message] } } })
  const mixed = await mock.send('/photos', { json: { image: cached, scans_data_uri: [DATA_URI, 'data:,words'] } })
  t.strictSame(mixed.json, { errors: { scans: ['type must be one of: image/png'] } })
  t.equal((await mock.patch(9, { image: cached })).status, 404)
  fits(t, await mock.patch(1, { lost: cached }), { status: 500, text: /there is no uploads mount at/ })
  t.strictSame(mock.held(), [1, 2])
  fits(t, (await mock.send('/photos', { json: { image: cached } })).json, { id: 2 }, 'the cached file is still there')
})

onBothStores(t, (t, emptyStore) => {
  t.test('replacing and deleting remove the old files', async (t) => {
    const mock = await servePhotos(t, emptyStore())
    const first = (
      await mock.send('/photos', {
        json: { image_data_uri: DATA_URI, scans: [await mock.cache(), await mock.cache()] },
      })
    ).json
    const forged = { ...first, title: 'b', image_url: 'elsewhere', image_data: { id: 'x' } }
    t.strictSame((await mock.send('/photos/1', { method: 'PUT', json: forged })).json, { ...first, title: 'b' })

    const second = (
      await mock.patch(1, { image: await mock.cache(), scans: [first.scans_data[1], await mock.cache(WIDE)] })
    ).json
    t.strictSame(await Promise.all(second.scans_url.map(bytesAt)), [PNG, WIDE])
    t.equal(second.scans_url[0], first.scans_url[1])
    for (const url of [first.image_url, first.scans_url[0]]) t.equal((await fetch(url)).status, 404)
    t.strictSame(mock.held(), [0, 6])

    fits(t, (await mock.patch(1, { image: null })).json, { image_data: null, image_url: null })
    t.strictSame(mock.held(), [0, 4])
    t.equal((await mock.send('/photos/1', { method: 'DELETE' })).status, 204)
    t.strictSame(mock.held(), [0, 0])
  })

  t.test('in the background, the item shows the cache first, and only its last file reaches the store', async (t) => {
    const mock = await servePhotos(t, emptyStore())
    const created = (await mock.send('/photos', multipart({ slow: file() }))).json
    t.equal(created.slow_data.storage, 'cache')
    t.match(created.slow_url, '/attachments/cache/')
    await mock.patch(1, { slow_data_uri: DATA_URI })
    await mock.patch(1, { title: 'meanwhile' })
    const promoted = await until(async () => {
      const { json } = await mock.send('/photos/1')
      return json.slow_data.storage === 'store' && json
    }, 'the promotion')
    fits(t, promoted, { title: 'meanwhile', slow_data: { metadata: { width: 60 } } })
    t.strictSame(await bytesAt(promoted.slow_url), WIDE)
    await until(() => mock.held().join() === '0,2', 'the other files to go')
  })

  t.test('a file that is replaced in the middle of its promotion leaves no copy', async (t) => {
    const mock = await servePhotos(t, emptyStore())
    await mock.send('/photos', { json: {} })
    for (let round = 0; round < 8; round++) await mock.patch(1, { quick_data_uri: DATA_URI })
    await mock.send('/photos/1', { method: 'PATCH', ...multipart({ quick: file() }) })
    const item = async () => (await mock.send('/photos/1')).json
    await until(async () => (await item()).quick_data.storage === 'store' && mock.held().join() === '0,2', 'one file')
    t.strictSame(await bytesAt((await item()).quick_url), PNG)
    t.strictSame(
      (await mock.history()).flatMap(({ warning }) => warning ?? []),
      [],
    )
  })
})

t.test('a path that is no uploads mount gets a warning, which ends when the mount is there', async (t) => {
  const mock = await serve(t, FILES)
  const warnings = async () => (await mock.health()).warnings.map(({ line, message }) => `${line}: ${message}`)
  t.strictSame(await warnings(), ['13: there is no uploads mount at "/nowhere"'])
  mock.write({ 'pairs/more.yaml': '{ request: { path: /nowhere }, response: { uploads: {} } }' })
  await mock.control('POST', '/reload')
  t.strictSame(await warnings(), [])
})
