import { once } from 'node:events'
import sharp from 'sharp'
import t from 'tap'
import WebSocket from 'ws'
import { conformance } from '../support/conformance.js'
import { multipart } from '../support/http.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'

const ref = (name) => `#/components/schemas/${name}`

const API = {
  openapi: '3.1.0',
  paths: {
    '/proxied': {
      get: {
        parameters: [{ name: 'n', in: 'query', required: true, schema: { type: 'integer' } }],
        responses: { 200: { content: { 'application/json': { schema: { type: 'array' } } } } },
      },
    },
  },
}

t.test('every field that a response can add to the history is described, and no other', async (t) => {
  const other = await upstream(t, (_request, response) =>
    response.setHeader('content-type', 'application/json').end('{}'),
  )
  const { dir } = await serve(t, {
    'api.json': JSON.stringify(API),
    'pairs/all.yaml': `
      - { request: { path: /proxied }, response: { proxy: "${other.url}", webhooks: [{ url: "${other.url}" }] } }
      - { request: { path: /files }, response: { tus: { on: { created: { transitions: { made: true } } } } } }
      - { request: { path: /uploads }, response: { uploads: { derivations: { secret: s, names: { thumbnail: fit } } } } }
      - request: { path: /thumb }
        response: { body: '{{derivationUrl request.json "thumbnail" 2 2}}' }
      - { request: { path: /notes }, response: { resource: {} } }
      - { name: cut, request: { path: /cut }, response: { body: whole } }
      - request: { path: /socket }
        response: { websocket: { on: [{ match: bye, transitions: { gone: true }, close: true }] } }`,
  })
  const mock = await serve(t, {}, { dir })
  const checked = await serve(t, {}, { dir, openapi: `${dir}/api.json` })
  const departures = conformance((await mock.control('GET', '/openapi.json')).json)
  const stop = new AbortController()
  const events = mock.events({ signal: stop.signal })
  const heard = [(await events.next()).value]

  await checked.send('/proxied')
  await checked.send('/proxied?n=1')
  await mock.send('/files', { method: 'POST', headers: { 'tus-resumable': '1.0.0', 'upload-length': '5' } })
  const content = await sharp({ create: { width: 4, height: 4, channels: 3, background: 'red' } })
    .png()
    .toBuffer()
  const { json } = await mock.send('/uploads', multipart({ file: { filename: 'a.png', content } }))
  await fetch(new URL((await mock.send('/thumb', { json })).text, mock.url)).then((answer) => answer.arrayBuffer())
  await mock.send('/notes', { json: {} })
  await mock.force('cut', { fault: 'empty' })
  await t.rejects(mock.send('/cut'))
  const socket = new WebSocket(`${mock.url}/socket`).on('open', () => socket.send('bye'))
  await once(socket, 'close')
  await mock.send('/nothing', { headers: { host: 'one.example' } })
  await mock.send('/nothing', { headers: { host: 'two.example' } })

  await until(async () => (await checked.history())[1].webhooks?.[0].status, 'the webhook')
  const history = [...(await mock.history()), ...(await checked.history())]
  t.strictSame(
    history.flatMap((entry) => departures(ref('HistoryEntry'), entry)),
    [],
  )
  const { CallNotes } = (await mock.control('GET', '/openapi.json')).json.components.schemas
  const unseen = Object.keys(CallNotes.properties).filter((note) => !history.some((entry) => note in entry))
  t.strictSame(unseen, [], 'these calls have every kind of note')
  t.match(departures(ref('HistoryEntry'), { ...history[0], extra: 1 }).join(), 'must NOT have additional properties')

  const generated = (await mock.control('POST', '/bucket/generate')).json
  t.strictSame(
    generated.pairs.map(({ host }) => host),
    ['one.example', 'two.example'],
  )
  t.strictSame(departures(ref('Generated'), generated), [])

  for await (const event of events) if (heard.push(event) && event.data.request?.host === 'two.example') stop.abort()
  t.strictSame(
    heard.flatMap((event) => departures(ref('LiveEvent'), event)),
    [],
  )
})
