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
import { serve, serveExample } from '../../support/serve.js'
import { until } from '../../support/until.js'

// Apollo Client looks at this global when a socket reports an error, and Node 20 has none.
globalThis.WebSocket ??= WebSocket

const apollo = (link) => new ApolloClient({ link, cache: new InMemoryCache() })
const socketUrl = ({ url }) => `${url.replace('http', 'ws')}/graphql`

function socketClient(t, mock, options) {
  const client = createClient({ url: socketUrl(mock), webSocketImpl: WebSocket, retryAttempts: 0, ...options })
  t.teardown(() => client.dispose())
  return client
}

t.test('Apollo Client uses the example project over each of its links', async (t) => {
  const mock = await serveExample(t)
  const uri = `${mock.url}/graphql`
  const sha256 = (text) => createHash('sha256').update(text).digest('hex')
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
