import { createParser } from 'eventsource-parser'
import t from 'tap'
import { answering, serveDescribed } from '../../support/described.js'

const text = { type: 'string' }
const list = { type: 'array', items: { const: 1 } }
const object = (properties, required = []) => ({ type: 'object', properties, required })
const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const numbered = (cases) => Object.fromEntries(cases.map(([media], index) => [`/${index}`, { get: answering(media) }]))

async function assertBodies(t, cases) {
  const mock = await serveDescribed(t, { paths: numbered(cases) })
  for (const [index, [media, expected]] of cases.entries())
    t.strictSame((await mock.send(`/${index}`)).json, expected, JSON.stringify(media))
}

function eventsIn({ text }) {
  const events = []
  const onEvent = ({ event, data }) => events.push([event, data.startsWith('{') ? JSON.parse(data) : data])
  createParser({ onEvent }).feed(text)
  return events
}

t.test('every page is the last', (t) =>
  assertBodies(t, [
    [
      { schema: object({ data: list, has_more: { type: 'boolean' }, next_cursor: { type: ['string', 'null'] } }) },
      { data: [1], has_more: false, next_cursor: null },
    ],
    [{ schema: object({ items: list, nextPageToken: text }) }, { items: [1] }],
    [{ schema: object({ items: list, cursor: text }, ['cursor']) }, { items: [1], cursor: '' }],
    [{ schema: object({ value: list, '@odata.nextLink': text }) }, { value: [1] }],
    [
      { example: { rows: [1], isLast: false, links: { next: '/rows?page=2' }, meta: { page: 1, total_pages: 9 } } },
      { rows: [1], isLast: true, links: { next: null }, meta: { page: 1, total_pages: 1 } },
    ],
    [{ example: { next: 'Tuesday', more: true } }, { next: 'Tuesday', more: true }],
    [{ example: [{ after: 'abc', done: false }] }, [{ after: 'abc', done: false }]],
  ]),
)

t.test('a list that cannot say where it ends is followed by an empty page', async (t) => {
  const parameters = ['page', 'after'].map((name) => ({ name, in: 'query' }))
  const mock = await serveDescribed(t, { paths: { '/a': { get: answering({ schema: list }, { parameters }) } } })
  for (const [query, expected] of Object.entries({
    '': [1],
    'page=1': [1],
    'page=2': [],
    'page=10': [],
    'after=x': [],
  }))
    t.strictSame((await mock.send(`/a?${query}`)).json, expected, query)
})

t.test('made-up values suit their format, or else their name', (t) =>
  assertBodies(t, [
    [{ schema: { ...text, format: 'decimal' } }, '10.5'],
    [{ schema: { ...text, format: 'int64' } }, '1'],
    [
      {
        schema: object({
          contactEmail: text,
          createdAt: text,
          created: { type: 'integer' },
          deleted: { type: 'boolean' },
        }),
      },
      { contactEmail: 'user1@example.com', createdAt: '2024-01-31T12:00:00Z', created: 1706702400, deleted: false },
    ],
    [{ schema: object({ email: { ...text, maxLength: 3 } }) }, { email: 'str' }],
    [{ schema: object({ status: { enum: ['queued', 'failed', 'completed'] }, error: text }) }, { status: 'completed' }],
  ]),
)

t.test('no answer leads away from the mock, or back to itself', async (t) => {
  const api = 'https://api.shop.example'
  const redirect = (header) => ({ get: { responses: { 302: { headers: { Location: header } } } } })
  const Link = { example: `<${api}/a?page=2>; rel="next", <${api}/a?page=1>; rel="first", <${api}/a?page=5>; rel=last` }
  const example = { url: `${api}/a/é`, other: `${api}.org/a`, note: '{{kept}}' }
  const headers = { Link, 'X-Next-Page': { example: 2 } }
  const mock = await serveDescribed(t, {
    servers: [{ url: api }],
    paths: {
      '/a': { get: { responses: { 200: { headers, content: { 'application/json': { example } } } } } },
      '/away': redirect({ example: 'https://cdn.example/file.zip' }),
      '/round/{id}': redirect({ example: `${api}/round/2` }),
      '/unsaid/{id}': redirect({ schema: text }),
      '/moved': redirect({ example: `${api}/a` }),
    },
  })
  const answer = await mock.send('/_sandbox/s/a')
  t.equal(answer.headers.link, `<${mock.url}/_sandbox/s/a?page=1>; rel="first"`)
  t.equal(answer.headers['x-next-page'], undefined)
  t.strictSame(answer.json, { ...example, url: `${mock.url}/_sandbox/s/a/é` })
  for (const path of ['/away', '/round/1', '/unsaid/1'])
    t.equal((await mock.send(path)).headers.location, `${mock.url}/_redirected`, path)
  t.equal((await mock.send('/_redirected')).status, 200)
  t.equal((await mock.send('/moved')).headers.location, `${mock.url}/a`)
  const quoting = await mock.send('/a', { headers: { host: 'a"b' } })
  t.notMatch(quoting.json.url, '"', 'the address cannot end the string')
})

t.test('a stream is sent as events, when the request asks for it', async (t) => {
  const index = { type: 'integer' }
  const event = (type, fields) => object({ type: { const: type }, ...fields })
  const streaming = (media) => ({
    post: { responses: { 200: { content: { 'text/event-stream': media, 'application/json': { example: 'whole' } } } } },
  })
  const stream = { type: 'boolean', description: 'Sends server-sent events, and then data: [DONE]' }
  const requestBody = { content: { 'application/json': { schema: object({ stream }) } } }
  const mock = await serveDescribed(t, {
    paths: {
      '/chunks': streaming({ schema: object({ n: index }) }),
      '/story': streaming({ schema: ref('JobEvent') }),
      '/written': streaming({ example: 'event: a\ndata: {"n":1}\n\ndata: two\ndata: lines\n\n' }),
      '/unlisted': { post: answering({ schema: ref('Job') }, { requestBody }) },
    },
    components: {
      schemas: {
        Job: object({ output: list }),
        JobEvent: {
          anyOf: [
            event('job.completed', { job: ref('Job') }),
            event('error'),
            event('part.done', { index }),
            event('part.delta', { index }),
            event('part.added', { index }),
            event('job.created', { job: ref('Job') }),
          ],
        },
      },
    },
  })
  const post = (path, json, accept = 'application/json') => mock.send(path, { json, headers: { accept } })
  t.equal((await post('/chunks', { stream: false }, '*/*')).json, 'whole')
  const chunks = [
    [undefined, { n: 1 }],
    [undefined, '[DONE]'],
  ]
  t.strictSame(eventsIn(await post('/chunks', { stream: true })), chunks)
  t.strictSame(eventsIn(await post('/chunks', {}, 'text/event-stream')), chunks)
  t.strictSame(eventsIn(await post('/written?stream=true', {})), [
    ['a', { n: 1 }],
    [undefined, 'two\nlines'],
  ])
  for (const path of ['/story', '/unlisted']) {
    const events = eventsIn(await post(path, { stream: true }))
    t.strictSame(
      events.map(([name]) => name),
      ['job.created', 'part.added', 'part.delta', 'part.done', 'job.completed'],
    )
    t.strictSame([events[0][1].job, events[4][1].job], [{ output: [] }, { output: [1] }])
  }
})

t.test('vectors come as base64 when they are asked for so', async (t) => {
  const parameters = [{ name: 'encoding_format', in: 'query', schema: { enum: ['float', 'base64'] } }]
  const mock = await serveDescribed(t, {
    paths: { '/e': { get: answering({ example: { v: [0.5] } }, { parameters }) } },
  })
  t.equal(Buffer.from((await mock.send('/e?encoding_format=base64')).json.v, 'base64').readFloatLE(), 0.5)
  t.strictSame((await mock.send('/e')).json, { v: [0.5] })
})

t.test('Accept is negotiated', async (t) => {
  const offering = (content) => ({ get: { responses: { 200: { content } } } })
  const mock = await serveDescribed(t, {
    paths: {
      '/both': offering({ 'application/xml': { example: '<a/>' }, 'application/json': { example: 1 } }),
      '/text': offering({ 'text/plain': { example: 'a' } }),
      '/pdf': offering({ 'application/pdf': { schema: { type: 'string', format: 'binary' } } }),
      '/errors': { get: { responses: { 405: {}, 500: {} } } },
    },
  })
  for (const [path, accept, expected] of [
    ['/both', 'application/xml, application/json', 'application/xml'],
    ['/both', 'application/xml;q=0.5, application/json', 'application/json'],
    ['/both', 'application/json;q=0, */*', 'application/xml'],
    ['/both', 'application/*', 'application/json'],
    ['/both', 'application/vnd.shop.v3+json', 'application/json'],
    ['/both', 'text/csv', 406],
    ['/text', 'application/json', 406],
    ['/text', 'application/vnd.shop.v3+json', 'text/plain'],
    ['/pdf', 'application/json', 'application/pdf'],
  ]) {
    const { status, headers } = await mock.send(path, { headers: { accept } })
    t.equal(status === 200 ? headers['content-type'] : status, expected, `${path} ${accept}`)
  }
  const { status, text } = await mock.send('/errors')
  t.strictSame([status, text], [200, ''], 'an operation that lists only errors')
})

t.test('vendor extensions decide the route', async (t) => {
  const saying = (example, ...parameters) => answering({ example }, { parameters })
  const inPath = (name, mark) => ({ name, in: 'path', [mark]: true, schema: { pattern: '^[a-z/]+$' } })
  const target = { name: 'X-Target', in: 'header' }
  const mock = await serveDescribed(t, {
    paths: {
      '/branches/{name}': { get: saying('branch', inPath('name', 'x-multi-segment')) },
      '/branches/{name}/rules': { get: saying('rules', inPath('name', 'x-multi-segment')) },
      '/branches/main/tip': { get: saying('tip') },
      '/{scope}/locks/{id}': { get: saying('lock', inPath('scope', 'x-ms-skip-url-encoding')) },
      '/files/{proxy+}': { 'x-amazon-apigateway-any-method': saying('any'), put: saying('put') },
      '/v1/{name=shelves/*/books/**}:read': { get: saying('book') },
      '/items': { get: saying('items') },
      '/items?beta=true': { get: saying('beta') },
      '/#X-Target=List': { get: saying('list', target) },
      '/#X-Target=Show': { get: saying('show', target) },
    },
    'x-ms-paths': { '/items?comp=stats': { get: saying('stats', { name: 'n', in: 'query', required: true }) } },
  })
  for (const [path, expected, options] of [
    ['/branches/a', 'branch'],
    ['/branches/a/b', 'branch'],
    ['/branches/a/b/rules', 'rules'],
    ['/branches/main/tip', 'tip'],
    ['/branches/a/1', 400],
    ['/branches', 404],
    ['/a/b/locks/1', 'lock'],
    ['/files/a/b', 'any', { method: 'DELETE' }],
    ['/files/a/b', 'put', { method: 'PUT' }],
    ['/v1/shelves/1/books/a/b:read', 'book'],
    ['/items', 'items'],
    ['/items?beta=true', 'beta'],
    ['/items?comp=stats&n=1', 'stats'],
    ['/items?comp=stats', 400],
    ['/', 'show', { headers: { 'x-target': 'Show' } }],
  ]) {
    const answer = await mock.send(path, options)
    t.equal(answer.status === 200 ? answer.json : answer.status, expected, path)
  }
})

t.test('a large YAML description is read as a small one is', async (t) => {
  const example = "{ b: 10.50, 2: 9007199254740993, 1: 007, t: True, n: ~, d: 2024-01-31, h: 0x1F, __proto__: '1' }"
  const small = `openapi: 3.0.0\npaths: { /a: { get: { responses: { 200: { content: { application/json: { example: ${example} } } } } } } }\n`
  const padding = `x-padding: ${'a'.repeat(70_000)}\n`
  for (const text of [small, small + padding, `${small + padding}x-one: &a 1\nx-two: *a`]) {
    t.equal(
      (await (await serveDescribed(t, text)).send('/a')).text,
      '{"b":10.50,"2":9007199254740993,"1":"007","t":true,"n":null,"d":"2024-01-31","h":"0x1F","__proto__":"1"}',
    )
  }
  await t.rejects(serveDescribed(t, small + padding + padding), { message: /api\.yaml:4:1: .*appears twice/ })
})
