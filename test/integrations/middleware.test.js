import { once } from 'node:events'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import express5 from 'express'
import express4 from 'express4'
import t from 'tap'
import { build, createServer, preview } from 'vite'
import { WebSocket, WebSocketServer } from 'ws'
import { needs } from '../support/binary.js'
import { launchBrowser, rowsOf, shows } from '../support/browser.js'
import { fits } from '../support/fits.js'
import { send } from '../support/http.js'
import { connect, middleware } from '../support/library.js'
import { makeProject } from '../support/project.js'
import { freePort } from '../support/redis.js'

const { default: mockctl } = await import('../../dist/vite.js')

const PAIRS = `
  - { name: user, request: { path: /users/1 }, response: { json: { id: 1 } } }
  - { name: login, request: { path: /login, parameters: { user: { name: ada } } }, response: { body: "hi {{request.parameters.user.name}}" } }
  - { name: items, request: { path: /items }, response: { resource: {} } }
  - { name: files, request: { path: /files }, response: { tus: {} } }
  - { name: chat, request: { path: /chat }, response: { websocket: { open: [welcome] } } }`

async function host(t, express, { parsesFirst = false, ...options } = {}) {
  const mock = await middleware({ dir: makeProject(t, { 'pairs/all.yaml': PAIRS }), watch: false, ...options })
  const app = express()
  const parsers = [express.json({ limit: '5mb' }), express.urlencoded({ extended: true })]
  if (parsesFirst) app.use(parsers)
  app.use('/api', mock.handler)
  if (!parsesFirst) app.use(parsers)
  app.all('/api/own', (request, response) => response.json({ own: request.body ?? {}, url: request.url }))
  const server = app.listen(0, '127.0.0.1').on('upgrade', mock.upgrade)
  await once(server, 'listening')
  t.teardown(() => {
    server.closeAllConnections()
    server.close()
    return mock.close()
  })
  return { mock, server, url: `http://127.0.0.1:${server.address().port}` }
}

async function firstMessage(url) {
  const socket = new WebSocket(url.replace('http', 'ws'))
  const [message] = await once(socket, 'message')
  socket.terminate()
  return String(message)
}

for (const [version, express] of Object.entries({ 4: express4, 5: express5 })) {
  for (const parsesFirst of [false, true]) {
    t.test(`Express ${version}, ${parsesFirst ? 'after' : 'before'} its body parsers`, async (t) => {
      const { mock, url } = await host(t, express, { parsesFirst })
      t.equal(await firstMessage(`${url}/api/chat`), 'welcome', 'a WebSocket can be the very first request')
      t.strictSame((await send(url, '/api/users/1')).json, { id: 1 })
      const form = { body: 'user[name]=ada', headers: { 'content-type': 'application/x-www-form-urlencoded' } }
      const zipped = {
        body: gzipSync('{"user":{"name":"ada"}}'),
        headers: { 'content-type': 'application/json', 'content-encoding': 'gzip' },
      }
      for (const request of [{ json: { user: { name: 'ada' } } }, form, zipped])
        t.equal((await send(url, '/api/login', request)).text, 'hi ada')

      for (const text of ['short', 'x'.repeat(2_000_000)]) {
        const { json } = await send(url, '/api/own?a=1', { json: { text } })
        t.strictSame([json.own.text === text, json.url], [true, '/api/own?a=1'], 'the app reads the body of a miss')
      }
      t.strictSame(
        (await mock.bucket()).map(({ path, json }) => [path, json.text.length]),
        [
          ['/own', 5],
          ['/own', 2_000_000],
        ],
      )

      t.equal((await send(url, '/api/_sandbox/a/items', { json: {} })).headers.location, '/api/_sandbox/a/items/1')
      const upload = await send(url, '/api/files', {
        method: 'POST',
        headers: { 'tus-resumable': '1.0.0', 'upload-length': 1 },
      })
      t.match(upload.headers.location, new RegExp(`^${url}/api/files/\\w+$`))
      await connect(`${url}/api`).verify('login', { times: 3 })
      await send(url, '/api/_control/state', { method: 'PUT', json: { plan: 'paid' } })
      t.strictSame(await mock.state.get(), { plan: 'paid' })
    })
  }
}

t.test("mockctl's limits are not for the app's own paths", async (t) => {
  const { url } = await host(t, express5, { maxBody: 100 })
  const json = { text: 'x'.repeat(200_000) }
  t.equal((await send(url, '/api/own', { json })).json.own.text.length, 200_000)
  const chunked = { json, headers: { 'transfer-encoding': 'chunked' } }
  t.equal((await send(url, '/api/own', chunked)).json.own.text.length, 200_000)
  t.equal((await send(url, '/api/login', { json })).status, 413)
})

t.test('passMisses: false answers a miss', async (t) => {
  const { url } = await host(t, express5, { passMisses: false })
  fits(t, await send(url, '/api/own'), { status: 404, text: /^no response found/ })
})

t.test("a WebSocket that no pair takes is left to the app's own", async (t) => {
  const { url, server } = await host(t, express5)
  await t.rejects(firstMessage(`${url}/elsewhere`), /404/)
  const own = new WebSocketServer({ noServer: true })
  server.on('upgrade', (request, socket, head) => {
    if (request.url === '/live') own.handleUpgrade(request, socket, head, (client) => client.send('own'))
  })
  t.equal(await firstMessage(`${url}/live`), 'own')
})

t.test('control routes want the token from callers that are not on this machine', async (t) => {
  const { mock, url, server } = await host(t, express5)
  const status = async (headers) => (await send(url, '/api/_control/state', { headers })).status
  const authorization = `Bearer ${mock.token}`
  t.equal(await status({}), 200)
  t.equal(await status({ 'x-forwarded-for': '192.0.2.7' }), 401)
  t.equal(await status({ host: 'rebound.test' }), 401)
  server.on('connection', (socket) => Object.defineProperty(socket, 'remoteAddress', { value: '192.0.2.7' }))
  t.equal(await status({}), 401)
  t.equal(await status({ authorization }), 200)
  t.equal((await send(url, '/api/users/1')).status, 200)
})

t.test('the dashboard works below the mount path', needs('chromium'), async (t) => {
  const { url } = await host(t, express5)
  const page = await (await launchBrowser(t))(t, `${url}/api/_control/`)
  await send(url, '/api/users/1')
  await shows(t, rowsOf(page), [/GET \/users\/1/])
})

t.test("Vite's dev and preview servers", async (t) => {
  const port = await freePort()
  const root = makeProject(t, {
    'index.html': '<p>page</p>',
    'mocks/mockctl.yaml': `port: ${port}`,
    'mocks/fixtures/pairs/all.yaml': PAIRS,
  })
  const listening = { host: '127.0.0.1', port: 0 }
  const config = (options) => ({
    root,
    configFile: false,
    logLevel: 'silent',
    cacheDir: join(root, 'cache'),
    server: listening,
    preview: listening,
    plugins: [mockctl({ quiet: true, ...options })],
  })
  const urlOf = ({ httpServer }) => `http://127.0.0.1:${httpServer.address().port}`

  const dev = await (await createServer(config())).listen()
  t.match((await send(urlOf(dev), '/')).text, '<p>page</p>')
  t.equal((await send(urlOf(dev), '/login', { json: { user: { name: 'ada' } } })).text, 'hi ada')
  t.equal(await firstMessage(`${urlOf(dev)}/chat`), 'welcome')
  t.strictSame(
    await connect(`localhost:${port}`).bucket(),
    [],
    "it is on the project's port too, and pages are no misses",
  )
  await dev.restart()
  t.strictSame((await send(urlOf(dev), '/users/1')).json, { id: 1 })
  await dev.close()

  await build(config())
  const built = await preview(config({ base: '/api' }))
  t.teardown(() => built.close())
  t.equal((await send(urlOf(built), '/api/items', { json: {} })).headers.location, '/api/items/1')
  t.match((await send(urlOf(built), '/api/_control/')).text, 'src="/api/_control/dashboard/main.js"')
  t.match((await send(urlOf(built), '/')).text, '<p>page</p>')
})
