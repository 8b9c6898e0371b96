import { build } from 'esbuild'
import sharp from 'sharp'
import t from 'tap'
import { needs } from '../../support/binary.js'
import { launchBrowser } from '../../support/browser.js'
import { fits } from '../../support/fits.js'
import { example } from '../../support/manual.js'
import { ROOT } from '../../support/project.js'
import { serve, servePairs } from '../../support/serve.js'
import { NEEDS_MOTO, startS3 } from '../../support/storages.js'

const PNG = await sharp({ create: { width: 600, height: 400, channels: 3, background: 'teal' } })
  .png()
  .toBuffer()

/** `upload` sends the input's files with one of Uppy's plugins, and `sizeShown` puts an image into the page. */
const SCRIPT = `
  import AwsS3 from '@uppy/aws-s3'
  import Uppy from '@uppy/core'
  import Tus from '@uppy/tus'
  import XHRUpload from '@uppy/xhr-upload'

  const PLUGINS = { AwsS3, Tus, XHRUpload }
  globalThis.upload = (plugin, options) => sendFiles(new Uppy().use(PLUGINS[plugin], options))
  globalThis.uploadBy = (line) => sendFiles(new Function('uppy', ...Object.keys(PLUGINS), 'return ' + line)(new Uppy(), ...Object.values(PLUGINS)))
  async function sendFiles(uppy) {
    for (const file of document.querySelector('input').files) uppy.addFile(file)
    const { successful, failed } = await uppy.upload()
    if (failed.length > 0) throw new Error(failed[0].error)
    return successful.map(({ uploadURL }) => uploadURL)
  }
  globalThis.sizeShown = async (src) => {
    const image = document.body.appendChild(Object.assign(new Image(), { src }))
    await image.decode()
    return [image.naturalWidth, image.naturalHeight]
  }`

t.test('Uppy, in a page of another origin', needs('chromium'), async (t) => {
  const [openPage, newBucket, { outputFiles }] = await Promise.all([
    launchBrowser(t),
    NEEDS_MOTO.skip ? undefined : startS3(t),
    build({ stdin: { contents: SCRIPT, resolveDir: ROOT }, bundle: true, write: false }),
  ])
  const site = await serve(t, {
    'files/index.html': '<!doctype html><input type="file" multiple><script src="uppy.js"></script>',
    'files/uppy.js': outputFiles[0].contents,
    'pairs/site.yaml': '{request: {path: /:name}, response: {file: "{{request.params.name}}"}}',
  })
  const page = await openPage(t, `${site.url}/index.html`)
  const sizeShown = (url) => page.evaluate((url) => globalThis.sizeShown(url), url)
  async function upload(plugin, options, ...contents) {
    await page.setInputFiles(
      'input',
      contents.map((buffer, index) => ({ name: `sea ${index}.png`, mimeType: 'image/png', buffer })),
    )
    return page.evaluate((args) => globalThis.upload(...args), [plugin, options])
  }

  await t.test('uploads by form, by presign and in parts, with no code of its own', async (t) => {
    const mock = await servePairs(t, '{request: {path: /attachments}, response: {uploads: {url: true}}}')
    const endpoint = `${mock.url}/attachments`
    const urls = [
      ...(await upload('XHRUpload', { endpoint }, PNG, PNG)),
      ...(await upload('AwsS3', { companionEndpoint: endpoint }, PNG)),
    ]
    t.strictSame(await Promise.all(urls.map(sizeShown)), Array(3).fill([600, 400]))

    const large = Buffer.concat([PNG, Buffer.alloc(5 * 2 ** 20, 'padding')])
    const [url] = await upload('AwsS3', { companionEndpoint: endpoint, shouldUseMultipart: true }, large)
    t.ok(large.equals((await mock.send(new URL(url).pathname)).bytes))
    t.equal((await mock.history()).filter(({ request }) => request.method === 'PUT').length, 2)
  })

  await t.test("uploads by each line of the manual's example", async (t) => {
    const mock = await servePairs(
      t,
      '[{request: {path: /attachments}, response: {uploads: {url: true}}}, {request: {path: /files}, response: {tus: {}}}]',
    )
    await page.setInputFiles('input', { name: 'sea.png', mimeType: 'image/png', buffer: PNG })
    const lines = example('uppy.js')
      .replaceAll('http://localhost:4250', mock.url)
      .match(/^uppy.+/gm)
    t.equal(lines.length, 3)
    for (const line of lines) {
      const [url] = await page.evaluate((line) => globalThis.uploadBy(line), line)
      t.ok(PNG.equals((await mock.send(new URL(url).pathname)).bytes), line)
    }
  })

  await t.test(
    'takes a picture through tus on S3 to a record, and shows its signed thumbnail',
    NEEDS_MOTO,
    async (t) => {
      const bucket = await newBucket(t)
      const mock = await servePairs(
        t,
        `
      - request: { path: /files }
        response: { tus: { ${bucket.keys} } }
      - request: { path: /attachments }
        response: { uploads: { ${bucket.keys}, derivations: { secret: s3cret, names: { thumbnail: fit } } } }
      - request: { path: /photos }
        response: { resource: { attachments: { image: { uploads: /attachments } } } }
      - request: { path: /cover }
        response: { json: { url: '{{derivationUrl resources.photos.0.image_data "thumbnail" 300 300}}' } }
      `,
      )
      const [id] = await upload('Tus', { endpoint: `${mock.url}/files`, chunkSize: 2000 }, PNG)
      const [photo, cover] = await page.evaluate(
        async ({ api, id }) => {
          const body = JSON.stringify({ image: { id, storage: 'cache' } })
          const saved = await fetch(`${api}/photos`, {
            method: 'POST',
            headers: { 'content-type': 'application/json' },
            body,
          })
          return [await saved.json(), await (await fetch(`${api}/cover`)).json()]
        },
        { api: mock.url, id },
      )
      fits(t, photo.image_data, {
        storage: 'store',
        metadata: { filename: 'sea 0.png', mime_type: 'image/png', width: 600 },
      })
      t.ok(PNG.equals(await bucket.read(`store/${photo.image_data.id}`)))
      t.strictSame(await bucket.names(), [`store/${photo.image_data.id}`, `store/${photo.image_data.id}.info`])
      t.strictSame(await sizeShown(photo.image_url), [600, 400])
      t.strictSame(await sizeShown(cover.url), [300, 200])
      await t.rejects(sizeShown(cover.url.replace('/300/300/', '/301/300/')))
    },
  )
})
