import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import t from 'tap'
import { makeProject } from '../support/project.js'
import { serve } from '../support/serve.js'
import { upstream } from '../support/upstream.js'

const JSON_TYPE = { 'Content-Type': 'application/json' }
const TOKEN = 'Zq8vLx2Tn5Rk7Wd4Yb9M'

/** The name and content of every file and folder, in lower case and without separators. */
function everythingIn(dir) {
  const entries = readdirSync(dir, { recursive: true, withFileTypes: true })
  const texts = entries.map((entry) => {
    const path = join(entry.parentPath, entry.name)
    return path + (entry.isFile() ? readFileSync(path, 'latin1') : '')
  })
  return texts.join('\n').toLowerCase().replace(/[-\0]/g, '')
}

const replayOf = (t, { dir }) => serve(t, {}, { dir })

t.test('with recordAll, every call goes upstream and answers replay in order', async (t) => {
  let count = 0
  const up = await upstream(t, ({ method }, response) => response.end(String(method === 'POST' ? ++count : count)))
  const run = async (mock) => {
    const answers = []
    for (const method of ['GET', 'POST', 'GET', 'POST', 'GET', 'GET'])
      answers.push((await mock.send('/count', { method })).text)
    return answers.join(' ')
  }
  const files = { 'pairs/own.yaml': 'request: { method: GET, path: /count }\nresponse: { body: own }' }
  const mock = await serve(t, files, { proxy: up.url, recordAll: true })
  t.equal(await run(mock), '0 1 1 2 2 2')
  t.equal(up.seen.length, 6)
  const replay = await replayOf(t, mock)
  t.equal(await run(replay), '0 1 1 2 2 2')
  await replay.reset()
  t.equal((await replay.send('/count')).text, '0')
})

t.test('calls get a pair each where the answer varies by a header or the host', async (t) => {
  const up = await upstream(t, ({ url, headers }, response) => {
    const type = headers.accept === 'text/csv' ? 'text/csv' : 'application/json'
    const vary = { '/vary': { Vary: 'Accept, Accept-Encoding' }, '/language': { Vary: 'Accept-Language' } }[url]
    response.writeHead(200, { 'Content-Type': type, ...vary }).end(String(up.seen.length))
  })
  const calls = [
    ...['/vary', '/silent'].flatMap((path) => ['application/json', 'text/csv'].map((accept) => [path, { accept }])),
    ...['de', 'fr'].map((language) => ['/language', { 'accept-language': language }]),
    ...['pay.test', 'mail.test'].map((host) => ['/status', { host }]),
  ]
  const run = async (mock) => {
    const answers = []
    for (const [path, headers] of calls) answers.push((await mock.send(path, { headers })).text)
    return answers.join('')
  }
  const mock = await serve(t, {}, { proxy: up.url, record: true })
  t.equal(await run(mock), '12345678')
  t.equal(await run(mock), '12345678')
  t.equal(await run(await replayOf(t, mock)), '12345678')
})

t.test('what a client picks afresh does not count', async (t) => {
  const up = await upstream(t, ({ url }, response, body) =>
    response
      .writeHead(200, JSON_TYPE)
      .end(url === '/rpc' ? `{"jsonrpc":"2.0","id":${JSON.parse(body).id},"result":5}` : '1'),
  )
  const run = async (mock, id) => {
    const json = { item: 'tea', idempotency_key: crypto.randomUUID(), sent: new Date(Date.now() + id).toISOString() }
    return [
      (await mock.send(`/list?page=1&_=${Date.now() + id}&nonce=${id}`)).json,
      (await mock.send('/orders', { json, headers: { 'x-request-id': String(id) } })).json,
      (await mock.send('/rpc', { json: { jsonrpc: '2.0', id, method: 'sum' } })).json,
    ]
  }
  const mock = await serve(t, {}, { proxy: up.url, record: true })
  await run(mock, 1)
  const replay = await replayOf(t, mock)
  t.strictSame(await run(replay, 2), [1, 1, { jsonrpc: '2.0', id: 2, result: 5 }])
  t.equal((await replay.send('/list?page=2&_=1&nonce=1')).status, 404)
})

t.test('an answer that repeats such a value gives back the new one', async (t) => {
  const up = await upstream(t, ({ url, headers }, response) => {
    const state = new URL(url, 'http://localhost').searchParams.get('state')
    response.writeHead(302, { ...JSON_TYPE, Location: `/back?state=${state}` })
    response.end(`{ "request": "${headers['x-request-id']}" }`)
  })
  const mock = await serve(t, {}, { proxy: up.url, record: true })
  for (const id of ['6f1c2d3e-aaaa-4bbb-8ccc-000000000001', '7a2b3c4d-dddd-4eee-9fff-000000000002']) {
    const { headers, text } = await mock.send(`/authorize?state=s${id}`, { headers: { 'x-request-id': id } })
    t.strictSame([headers.location, text], [`/back?state=s${id}`, `{ "request": "${id}" }`])
  }
  t.equal(up.seen.length, 1)
})

t.test('a secret is masked in every format, and the syntax stays', async (t) => {
  const json = 'application/json'
  const cases = [
    [json, '{"url":"/d/@","token":"@"}'],
    [json, '{"token":"@","url":"/d/@"}'],
    [`${json}; charset=ISO-8859-1`, '{"é":1,"password":"@"}', 'latin1'],
    [`${json}; charset=utf-16le`, '{"é":1,"password":"@"}', 'utf16le'],
    [json, '{"inner":"{\\"secret\\":\\"@\\"}"}'],
    [json, '{"xml":"<a><Password>@</Password></a>"}'],
    [json, '[{"value":"@","name":"api_key"}]'],
    ['text/xml', '<a token="@"><![CDATA[{"b":"@"}]]></a>'],
    ['text/html', '<input value="@" name="csrf_token"><a href="/x?a=1&amp;token=@">b</a>'],
    ['text/javascript', 'if(a&&token==b)f();var apiKey="@"'],
    ['text/plain', 'if(a&&token==b)f()'],
    ['application/x-www-form-urlencoded', 'scope=a&access_token=@&b=1'],
    ['text/csv', 'name,password\nada,@\n'],
    ['application/yaml', 'user: ada\npassword: @\n'],
    ['application/yaml', 'a: { password: @, b: 1 } # was @\n'],
    [json, '{"token":{"id":"@"},"tokens":["@"],"headers":[["x-api-key","@"]]}'],
    [json, "{'token': '@'}"],
    ['text/xml', '<?xml version="1.0"?><a><!-- @ --><key>password</key><string>@</string></a>'],
    ['text/xml', '<p><value>@</value><name>secret</name></p>'],
    ['text/javascript', 'done({"password":"@"});'],
    ['text/plain', 'refused: token=@ has expired'],
    ['text/plain', 'a=1\ntoken=getToken()\n'],
    ['application/yaml', 'shop_auth: [write:pets]\nscopes: { write:pets: a }\n'],
    ['application/yaml', `password: @\na: ${'['.repeat(20_000)}`],
    ['text/event-stream', 'data: {"token":"@"}\n\n'],
  ]
  const bytesOf = ([, text, charset], value) => Buffer.from(text.replaceAll('@', value), charset)
  const up = await upstream(t, ({ url }, response) => {
    const index = Number(url.slice(1))
    response.writeHead(200, { 'Content-Type': cases[index][0] }).end(bytesOf(cases[index], `${index}${TOKEN}`))
  })
  const mock = await serve(t, {}, { proxy: up.url, record: true })
  for (const [index, each] of cases.entries()) {
    await mock.send(`/${index}`)
    t.strictSame((await mock.send(`/${index}`)).bytes, bytesOf(each, 'REDACTED'), each[1].slice(0, 80))
  }
  t.notMatch(everythingIn(mock.dir), TOKEN.toLowerCase())
})

t.test('a secret is in no name, comment or log line, even if it shows itself later', async (t) => {
  const dir = makeProject(t)
  const up = await upstream(t, ({ url }, response) => response.writeHead(200, JSON_TYPE).end(JSON.stringify({ url })))
  const [early, late, nested] = ['A', 'B', 'C'].map((letter) => letter + TOKEN)
  const calls = [
    [`/tokens/${early}`, { headers: { authorization: `Bearer ${early}` } }],
    [`/files/${late}?copy=${late}`],
    ['/me', { headers: { 'x-api-key': late } }],
    ['/hooks', { json: { callback: `/h?token=${nested}` } }],
  ]
  const mock = await serve(t, {}, { dir, proxy: up.url, record: true, logFile: join(dir, 'mock.log') })
  for (const call of [...calls, ...calls]) await mock.send(...call)
  await mock.close()
  t.equal(up.seen.length, calls.length)
  t.match(readFileSync(join(dir, 'mock.log'), 'utf8'), '200 GET /files/REDACTED?copy=REDACTED')
  t.notMatch(everythingIn(dir), TOKEN.toLowerCase())
  const replay = await replayOf(t, mock)
  for (const call of calls) t.equal((await replay.send(...call)).status, 200, call[0])
  t.equal((await replay.send('/tokens/new')).status, 404)
})

t.test('a secret that only its shape or its wrapping gives away is masked', async (t) => {
  const base64 = (bytes, alphabet = 'base64') => Buffer.from(bytes).toString(alphabet)
  const jwt = (signature) =>
    `${base64('{"alg":"HS256"}', 'base64url')}.${base64('{"sub":"1"}', 'base64url')}.${signature}`
  const login = (secret) => `{"user":"ada","password":"${secret}"}`
  const script = 'text/javascript'
  // Each has a type, the body around a secret, and perhaps what it is once masked.
  const cases = [
    ['text/plain', (secret) => `you are ${jwt(secret)} now`, 'you are REDACTED now'],
    ['text/plain', (secret) => `send Bearer ${secret} with it`],
    ['text/plain', (secret) => `-----BEGIN EC PRIVATE KEY-----\n${secret}\n-----END EC PRIVATE KEY-----\n`],
    ['application/json', (secret) => `{"pem":"-----BEGIN PRIVATE KEY-----\\n${secret}\\n-----END PRIVATE KEY-----"}`],
    ['application/json', (secret) => `{"database":"postgres://ada:${secret}@db/shop"}`],
    ['application/json', (secret) => `{"blob":"${base64(login(secret))}"}`],
    ['application/json', (secret) => `{"blob":"${base64(gzipSync(login(secret)))}"}`],
    ['text/plain', (secret) => base64(`${login(secret)}\n`)],
    ['text/plain', (secret) => `a=1&blob=${encodeURIComponent(base64(login(secret)))}`],
    ['application/gzip', (secret) => gzipSync(login(secret))],
    [
      'application/yaml',
      (secret) => `database: redis://:${secret}@db\nempty:\nsecure: true\n`,
      'database: "redis://:REDACTED@db"\nempty:\nsecure: true\n',
    ],
    [script, (secret) => `fetch(\`/a?token=${secret}&page=\${page}\`, {credentials: "same-origin"})`],
    [script, (secret) => `say('it\\'s at /a?token=${secret}'); show("<\\/script> /a?token=${secret}")`],
    ['text/html', (secret) => `<script>const session = {accessToken: "${secret}"}</script>`],
  ]
  const up = await upstream(t, ({ url }, response) => {
    const [type, around] = cases[url.slice(1)]
    response.writeHead(200, { 'Content-Type': type }).end(around(url.slice(1) + TOKEN))
  })
  const mock = await serve(t, {}, { proxy: up.url, record: true })
  for (const [index, [, around, masked = around('REDACTED')]] of cases.entries()) {
    await mock.send(`/${index}`)
    t.equal((await mock.send(`/${index}`)).bytes.toString('latin1'), masked.toString('latin1'), String(around))
  }
  t.notMatch(everythingIn(mock.dir), TOKEN.toLowerCase())
})

t.test('what a credential wraps is masked where an answer repeats it', async (t) => {
  const basic = (text) => `Basic ${Buffer.from(text).toString('base64')}`
  const cases = [
    (secret) => basic(`ada:${secret}`),
    (secret) => basic(`${secret}:`),
    (secret) => basic(`${secret}:x-oauth-basic`),
    (secret) => `Digest username="ada", response="${secret}"`,
    (secret) => `OAuth oauth_version="1.0", oauth_token="${secret}"`,
  ]
  const up = await upstream(t, ({ url }, response) => {
    const [, index, binary] = url.split('/')
    response.end(binary ? `\x01\x15${index}${TOKEN}\x02` : `ada sent ${index}${TOKEN}`)
  })
  const mock = await serve(t, {}, { proxy: up.url, record: true })
  for (const [index, header] of cases.entries()) {
    await mock.send(`/${index}`, { headers: { authorization: header(index + TOKEN) } })
    t.equal((await mock.send(`/${index}`)).text, 'ada sent REDACTED', String(header))
  }
  await mock.send('/0/binary')
  t.equal((await mock.send('/0/binary')).text, '\x01\x15REDACTEDREDACTEDREDAC\x02', 'a binary field keeps its length')
  t.notMatch(everythingIn(mock.dir), TOKEN.toLowerCase())
})

t.test('a request with a secret inside a text replays with any other, and a refusal only without one', async (t) => {
  const up = await upstream(t, ({ url, headers }, response) =>
    response.writeHead(url === '/me' && !headers.authorization ? 401 : 200).end(String(up.seen.length)),
  )
  const callsWith = (secret) => [
    ['/me'],
    ['/me', { headers: { authorization: `Bearer ${secret}` } }],
    [`/bot${secret}/send`],
    ...['list', 'count'].flatMap((action) => [
      [
        '/xml',
        { body: `<${action}><password>${secret}</password></${action}>`, headers: { 'content-type': 'text/xml' } },
      ],
      ['/packed', { body: `${action} ${btoa(`{"password":"${secret}"}`)}` }],
    ]),
  ]
  const answers = async (mock, secret) => {
    const texts = []
    for (const call of callsWith(secret)) texts.push((await mock.send(...call)).text)
    return texts.join()
  }
  const mock = await serve(t, {}, { proxy: up.url, record: true })
  t.equal(await answers(mock, TOKEN), '1,2,3,4,5,6,7')
  t.notMatch(everythingIn(mock.dir), TOKEN.toLowerCase())
  const replay = await replayOf(t, mock)
  for (const secret of [TOKEN, 'another-1-of-other-length'])
    t.equal(await answers(replay, secret), '1,2,3,4,5,6,7', secret)
})
