import { once } from 'node:events'
import { createServer } from 'node:http'
import { setTimeout } from 'node:timers/promises'
import t from 'tap'
import { fits } from '../support/fits.js'
import { serve, servePairs } from '../support/serve.js'
import { until } from '../support/until.js'
import { tusRequests } from '../support/uploads.js'

const pairOf = (storage, path = '/files') => ({ request: { path }, response: { tus: { storage } } })
const fileOf = (...args) => JSON.stringify(pairOf(...args))

/** A server that refuses every request, and lists them. */
async function startRefuser(t) {
  const requests = []
  const server = createServer((request, response) => {
    requests.push(request)
    response
      .writeHead(403, { connection: 'close' })
      .end('<Error><Code>AccessDenied</Code><Message>not yours</Message></Error>')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => server.close())
  return { url: `http://127.0.0.1:${server.address().port}`, requests }
}

t.test('a bad storage is a load error that does not quote its password', async (t) => {
  const cases = [
    ['kept', /should begin with s3:\/\/ or mongodb:\/\//],
    ['s3://key:hunter2@', /should have the form/],
    ['s3://key:hunter2@bucket?endpont=x', /not "endpont"/],
    ['s3://bucket?endpoint=localhost:9000', /http or https URL/],
    ['s3://bucket/a/../b', /cannot have/],
    ['mongodb://me:hunter2@x@127.0.0.1/db', /percent-encoded/],
    ['mongodb://127.0.0.1/db?authMechanism=MONGODB-AWS', /metadata address/],
    ['mongodb://127.0.0.1/db?AUTHMECHANISM=mongodb%2Doidc', /metadata address/],
  ]
  for (const [storage, message] of cases) {
    const error = await servePairs(t, fileOf(storage)).catch((error) => error)
    t.match(error.message, message)
    t.notMatch(error.message, /hunter2/)
  }
})

t.test(
  'a runtime pair may name only the storages of the project, and no control route shows credentials',
  async (t) => {
    const s3 = await startRefuser(t)
    const inFile = `s3://the-key:hunter2@files/a?endpoint=${s3.url}`
    const inConfig = `s3://the-key:hunter2@config/a?endpoint=${s3.url}`
    const mock = await serve(t, {
      'pairs/up.yaml': fileOf(inFile),
      'pairs/imported.yaml': '{request: {path: /imported}, response: {imports: [{path: mount, as: tus}]}}',
      'data/mount.yaml': `storage: "${inFile}"`,
      'mockctl.yaml': `storages: ["${inConfig}"]`,
    })
    const put = (storage) => mock.pairs.put('other', pairOf(storage, '/other'))
    for (const storage of [
      inFile.replace('/a?', '/b?'),
      inFile.replace('files', 'mine'),
      `${inFile}/other`,
      'mongodb://127.0.0.1/db',
    ])
      await t.rejects(put(storage), /not one that the project names/)
    const { json } = await mock.control('PUT', '/fixtures/mount', { json: { storage: `${inFile}/other` } })
    fits(t, json.warnings, [/not one that the project names/])
    await tusRequests(mock.send, '/imported').post({ 'upload-length': 1 })
    t.strictSame(
      s3.requests.filter(({ url }) => url.startsWith('/other')),
      [],
    )
    for (const storage of [inFile, inConfig, inConfig.replace('the-key:hunter2@', '')]) await t.resolves(put(storage))

    const answer = await tusRequests(mock.send, '/other').post({ 'upload-length': 1 })
    fits(t, answer, {
      status: 503,
      text: /the S3 bucket config is unavailable: it answered 403 AccessDenied: not yours/,
    })
    t.match(s3.requests.at(-1).headers.authorization, /Credential=the-key\//)
    mock.write({ 'pairs/broken.yaml': `{request: {pth: /a}, response: {tus: {storage: "${inFile}"}}}` })
    await mock.control('POST', '/reload')
    const { paths } = (await mock.control('GET', '/openapi.json')).json
    const listed = Object.keys(paths)
      .filter((path) => paths[path].get && !/[{]|events/.test(path))
      .map((path) => path.replace('/_control', ''))
    t.ok(listed.includes('/pairs'))
    for (const path of [...listed, '/pairs/up.yaml', '/pairs/other', '/pairs/imported', '/fixtures/mount']) {
      t.notMatch((await mock.control('GET', path)).text, /hunter2|the-key/, path)
    }
  },
)

t.test('credentials come from the URL or the AWS variables, and are never looked up', async (t) => {
  // Every place where the AWS client could look is this server of the test's own.
  const [s3, lookUp] = [await startRefuser(t), await startRefuser(t)]
  const before = process.env
  t.teardown(() => {
    process.env = before
  })
  process.env = {
    AWS_ENDPOINT_URL: s3.url,
    AWS_EC2_METADATA_SERVICE_ENDPOINT: lookUp.url,
    AWS_CONTAINER_CREDENTIALS_FULL_URI: lookUp.url,
    AWS_DEFAULTS_MODE: 'auto',
  }
  const { post } = tusRequests((await servePairs(t, fileOf(`s3://bucket?endpoint=${s3.url}`))).send)
  fits(t, await post({ 'upload-length': 1 }), { status: 503, text: /set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY/ })
  t.equal(s3.requests.length, 0)
  Object.assign(process.env, {
    AWS_ACCESS_KEY_ID: 'dummy',
    AWS_SECRET_ACCESS_KEY: 'dummy',
    AWS_SESSION_TOKEN: 'token',
    AWS_REGION: 'eu-west-1',
  })
  await post({ 'upload-length': 1 })
  fits(t, s3.requests[0].headers, {
    authorization: /Credential=dummy\/\d+\/eu-west-1\//,
    'x-amz-security-token': 'token',
  })
  t.equal(lookUp.requests.length, 0)
})

t.test('a storage that never answers does not hold up a shutdown', async (t) => {
  const silent = createServer()
  await once(silent.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => silent.close())
  const mock = await servePairs(t, fileOf(`s3://key:secret@bucket?endpoint=http://127.0.0.1:${silent.address().port}`))
  let requests = 0
  silent.on('request', () => requests++)
  tusRequests(mock.send)
    .post({ 'upload-length': 1 })
    .catch(() => {})
  await until(() => requests > 0)
  const closing = mock.close().then(() => 'closed')
  t.equal(
    await Promise.race([closing, setTimeout(12_000, "waits for the storage's time limit", { ref: false })]),
    'closed',
  )
})
