import { once } from 'node:events'
import { get } from 'node:http'
import t from 'tap'
import WebSocket from 'ws'
import { until } from '../support/until.js'
import { AFTER_V1, RELEASES, replay, serveRelease, testEach, V1 } from './support.js'

const WEBHOOKS = ['POST /text undefined paid', 'PUT /json paid {"n":1}']

async function webhooks(server, count) {
  await until(() => server.seen.length >= count)
  return server.seen.map(({ method, url, headers, body }) => `${method} ${url} ${headers['x-event']} ${body}`).sort()
}

testEach(t, RELEASES, 'the released project gets the released answers', async (t, release) => {
  await replay(t, await serveRelease(t, release), release.recorded('answers'))
})

testEach(t, AFTER_V1, 'values made from OpenAPI, GraphQL and .proto files stay the same', async (t, release) => {
  await replay(t, await serveRelease(t, release, { project: 'schemas' }), release.recorded('generated'))
})

testEach(t, AFTER_V1, 'control routes take the released inputs, and give the released fields', async (t, release) => {
  await replay(t, await serveRelease(t, release), release.recorded('control'))
})

t.test('v1: its WebSocket, webhooks and hang', async (t) => {
  const server = await serveRelease(t, V1)
  const socket = new WebSocket(`${server.url.replace('http', 'ws')}/socket`)
  const messages = []
  socket.on('message', (data) => messages.push(String(data)))
  await once(socket, 'open')
  for (const message of ['ping', '{"topic":"tea"}', 'quit']) socket.send(message)
  const [code, reason] = await once(socket, 'close')
  t.strictSame([...messages, code, String(reason)], ['{"type":"hello"}', 'pong', '{"topic":"tea"}', 4000, 'bye'])

  const hanging = get(`${server.url}/fault/hang`).on('error', () => {})
  await until(async () => (await server.control('GET', '/history')).text.includes('/fault/hang'))
  t.equal((await server.send('/pay')).status, 202)
  t.strictSame(await webhooks(server, 2), WEBHOOKS)
  t.strictSame([hanging.res, hanging.destroyed], [null, false])
  hanging.destroy()
})

t.test('v1: its tus hooks and interruption', async (t) => {
  const server = await serveRelease(t, V1)
  const tus = { 'tus-resumable': '1.0.0', 'content-type': 'application/offset+octet-stream' }
  const created = await server.send('/hooked', { method: 'POST', headers: { ...tus, 'upload-length': 6 } })
  const path = new URL(created.headers.location, server.url).pathname
  const patch = (at, body) => server.send(path, { method: 'PATCH', headers: { ...tus, 'upload-offset': at }, body })
  await t.rejects(patch(0, 'abcdef'), { code: 'ECONNRESET' })
  t.equal((await patch(4, 'ef')).status, 204)
  t.equal((await server.send(path)).text, 'abcdef')
  t.equal((await server.send(path, { method: 'DELETE', headers: tus })).status, 204)
  t.strictSame((await server.control('GET', '/state')).json, { created: 6, finished: 6, terminated: true })
  t.strictSame(await webhooks(server, 6), [...WEBHOOKS, ...WEBHOOKS, ...WEBHOOKS].sort())
})
