import { runInNewContext } from 'node:vm'
import t from 'tap'
import { fits } from '../support/fits.js'
import { serve } from '../support/serve.js'

t.test('jsonp wraps JSON of any kind of response in a call', async (t) => {
  const mock = await serve(t, {
    'files/a.json': '{"from":"é"}',
    'data/users.yaml': '[{ id: 1 }]',
    'pairs/a.yaml': `
      - name: inline
        request: { path: /inline }
        response: { json: { a: "é\\u2028" }, jsonp: callback, transitions: { seen: "{{add state.seen 1}}" } }
      - { name: file, request: { path: /file }, response: { file: a.json, jsonp: callback } }
      - { name: users, request: { path: /users }, response: { resource: { from: users }, jsonp: callback } }
      - { name: gzip, request: { path: /gzip }, response: { json: 1, headers: { Content-Encoding: gzip }, jsonp: f } }
      - { name: text, request: { path: /text }, response: { body: plain, jsonp: callback } }`,
  })
  for (const [path, value] of Object.entries({ inline: { a: 'é\u2028' }, file: { from: 'é' }, users: [{ id: 1 }] })) {
    const { text, headers } = await mock.send(`/${path}?callback=app.calls[0]`)
    t.equal(runInNewContext(text, { app: { calls: [JSON.stringify] } }), JSON.stringify(value))
    t.equal(headers['content-type'], 'text/javascript; charset=utf-8')
    t.strictSame((await mock.send(`/${path}`)).json, value)
  }
  t.equal(await (await fetch(`${mock.url}/gzip?f=show`)).text(), 'show(1)')
  t.equal((await mock.send('/text?callback=f')).text, 'plain')
  for (const query of ['f(1)//', '%3Cb%3E', 'a&callback=b', '1a', 'f%0A', 'a'.repeat(200)])
    fits(t, await mock.send(`/inline?callback=${query}`), { status: 400, text: /one function name/ })
  t.strictSame(await mock.state.get(), { seen: 2 })
})
