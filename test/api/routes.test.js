import t from 'tap'
import { conformance } from '../support/conformance.js'
import { containing, fits } from '../support/fits.js'
import { multipart } from '../support/http.js'
import { onBothStores } from '../support/redis.js'
import { serve, serveExample } from '../support/serve.js'

const FILES = {
  'data/people.yaml': 'one: { name: One }',
  'pairs/users/show.yaml': 'request: { path: /user }\nresponse: { imports: [{ path: people.one, as: json }] }',
  'pairs/echo.yaml':
    'request: { path: /echo/:id }\nresponse: { status: 201, transitions: { echoed: true }, body: done }',
}
const form = (body) => ({ body, headers: { 'content-type': 'application/x-www-form-urlencoded' } })

onBothStores(t, (t, emptyStore) => {
  t.test('state', async (t) => {
    const mock = await serve(t, FILES, { ...emptyStore(), state: { start: 'yes' } })
    await mock.control('PUT', '/state?a=1&__proto__=x')
    await mock.control('PUT', '/state', form('b=2'))
    await mock.control('PUT', '/state', form('{"c":10.50,"start":null}'))
    const { text } = await mock.control('GET', '/state')
    t.strictSame(JSON.parse(text), JSON.parse('{"a":"1","__proto__":"x","b":"2","c":10.5}'))
    t.match(text, '10.50')
    t.strictSame((await mock.control('DELETE', '/state')).json, { ok: true })
    t.strictSame(await mock.state.get(), {})
    await mock.reset()
    t.strictSame(await mock.state.get(), { start: 'yes' })
  })

  t.test('history keeps the exact request, and can be filtered', async (t) => {
    const mock = await serve(t, FILES, emptyStore())
    await mock.send('/echo/7?a=1', {
      body: '{"amount":0.00}',
      headers: { 'Content-Type': 'application/json', 'X-Tag': 'T' },
    })
    await mock.send('/user')
    await mock.send('/echo/8', { body: Buffer.from([0xe2, 0xe3, 0xcf, 0xd3]) })
    const [first, second, third] = await mock.history()
    fits(t, first, {
      id: 'echo',
      request_variant: 'default',
      response_variant: 'default',
      response_variants: ['default'],
      status: 201,
      transitions: { echoed: true },
      request: {
        method: 'POST',
        path: '/echo/7',
        url: '/echo/7?a=1',
        query: { a: '1' },
        params: { id: '7' },
        headers: { 'x-tag': 'T' },
        body: '{"amount":0.00}',
      },
      response: { body: 'done' },
    })
    fits(t, first, { seq: Number, duration_ms: Number, time: /^\d{4}-.*Z$/ })
    t.match((await mock.control('GET', '/history')).text, '"json":{"amount":0.00}')
    t.equal(third.request.body_base64, '4uPP0w==')
    const seqs = async (filter) => (await mock.history(filter)).map(({ seq }) => seq)
    t.strictSame(await seqs({ since: first.seq }), [second.seq, third.seq])
    t.strictSame(await seqs({ pair: 'echo', limit: 1 }), [third.seq])
    t.strictSame((await mock.control('GET', '/history?format=names')).json, ['echo', 'users/show', 'echo'])
    await mock.clearHistory()
    t.strictSame(await mock.history(), [])
  })

  t.test("the bucket has Holoserve's fields", async (t) => {
    const mock = await serve(t, FILES, emptyStore())
    const answer = await mock.send('/nowhere?q=1', {
      json: { a: 1 },
      headers: { 'user-agent': 'Ruby', authorization: 'OAuth oauth_token="1"' },
    })
    fits(t, answer, {
      status: 404,
      text: /^no response found for this request\n/,
      headers: { 'content-type': /^text\/plain/ },
    })
    fits(t, await mock.bucket(), [
      {
        method: 'POST',
        path: '/nowhere',
        headers: {
          HTTP_USER_AGENT: 'Ruby',
          CONTENT_TYPE: 'application/json',
          SERVER_NAME: 'localhost',
          QUERY_STRING: 'q=1',
        },
        parameters: { q: '1', a: 1 },
        json: { a: 1 },
        body: '{"a":1}',
        oauth: { oauth_token: '1' },
        request: { url: '/nowhere?q=1' },
      },
    ])
    await mock.clearBucket()
    t.strictSame([await mock.bucket(), await mock.history()], [[], []])
  })

  t.test('runtime pairs and fixtures lie over the files until a reset', async (t) => {
    const mock = await serve(t, FILES, emptyStore())
    t.equal(
      (await mock.control('GET', '/pairs/users/show.yaml')).text,
      'request:\n  path: /user\nresponse:\n  json:\n    name: One\n',
    )
    const pair = (path) => ({ request: { path }, response: { body: path } })
    t.strictSame((await mock.control('POST', '/pairs', { json: { name: 'a', ...pair('/a') } })).json.ids, ['a'])
    t.strictSame(
      (
        await mock.control(
          'POST',
          '/pairs',
          multipart({ file: { filename: 'b.json', content: JSON.stringify([pair('/b')]) } }),
        )
      ).json.ids,
      ['b.0'],
    )
    t.strictSame(
      (await mock.control('POST', '/pairs', form('request: { path: /c }\nresponse: { body: /c }'))).json.ids,
      ['runtime-3'],
    )
    for (const path of ['/a', '/b', '/c']) t.equal((await mock.send(path)).text, path)

    await mock.fixtures.put('people', { one: { name: 'Other' } })
    t.equal((await mock.send('/user')).json.name, 'Other', "a file's pair takes the runtime fixture")
    await mock.fixtures.delete()
    fits(t, await mock.health(), { ok: false, problems: [{ message: /no fixture "people"/ }] })
    await mock.control('POST', '/fixtures', { json: { 'crm/x': [1] } })
    t.strictSame(await mock.fixtures.list(), { 'crm.x': [1] })

    await mock.pairs.delete('echo')
    t.equal((await mock.send('/echo/1')).status, 404)
    await mock.pairs.delete()
    t.strictSame(await mock.pairs.list(), {})
    await mock.reset()
    t.strictSame(
      [Object.keys(await mock.pairs.list()), (await mock.send('/user')).json.name],
      [['echo', 'users/show'], 'One'],
    )
  })
})

t.test('a mistaken control call gets its cause, and changes nothing', async (t) => {
  const mock = await serve(t, FILES)
  await mock.send('/user')
  const calls = [
    ['PUT', '/state?a=1&a=2', {}, 400, 'not a list'],
    ['PUT', '/state', { json: [1] }, 400, 'should be a JSON object, not a list'],
    ['PUT', '/state', form('{"a":'), 400, 'invalid JSON'],
    ['PUT', '/state', { body: 'a=1' }, 400, 'a JSON object or a form'],
    ['GET', '/history?limt=1', {}, 400, 'did you mean "limit"?'],
    ['GET', '/history?since=x', {}, 400, '"since" should be a whole number'],
    ['DELETE', '/history?pair=echo', {}, 400, 'unknown key "pair"'],
    ['POST', '/reset', { json: { state: false } }, 400, 'unknown key "state"; none is expected'],
    ['POST', '/bucket/generate?write=maybe', {}, 400, 'should be true or false'],
    ['POST', '/verify', { json: { pair: 'echo', time: 1 } }, 400, 'did you mean "times"?'],
    ['POST', '/explain', { json: {} }, 400, '"url" is missing'],
    [
      'POST',
      '/pairs',
      { body: '- { name: ok, request: {}, response: {} }\n- { request: {}, respnse: {} }' },
      400,
      'body:2:18: error: unknown key "respnse"',
    ],
    ['POST', '/pairs', {}, 400, 'the body is empty'],
    ['POST', '/pairs', multipart({ other: 'x' }), 400, 'no field named "file"'],
    ['PUT', '/fixtures/x', { body: 'a: [' }, 400, 'invalid YAML'],
    ['GET', '/pairs/users/shw', {}, 404, 'did you mean "users/show"?'],
    ['DELETE', '/pairs/__proto__', {}, 404, 'there is no pair'],
    ['GET', '/pairs/%zz', {}, 400, 'decode'],
    ['GET', '/histroy', {}, 404, 'did you mean "/history"?'],
    ['POST', '/state', {}, 405, 'takes GET, PUT, DELETE'],
  ]
  for (const [method, path, request, status, cause] of calls) {
    const answer = await mock.control(method, path, request)
    fits(t, [answer.status, answer.json.error], [status, containing(cause)], `${method} ${path}`)
  }
  t.strictSame(
    [await mock.state.get(), Object.keys(await mock.pairs.list()), (await mock.history()).length],
    [{}, ['echo', 'users/show'], 1],
  )
})

t.test('the OpenAPI description holds for every route', async (t) => {
  const mock = await serveExample(t, { presets: { outage: { shop: 'down' } } })
  const description = (await mock.control('GET', '/openapi.json')).json
  const departures = conformance(description)
  const pair = { request: { path: '/x' }, response: {} }
  const { file, text, version } = (await mock.control('GET', '/sources/users/show')).json
  const bodies = {
    pairs: pair,
    fixtures: { a: 1 },
    state: { a: 1 },
    situation: { name: 'x' },
    explain: { url: '/users/1' },
    verify: { pair: 'users/show', times: 9 },
    layout: [pair],
    force: { pair: '*', status: 503 },
    clock: { advance: '1h' },
    load: (await mock.control('GET', '/save')).json,
    // The text is unchanged, so saving it leaves the example project as it is.
    drafts: { file, text, version },
    layouts: { one: [pair] },
  }
  const ids = { sources: 'users/show', pairs: 'users/show', fixtures: 'people', sandboxes: 'box', layouts: 'one' }
  for (const [template, operations] of Object.entries(description.paths)) {
    const [, resource] = /^\/_control\/(\w*)/.exec(template)
    const path = template
      .replace('{id}', ids[resource])
      .replace('{format}', 'json')
      .replace('{name}', resource === 'presets' ? 'outage' : 'x')
    for (const [method, { requestBody, responses }] of Object.entries(operations)) {
      await mock.reset()
      await Promise.all(['/users/1', '/usres/1', '/_sandbox/box/users/1'].map((url) => mock.send(url)))
      await mock.control('POST', '/layouts', { json: bodies.layouts })
      bodies.resend = { seq: (await mock.history())[0].seq }
      const [[type, { schema }]] = Object.entries(responses[200].content)
      const init = {
        method: method.toUpperCase(),
        headers: { 'content-type': 'application/json' },
        body: requestBody && JSON.stringify(bodies[resource]),
      }
      const answer = await fetch(mock.url + (resource === 'port' ? '/_sandbox/box' : '') + path, init)
      fits(t, [answer.status, answer.headers.get('content-type').split(';')[0]], [200, type], `${method} ${template}`)
      if (!schema.$ref) await answer.body.cancel()
      else t.strictSame(departures(schema.$ref, await answer.json()), [], schema.$ref)
    }
    for (const method of ['get', 'post', 'put', 'delete'].filter((other) => !operations[other])) {
      t.equal((await mock.send(path, { method })).status, 405, `${method} ${template} is neither described nor served`)
    }
  }
})
