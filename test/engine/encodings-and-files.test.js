import { symlinkSync, utimesSync } from 'node:fs'
import { brotliCompressSync, brotliDecompressSync, deflateSync, gunzipSync, gzipSync, inflateSync } from 'node:zlib'
import t from 'tap'
import { makeProject, pathIn } from '../support/project.js'
import { serve } from '../support/serve.js'

const CODINGS = {
  gzip: [gzipSync, gunzipSync],
  deflate: [deflateSync, inflateSync],
  br: [brotliCompressSync, brotliDecompressSync],
}

for (const [coding, [pack, unpack]] of Object.entries(CODINGS)) {
  t.test(`Content-Encoding: ${coding} is made true for each kind, and compressed bytes stay`, async (t) => {
    const packed = pack('{"a":1}')
    const kinds = {
      json: '{ a: 1 }',
      body: `'{"a":1}'`,
      base64: Buffer.from('{"a":1}').toString('base64'),
      file: 'plain.json',
      stream: `[{ data: '{"a"' }, { data: ':1}' }]`,
    }
    const pair = (path, kind, value) =>
      `- { request: { path: /${path} }, response: { headers: { Content-Encoding: ${coding} }, ${kind}: ${value} } }`
    const mock = await serve(t, {
      'files/plain.json': '{"a":1}',
      'files/packed': packed,
      'pairs/all.yaml': [
        ...Object.entries(kinds).map(([kind, value]) => pair(kind, kind, value)),
        pair('packed-file', 'file', 'packed'),
        pair('packed-bytes', 'base64', packed.toString('base64')),
      ].join('\n'),
    })
    for (const kind of Object.keys(kinds))
      t.equal(unpack((await mock.send(`/${kind}`)).bytes).toString(), '{"a":1}', kind)
    for (const path of ['/packed-file', '/packed-bytes']) t.strictSame((await mock.send(path)).bytes, packed, path)
    t.strictSame(await (await fetch(`${mock.url}/json`)).json(), { a: 1 })
    t.equal((await mock.history())[0].response.body, '{"a":1}')
  })
}

t.test('files of one size and time are not taken for each other', async (t) => {
  const mock = await serve(t, {
    'files/a.txt': 'aaa',
    'files/b.txt': 'bbb',
    'pairs/all.yaml': `
      - { request: { path: /named }, responses: { default: { file: a.txt }, b: { condition: which == :b, file: b.txt } } }
      - { request: { path: /templated }, response: { file: "{{state.which}}.txt" } }
      - { request: { path: /fixed }, response: { file: a.txt } }`,
  })
  for (const name of ['a', 'b']) utimesSync(pathIn(mock.dir, `files/${name}.txt`), 1e9, 1e9)
  for (const path of ['/named', '/templated']) {
    await mock.state.set({ which: 'a' })
    const { etag, 'last-modified': date } = (await mock.send(path)).headers
    t.equal((await mock.send(path, { headers: { 'if-none-match': etag, 'if-modified-since': date } })).status, 304)
    await mock.state.set({ which: 'b' })
    for (const headers of [
      { 'if-none-match': etag },
      { 'if-modified-since': date },
      { range: 'bytes=1-', 'if-range': date },
    ]) {
      const { status, text } = await mock.send(path, { headers })
      t.strictSame([status, text], [200, 'bbb'], `${path} ${Object.keys(headers)}`)
    }
  }
  t.equal((await mock.send('/fixed', { headers: { 'if-modified-since': new Date(1e12).toUTCString() } })).status, 304)
})

t.test('request data cannot leave the folder that is written before it', async (t) => {
  const mock = await serve(t, {
    'files/public/a.json': '1',
    'files/public/deep/c.json': '3',
    'files/public/.env': 'secret',
    'files/public/.git/x.json': 'secret',
    'files/private/b.json': 'secret',
    'files/.well-known/keys': 'keys',
    'pairs/all.yaml': `
      - { request: { path: /json/:n }, response: { file: "public/{{request.params.n}}.json" } }
      - { request: { path: /any }, response: { file: "public/{{request.query.n}}" } }
      - { request: { path: /known/:n }, response: { file: ".well-known/{{request.params.n}}" } }`,
  })
  const link = (target, name) => symlinkSync(target, pathIn(mock.dir, `files/public/${name}`))
  link('../private/b.json', 'out.json')
  link(makeProject(t, { 'd.json': 'secret' }), 'away')
  link('.env', 'env.json')
  link('a.json', 'alias.json')
  for (const path of [
    '/json/..%2Fprivate%2Fb',
    '/any?n=.env',
    '/any?n=deep/../.env',
    '/json/.git%2Fx',
    '/json/out',
    '/json/away%2Fd',
    '/json/env',
    '/any?n=a%00',
  ])
    t.equal((await mock.send(path)).status, 404, path)
  const served = { '/json/a': '1', '/json/deep%2Fc': '3', '/json/alias': '1', '/known/keys': 'keys' }
  for (const [path, text] of Object.entries(served)) t.equal((await mock.send(path)).text, text, path)
})

t.test('history gives big numbers exactly on request', async (t) => {
  const mock = await serve(t, { 'pairs/a.yaml': '{ request: { path: /a }, response: {} }' })
  for (const padding of ['', 'x'.repeat(20_000)]) {
    const body = `{"id":9007199254740993,\n"price":10.50,"pi":3.14159265358979323846,"n":1,"padding":"${padding}"}`
    await mock.reset()
    for (const path of ['/a?n=0&q=1', '/b'])
      await mock.send(path, { body, headers: { 'content-type': 'application/json' } })
    const exact = { id: 9007199254740993n, price: 10.5, pi: '3.14159265358979323846', n: 1, padding }
    const [{ request }] = await mock.history({ exactNumbers: true })
    t.strictSame([request.json, request.parameters], [exact, { ...exact, q: '1' }])
    t.strictSame((await mock.bucket({ exactNumbers: true }))[0].json, exact)
    t.equal((await mock.history())[0].request.json.id, 2 ** 53)
  }
})
