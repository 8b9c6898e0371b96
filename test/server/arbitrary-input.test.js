import { Agent } from 'node:http'
import fc from 'fast-check'
import t from 'tap'
import { serveBinary } from '../support/binary.js'
import { sendRaw } from '../support/http.js'
import { makeProject, ROOT, writeFiles } from '../support/project.js'

const check = (property, numRuns) =>
  fc.assert(property, {
    seed: Number(process.env.SEED ?? 20260101),
    numRuns: numRuns * Number(process.env.RUNS ?? 1),
    endOnFailure: true,
  })
const pick = fc.constantFrom
const odd = fc.oneof(
  pick(
    '__proto__',
    'constructor',
    '',
    '1',
    '-1',
    '1e999',
    '%',
    '%00',
    '..',
    '*',
    '{{uuid}}',
    'a[b]',
    'a[]',
    'users/show',
    'id-1',
    '\ud800',
  ),
  fc.string({ maxLength: 6 }),
  fc.string({ unit: 'binary', maxLength: 3 }),
)
const wellFormed = odd.map((text) => text.toWellFormed())
const inUrl = fc.oneof(wellFormed.map(encodeURIComponent), pick('%', '%zz', '%ff', '[', '{a}'))
const headerText = odd.map((text) => text.replace(/[^\x20-\x7e\x80-\xff]/g, ''))
const query = (names) =>
  fc.array(fc.tuple(names, inUrl), { maxLength: 3 }).map((fields) => fields.map((field) => field.join('=')).join('&'))
const mapOf = (key, value) => fc.dictionary(key, value, { maxKeys: 4 })

// Keys and values of the pair format in any arrangement. Those that wait or call out are left out.
const KEYS =
  'name priority scope method path params query parameters headers cookies json body files oauth imports as only except render condition continue inherit status base64 template file transitions resource from key default x-a $regex $not $oneOf $contains $exact $gt $present $length'.split(
    ' ',
  )
const WORDS = [
  '/',
  '/:id',
  '/a/*',
  'GET',
  'json',
  'json.@',
  'headers',
  'people.users',
  'people.users.0',
  'people',
  'a == :b',
  'request.json.a > 1',
  '{{request.json}}',
  '{{request.query.a}}',
  '{{#each request.json}}{{this}}{{/each}}',
  '{{add state.n request.query.a}}',
  '{{now request.query.a request.query.a}}',
  '{{> page}}',
  '{{',
  '(',
  'page',
  200,
  204,
  1.5,
  -1,
  true,
  null,
]
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    { arbitrary: pick(...WORDS), weight: 4 },
    odd,
    fc.array(tie('value'), { maxLength: 2 }),
    mapOf(fc.oneof(pick(...KEYS), odd), tie('value')),
  ),
}))
const some = (keys) =>
  fc.dictionary(
    pick(...keys.split(' ')),
    fc.oneof(
      value,
      mapOf(odd, value),
      fc.array(fc.record({ path: pick('people.users', 'people.users.0'), as: value }), { maxLength: 2 }),
    ),
    { maxKeys: 2 },
  )
const response = some(
  'condition continue inherit render imports status headers json body base64 template file transitions resource',
)
const pair = fc.oneof(
  value,
  fc.record({ request: some('method path params query parameters headers json body imports'), response }),
  fc.record(
    { scope: pick(...WORDS), request: fc.constant({}), responses: mapOf(fc.oneof(pick('default'), odd), response) },
    { requiredKeys: ['request', 'responses'] },
  ),
)

const body = fc.oneof(
  fc.constant(undefined),
  value.map(JSON.stringify),
  query(inUrl),
  fc.uint8Array({ maxLength: 20 }).map(Buffer.from),
)
const headers = fc.record(
  {
    'content-type': fc.oneof(
      pick(
        'application/json',
        'application/json',
        'application/x-www-form-urlencoded',
        'multipart/form-data',
        'multipart/form-data; boundary=a',
        'text/plain; charset=utf-16',
        'application/json; charset=constructor',
      ),
      headerText,
    ),
    origin: pick('http://localhost:1'),
    cookie: headerText,
    range: fc.oneof(pick('bytes=0-', 'bytes=9-1', 'bytes=-0'), headerText),
    authorization: headerText.map((text) => `OAuth ${text}`),
  },
  { requiredKeys: ['content-type'] },
)
const requestTo = (paths, names, methods) =>
  fc.record({
    method: pick(...methods),
    start: pick(...paths),
    rest: fc.oneof(
      pick(''),
      pick(''),
      inUrl.map((text) => `/${text}`),
    ),
    query: query(names),
    headers,
    body,
  })

/** Fails on any 5xx that does not name its pair. Gives the status. */
async function attempt(server, agent, { start, rest, query, ...request }) {
  const { status, text } = await server.send(`${start}${rest}?${query}`, { ...request, agent })
  if (status === 500 && request.method !== 'HEAD' && !/^(\{"error":")?the pair \\?".*" failed: /s.test(text))
    throw new Error(text)
  // A fault in mockctl itself must not hide behind a pair's name.
  if (status >= 400 && /is not a function|Cannot read propert|Cannot convert|is not iterable/.test(text))
    throw new Error(text)
  return status
}

async function start(t, dir) {
  const agent = new Agent({ keepAlive: true })
  t.teardown(() => agent.destroy())
  const server = await serveBinary(t, [dir, '--quiet', '--no-watch'])
  const statuses = new Set()
  return { server, statuses, attempt: async (request) => void statuses.add(await attempt(server, agent, request)) }
}

t.test('arbitrary requests', async (t) => {
  const { server, statuses, attempt } = await start(t, ROOT)
  const paths = [
    '',
    '/users',
    '/login',
    '/products',
    '/carts/1/payment',
    '/reports/sales',
    '/office/v2/workplace',
    '/_sandbox',
  ].map((path) => path || '/')
  await check(
    fc.asyncProperty(
      requestTo(paths, fc.oneof(pick('id', 'sort', 'page', 'limit'), inUrl), [
        'GET',
        'POST',
        'PUT',
        'PATCH',
        'DELETE',
        'HEAD',
        'OPTIONS',
      ]),
      attempt,
    ),
    600,
  )
  await check(
    fc.asyncProperty(
      fc.uint8Array({ minLength: 1 }),
      async (bytes) =>
        void (await sendRaw(server.url, Buffer.concat([bytes, Buffer.from('\0\r\n\r\n')])).catch(() => {})),
    ),
    40,
  )
  t.strictSame(
    [200, 201, 400, 404, 500].filter((status) => statuses.has(status)),
    [200, 201, 400, 404],
  )
  for (const path of ['/history', '/bucket']) t.ok((await server.control('GET', path)).json.length > 50, path)
  t.equal((await server.control('POST', '/bucket/generate')).status, 200)
})

const PROJECT = {
  'data/people.yaml': 'users: [{ id: 1, name: One }]',
  'templates/page.hbs': '{{request.path}}',
  'files/page': 'page',
}

t.test('arbitrary control calls', async (t) => {
  const { server, statuses, attempt } = await start(
    t,
    makeProject(t, { ...PROJECT, 'pairs/users/show.yaml': 'request: {}\nresponse: {}' }),
  )
  const { paths } = (await server.control('GET', '/openapi.json')).json
  const routes = Object.keys(paths)
    .filter((path) => !path.endsWith('events'))
    .map((path) => path.replace(/\{format\}/, 'json').replace(/\{\w+\}/, 'people'))
  const fields = pick(
    'pair',
    'since',
    'limit',
    'url',
    'method',
    'headers',
    'request',
    'response',
    'times',
    'name',
    'seq',
    'id',
    'json',
    'body',
  )
  const calls = fc.tuple(
    requestTo(routes, fields, ['GET', 'POST', 'PUT', 'DELETE']),
    fc.boolean(),
    fc.oneof(mapOf(fields, value), pair),
  )
  await check(
    fc.asyncProperty(calls, ([request, isJson, json]) =>
      attempt(isJson ? { ...request, query: '', rest: '', headers: {}, json } : request),
    ),
    1200,
  )
  t.strictSame(
    [200, 400, 404, 405, 500].filter((status) => statuses.has(status)),
    [200, 400, 404, 405],
  )
})

t.test('arbitrary pair files', async (t) => {
  const dir = makeProject(t, PROJECT)
  const { server, attempt } = await start(t, dir)
  let loaded = 0
  const damaged = fc
    .tuple(pair, fc.nat(80), odd)
    .map(([written, at, text]) => JSON.stringify(written).slice(0, at) + text)
  const file = fc.oneof({ arbitrary: pair.map(JSON.stringify), weight: 5 }, damaged)
  await check(
    fc.asyncProperty(file, requestTo(['/', '/a'], pick('a'), ['GET', 'POST']), async (text, request) => {
      writeFiles(dir, { 'pairs/any.yaml': text })
      const { status, json } = await server.control('POST', '/reload')
      if (status !== 200) throw new Error(json.error)
      const { problems } = json
      if (
        problems.some(
          ({ line, column, message }) =>
            !(line >= 1 && column >= 1) || /is not a function|Cannot read propert/.test(message),
        )
      )
        throw new Error(JSON.stringify(problems))
      if (problems.length === 0) loaded++
      await attempt(request)
      for (const path of ['/catalog', '/state/known', '/pairs', '/history?limit=1']) {
        if ((await server.control('GET', path)).status !== 200) throw new Error(path)
      }
    }),
    400,
  )
  t.ok(loaded > 20, `${loaded} files loaded`)
})
