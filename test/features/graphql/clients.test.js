import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client/core'
import { Defer20220824Handler, GraphQL17Alpha9Handler } from '@apollo/client/incremental'
import { BatchHttpLink } from '@apollo/client/link/batch-http'
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries'
import { GraphQLWsLink } from '@apollo/client/link/subscriptions'
import { auditServer } from 'graphql-http'
import { GraphQLClient } from 'graphql-request'
import { createClient } from 'graphql-ws'
import { lastValueFrom, toArray } from 'rxjs'
import t from 'tap'
import WebSocket from 'ws'
import { fits } from '../../support/fits.js'
import { multipart } from '../../support/http.js'
import { onBothStores } from '../../support/redis.js'
import { serve, serveExample, withRequests } from '../../support/serve.js'
import { until } from '../../support/until.js'
import { upstream } from '../../support/upstream.js'

// Apollo Client looks at this global when a socket reports an error, and Node 20 has none.
globalThis.WebSocket ??= WebSocket

const apollo = (link) => new ApolloClient({ link, cache: new InMemoryCache() })
const sha256 = (text) => createHash('sha256').update(text).digest('hex')
const socketUrl = ({ url }) => `${url.replace('http', 'ws')}/graphql`

function socketClient(t, mock, options) {
  const client = createClient({ url: socketUrl(mock), webSocketImpl: WebSocket, retryAttempts: 0, ...options })
  t.teardown(() => client.dispose())
  return client
}

t.test('Apollo Client uses the example project over each of its links', async (t) => {
  const mock = await serveExample(t)
  const uri = `${mock.url}/graphql`
  const links = {
    post: new HttpLink({ uri }),
    get: new HttpLink({ uri, useGETForQueries: true }),
    batch: new BatchHttpLink({ uri }),
    persisted: new PersistedQueryLink({ sha256 }).concat(new HttpLink({ uri })),
    socket: new GraphQLWsLink(socketClient(t, mock)),
  }
  for (const [name, link] of Object.entries(links)) {
    const client = apollo(link)
    const [products, user] = await Promise.all([
      client.query({ query: gql`query Products { products { id price } }` }),
      client.query({ query: gql`query User($id: ID!) { user(id: $id) { id } }`, variables: { id: 4 } }),
    ])
    t.strictSame(products.data.products[0], { __typename: 'Product', id: '1', price: 24.5 }, name)
    t.strictSame(user.data, { user: { __typename: 'User', id: '4' } }, name)
    await t.rejects(client.query({ query: gql`{ nope }` }), { message: /Cannot query field "nope"/ }, name)
  }
  for (const link of [links.post, links.socket]) {
    const events = apollo(link).subscribe({ query: gql`subscription { orderChanged(id: 9) { id status } }` })
    const seen = (await lastValueFrom(events.pipe(toArray()))).map(
      ({ data }) => `${data.orderChanged.id} ${data.orderChanged.status}`,
    )
    t.strictSame(seen, ['9 SHIPPED', '9 DELIVERED'])
  }
})

t.test('subscriptions', async (t) => {
  const mock = await serve(
    t,
    {
      'files/api.graphql': 'type Query { a: Int } type Subscription { tick: String! once: Int }',
      'pairs/once.yaml': `
      request: { path: /graphql, graphql: { field: once } }
      response: { graphql: { schema: api.graphql, data: { once: 1 } } }`,
      'pairs/tick.yaml': `
      request: { path: /graphql, headers: { Authorization: Bearer a }, graphql: { field: tick } }
      response:
        graphql: { schema: api.graphql, repeat: true, events: [{ delay: 2, data: { tick: "{{state.word}}" } }] }`,
    },
    { state: { word: 'früh' } },
  )
  const query = 'subscription { tick }'

  await t.test('an endless one follows the state, and stops when the client does', async (t) => {
    const client = socketClient(t, mock, { lazy: false, connectionParams: { Authorization: 'Bearer a' } })
    const seen = new Set()
    for await (const { data } of client.iterate({ query })) {
      seen.add(data.tick)
      if (data.tick === 'late') break
      await mock.state.set({ word: 'late' })
    }
    t.strictSame([...seen], ['früh', 'late'])
    await until(async () => (await mock.history())[0].duration_ms !== null)
    const [entry] = await mock.history()
    t.strictSame([entry.id, entry.operation, entry.error], ['tick', 'tick', undefined])
  })

  await t.test('a miss is an error with the reason', async (t) => {
    const errors = await socketClient(t, mock)
      .iterate({ query })
      .next()
      .catch((errors) => errors)
    fits(t, errors, [{ message: /headers\.authorization/ }])
    t.equal((await mock.bucket()).length, 1)
  })

  await t.test('server-sent events', async (t) => {
    const { text } = await mock.send('/graphql', {
      json: { query: 'subscription { once }' },
      headers: { accept: 'text/event-stream' },
    })
    t.equal(text, 'event: next\ndata: {"data":{"once":1}}\n\nevent: complete\ndata:\n\n')
  })

  await t.test('the older subprotocol', async (t) => {
    const socket = new WebSocket(socketUrl(mock), 'graphql-ws')
    const received = []
    socket.on('message', (data) => received.push(JSON.parse(data)))
    await once(socket, 'open')
    socket.send('{"type":"connection_init"}')
    socket.send('{"type":"start","id":"1","payload":{"query":"subscription { once }"}}')
    await until(() => received.length === 3)
    t.strictSame(received.slice(1), [
      { id: '1', type: 'data', payload: { data: { once: 1 } } },
      { id: '1', type: 'complete' },
    ])
    socket.send('not JSON')
    t.equal((await once(socket, 'close'))[0], 4400)
  })
})

const API = {
  'files/api.graphql': `scalar Upload
    type File { name: String filename: String mimetype: String size: Int }
    type User { id: ID! name: String tags: [String] avatar: File cover: File }
    input Profile { avatar: Upload cover: Upload }
    type Query { user(id: ID): User count: Int }
    type Mutation { one(file: Upload!): File many(files: [Upload!]!): [File] profile(input: Profile!): User add: Int }`,
  'pairs/all.yaml': '{ request: { path: /graphql }, response: { graphql: { schema: api.graphql } } }',
}

t.test('GraphQL over HTTP', async (t) => {
  const mock = await serve(t, API)
  const url = `${mock.url}/graphql`

  await t.test('the MUST and SHOULD audits of graphql-http pass', async (t) => {
    const audits = (await auditServer({ url })).filter(({ name }) => !name.startsWith('MAY'))
    t.ok(audits.length > 30)
    t.strictSame(
      audits.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`),
      [],
    )
  })

  await t.test('the media type is the one that the client ranks first', async (t) => {
    const NEW = 'application/graphql-response+json'
    for (const [accept, type, refused] of [
      [`${NEW}; charset=utf-8, application/json;q=0.9`, NEW, 400],
      [`${NEW};q=0.5, application/json`, 'application/json', 200],
      [`${NEW};q=0`, 'application/json', 200],
    ]) {
      const send = (query) => mock.send('/graphql', { json: { query }, headers: { accept } })
      fits(t, await send('{ count }'), { status: 200, headers: { 'content-type': type } })
      fits(t, await send('{ nope }'), { status: refused, headers: { 'content-type': type } })
    }
  })

  await t.test('@defer and @stream are answered in one piece', async (t) => {
    const query = gql`query ($late: Boolean!) { user(id: 1) { id tags @stream(initialCount: 1) ... @defer(if: $late) { name } } }`
    for (const Handler of [Defer20220824Handler, GraphQL17Alpha9Handler]) {
      const link = new HttpLink({ uri: url })
      const client = new ApolloClient({ link, cache: new InMemoryCache(), incrementalHandler: new Handler() })
      const { data } = await client.query({ query, variables: { late: true } })
      fits(t, data.user, { id: '1', name: /\w/, tags: [/\w/, /\w/] })
    }
  })

  await t.test("a client's own directives are passed over, and others are not", async (t) => {
    const client = new GraphQLClient(url)
    const query = '{ user(id: 1) @connection(key: "u") { id @required(action: THROW) isOpen @client { at } } }'
    t.strictSame(await client.request(query), { user: { id: '1' } })
    await t.rejects(client.request('{ count @skp(if: true) }'), { message: /Unknown directive "@skp"/ })
    await t.rejects(client.request('{ ... @defer(if: 1) { count } }'), { message: /Boolean cannot represent/ })
  })
})

const hashed = (query) => ({ extensions: { persistedQuery: { version: 1, sha256Hash: sha256(query) } } })

t.test('uploads', async (t) => {
  const mock = await serve(t, {
    ...API,
    'pairs/pdf.yaml': `
      request: { path: /graphql, graphql: { variables: { file: { mime_type: application/pdf } } } }
      response: { graphql: { schema: api.graphql, data: { one: { name: "Copy of {{request.graphql.arguments.file.filename}}" } } } }`,
  })
  const files = {
    0: { filename: 'a.png', type: 'image/png', content: 'abc' },
    1: { filename: 'b.pdf', type: 'application/pdf', content: 'abcde' },
  }
  const upload = (operations, map) =>
    mock.send('/graphql', multipart({ operations: JSON.stringify(operations), map: JSON.stringify(map), ...files }))
  const one = {
    query: 'mutation ($file: Upload!) { one(file: $file) { name mimetype size } }',
    variables: { file: null },
  }
  const PNG = { data: { one: { name: 'a.png', mimetype: 'image/png', size: 3 } } }
  const PDF = { data: { one: { name: 'Copy of b.pdf', mimetype: 'application/pdf', size: 5 } } }
  t.strictSame((await upload(one, { 0: ['variables.file'] })).json, PNG)
  t.strictSame((await upload([one, one], { 0: ['1.variables.file'], 1: ['0.variables.file'] })).json, [PDF, PNG])
  t.strictSame(Object.keys((await mock.history()).at(-1).request.files), ['0'])

  const many = {
    query: 'mutation ($all: [Upload!]!) { many(files: $all) { size } }',
    variables: { all: [null, null, null] },
  }
  const { json } = await upload(many, { 0: ['variables.all.0', 'variables.all.2'], 1: ['variables.all.1'] })
  t.strictSame(json.data.many, [{ size: 3 }, { size: 5 }, { size: 3 }])

  const query = 'mutation ($in: Profile!) { profile(input: $in) { name avatar { filename } cover { filename } } }'
  const inside = await upload(
    { query, variables: { in: { avatar: null, cover: null } } },
    { 0: ['variables.in.avatar'], 1: ['variables.in.cover'] },
  )
  fits(t, inside.json.data.profile, { name: /^\S+ \S+/, avatar: { filename: 'a.png' }, cover: { filename: 'b.pdf' } })

  await upload({ ...one, ...hashed(one.query) }, { 0: ['variables.file'] })
  t.strictSame((await upload({ variables: one.variables, ...hashed(one.query) }, { 0: ['variables.file'] })).json, PNG)

  for (const [map, message] of [
    [{ 2: ['variables.file'] }, /no file was sent/],
    [{ 0: ['variables.a.b'] }, /leads nowhere/],
    [{ 0: ['variables.__proto__.a'] }, /leads nowhere/],
    [[], /"map" should be JSON/],
  ])
    fits(t, await upload(one, map), { status: 400, json: { errors: [{ message }] } })
})

const NARROW = {
  'pairs/add.yaml': `
    request: { path: /graphql, graphql: { field: add } }
    response: { graphql: { data: { add: 1 } }, transitions: { added: true } }`,
  'pairs/count.yaml': `
    request: { path: /graphql, graphql: { field: count } }
    responses:
      default: { graphql: { data: { count: 0 } } }
      added: { condition: added == true, graphql: { data: { count: 1 } } }`,
  'pairs/listed.yaml': `
    request: { path: /graphql, json: { extensions: { persistedQuery: { sha256Hash: listed } } } }
    response: { json: { data: { listed: true } } }`,
  'pairs/text.yaml': `
    request: { path: /text, json: { query: { $contains: tea } } }
    response: { json: { data: { tea: 1 } } }`,
}

onBothStores(t, (t, storeOptions) => {
  t.test('persisted queries', async (t) => {
    const options = storeOptions()
    const mock = await serve(t, NARROW, options)
    const replica = options.store ? await serve(t, NARROW, options) : mock
    const codeOf = async (server, json) => (await server.send('/graphql', { json })).json.errors?.[0].extensions.code
    for (const useGETForHashedQueries of [false, true]) {
      const id = `by-get-${useGETForHashedQueries}`
      const sandbox = await mock.sandbox(id)
      const sent = []
      const ask = ({ url }) => {
        const spy = (uri, init) => {
          sent.push(`${init.method}${init.body?.includes('"query"') ? ' with text' : ''}`)
          return fetch(uri, init)
        }
        const link = new HttpLink({ uri: `${url}/graphql`, fetch: spy, headers: { 'x-mock-sandbox': id } })
        return apollo(new PersistedQueryLink({ sha256, useGETForHashedQueries }).concat(link)).query({
          query: gql`{ count }`,
        })
      }
      for (const server of [mock, replica]) t.strictSame((await ask(server)).data, { count: 0 })
      const method = useGETForHashedQueries ? 'GET' : 'POST'
      t.strictSame(sent, [method, 'POST with text', method])
      t.equal((await sandbox.verify({ graphql: { field: 'count' } })).count, 2)
      t.strictSame(await sandbox.bucket(), [])
    }

    const ADD = 'mutation { add }'
    t.equal(await codeOf(mock, { query: '{ count }', ...hashed(ADD) }), 'PERSISTED_QUERY_HASH_MISMATCH')
    t.equal(await codeOf(mock, hashed(ADD)), 'PERSISTED_QUERY_NOT_FOUND')
    await mock.send('/graphql', { json: [{ query: ADD, ...hashed(ADD) }] })
    fits(t, (await replica.send('/graphql', { json: [hashed(ADD), hashed('{ a }')] })).json, [
      { data: { add: 1 } },
      { errors: [{ message: 'PersistedQueryNotFound' }] },
    ])
    t.equal(
      (await mock.send(`/graphql?extensions=${encodeURIComponent(JSON.stringify(hashed(ADD).extensions))}`)).status,
      405,
    )
    t.equal((await mock.explain({ method: 'POST', url: '/graphql', json: hashed(ADD) })).id, 'add')
    t.equal(await codeOf(withRequests(await mock.sandbox()), hashed(ADD)), 'PERSISTED_QUERY_NOT_FOUND')

    const listed = await mock.send('/graphql', { json: { extensions: { persistedQuery: { sha256Hash: 'listed' } } } })
    t.strictSame(listed.json, { data: { listed: true } })
    await mock.send('/text', { json: { query: '{ tea }', ...hashed('{ tea }') } })
    t.strictSame((await mock.send('/text', { json: hashed('{ tea }') })).json, { data: { tea: 1 } })

    const large = ['a', 'b', 'c'].map((letter) => `{ count } # ${letter.repeat(900_000)}`)
    for (const query of large) await mock.send('/graphql', { json: { query, ...hashed(query) } })
    t.equal(await codeOf(replica, hashed(large[0])), 'PERSISTED_QUERY_NOT_FOUND', 'the oldest make room')
    t.equal(await codeOf(replica, hashed(large[2])), undefined)
  })
})

t.test('a proxy gets the bodies of carried operations', async (t) => {
  const real = await upstream(t, (_, response) => response.end('{"data":{"real":true}}'))
  const mock = await serve(t, NARROW, { proxy: real.url })
  const sent = { query: '{ real }', ...hashed('{ real }') }
  const { json } = await mock.send('/graphql', { json: [{ query: '{ count }' }, sent] })
  t.strictSame(json, [{ data: { count: 0 } }, { data: { real: true } }])
  await mock.send('/graphql', { json: hashed('{ real }') })
  t.strictSame(
    real.seen.map(({ body }) => JSON.parse(body)),
    [sent, sent],
  )
})

t.test('sandboxes and dry runs reach carried operations', async (t) => {
  const mock = await serve(t, NARROW)

  await t.test('connection parameters name a sandbox, unless the URL does', async (t) => {
    const [named, other] = [await mock.sandbox('named'), await mock.sandbox()]
    await named.state.set({ added: true })
    const count = async (server, connectionParams) =>
      (await socketClient(t, server, { connectionParams }).iterate({ query: '{ count }' }).next()).value.data.count
    t.equal(await count(mock, { 'X-Mock-Sandbox': 'named' }), 1)
    t.equal(await count(mock, { headers: { 'x-mock-sandbox': 'named' } }), 1)
    t.equal(await count(other, { 'x-mock-sandbox': 'named' }), 0)
    t.strictSame([(await named.history()).length, (await mock.history()).length], [2, 0])
    fits(t, await count(mock, { 'x-mock-sandbox': '..' }).catch((errors) => errors), [{ message: /a sandbox id is/ }])
  })

  await t.test('explain takes a batch in order, and changes nothing', async (t) => {
    const json = ['{ count }', 'mutation { add }', '{ count }', '{ nope }'].map((query) => ({ query }))
    const { matched, carried } = await mock.explain({ method: 'POST', url: '/graphql', json })
    t.strictSame(
      [matched, ...carried.map(({ id, response_variant }) => `${id} ${response_variant}`)],
      [false, 'count default', 'add default', 'count added', 'null null'],
    )
    t.strictSame(await mock.state.get(), {})
    t.match(
      (await mock.explain({ method: 'POST', url: '/graphql', json: hashed('{ a }') })).note,
      'PersistedQueryNotFound',
    )
  })
})
