import { buildClientSchema, buildSchema, getIntrospectionQuery, introspectionFromSchema, printSchema } from 'graphql'
import { GraphQLClient } from 'graphql-request'
import t from 'tap'
import { fits } from '../../support/fits.js'
import { multipart } from '../../support/http.js'
import { serve, withRequests } from '../../support/serve.js'
import { until } from '../../support/until.js'

const SDL = `scalar DateTime
scalar Long
interface Node { id: ID! }
type User implements Node { id: ID! name: String! email: String age: Int joined: DateTime views: Long role: Role friends(first: Int): [User!]! }
type Post implements Node { id: ID! title: String! score: Float }
enum Role { ADMIN GUEST }
input UserInput { name: String! }
type AddUserPayload { user: User userErrors: [String!]! }
type PostEdge { node: Post! }
type PostConnection { edges: [PostEdge!]! nodes: [Post!]! totalCount: Int! hasNextPage: Boolean! }
type Query { posts(first: Int): PostConnection! user(id: ID!): User users: [User!]! node(id: ID!): Node count(above: Int): Int }
type Mutation { addUser(input: UserInput!): AddUserPayload! }`

const WHOLE_API = { request: { path: '/graphql' }, response: { graphql: { schema: 'api.graphql' } } }
const GET_USER = 'query GetUser($id: ID! = 1) { user(id: $id) { name } }'

function pair(graphql, answer, rest) {
  return {
    request: { path: '/graphql', graphql },
    response: { graphql: { schema: 'api.graphql', ...answer }, ...rest },
  }
}

async function serveApi(t, pairs, { files, ...options } = {}) {
  const written = Object.entries(pairs).map(([id, one]) => [
    `pairs/${id}.yaml`,
    typeof one === 'string' ? one : JSON.stringify(one),
  ])
  const mock = await serve(t, { 'files/api.graphql': SDL, ...Object.fromEntries(written), ...files }, options)
  const client = new GraphQLClient(`${mock.url}/graphql`)
  const post = (query, variables) => mock.send('/graphql', { json: { query, variables } })
  return Object.assign(mock, { client, post })
}

t.test('the answer has the selected fields, by alias and through fragments', async (t) => {
  const { client, post } = await serveApi(
    t,
    {
      user: `
      request: { path: /graphql }
      response:
        imports: [{ path: people.ada, as: graphql.data.user }]
        graphql:
          schema: api.graphql
          data: { user: { views: 9007199254740993, age: "{{request.graphql.arguments.id}}" }, node: { title: Hi, score: 1.50 } }
          errors: [slow, { message: partly, extensions: { code: OLD } }]`,
    },
    { files: { 'data/people.yaml': 'ada: { name: Ada, email: null }' } },
  )
  const query =
    '{ who: user(id: 7) { ...F role @skip(if: true) } node(id: 2) { __typename ... on Post { score } } } fragment F on User { id called: name email age }'
  const { response } = await client.request(query).catch((error) => error)
  t.strictSame(response.data, {
    who: { id: '7', called: 'Ada', email: null, age: 7 },
    node: { __typename: 'Post', score: 1.5 },
  })
  t.strictSame(response.errors, [{ message: 'slow' }, { message: 'partly', extensions: { code: 'OLD' } }])
  t.match((await post('{ user(id: 1) { views } }')).text, '"views":9007199254740993}')
})

t.test('a schema alone mocks a whole API', async (t) => {
  const { client } = await serveApi(t, { all: WHOLE_API })
  const fields = '{ id name email joined role }'
  const { users } = await client.request(`{ users ${fields} }`)
  t.equal(new Set(users.map(({ id }) => id)).size, 2)
  fits(t, users[0], { name: /^\S+ \S+/, email: /@example\./, joined: /^20\d\d-.*Z$/, role: /^(ADMIN|GUEST)$/ })
  t.strictSame(
    await client.request(`{ user(id: ${users[1].id}) ${fields} }`),
    { user: users[1] },
    'an id has its values',
  )
  t.equal((await client.request('{ user(id: 1) { friends(first: 5) { id } } }')).user.friends.length, 5)
  t.strictSame(await client.request('mutation { addUser(input: { name: "Bo" }) { user { name } userErrors } }'), {
    addUser: { user: { name: 'Bo' }, userErrors: [] },
  })
  const { posts } = await client.request(
    '{ posts(first: 3) { edges { node { id } } nodes { id } totalCount hasNextPage } }',
  )
  t.strictSame(
    [posts.edges.map(({ node }) => node), posts.nodes.length, posts.totalCount, posts.hasNextPage],
    [posts.nodes, 3, 3, false],
  )
  t.equal(printSchema(buildClientSchema(await client.request(getIntrospectionQuery()))), printSchema(buildSchema(SDL)))
  const usersWith = async (options) =>
    (await (await serveApi(t, { all: WHOLE_API }, options)).client.request(`{ users ${fields} }`)).users
  t.strictSame(await usersWith({}), users)
  t.notSame(await usersWith({ seed: 'other' }), users)
})

t.test('operations match by name, variables, field and arguments', async (t) => {
  const mock = await serveApi(t, {
    one: pair({ operation: 'GetUser', variables: { id: 1 } }, { data: { user: { name: 'Ada' } } }),
    count: pair({ type: 'query', field: 'count', arguments: { above: { $gt: 5 } } }, { data: { count: 3 } }),
  })
  const ADA = { user: { name: 'Ada' } }
  for (const variables of [{ id: 1 }, { id: '1' }, undefined])
    t.strictSame(await mock.client.request(GET_USER, variables), ADA)
  t.strictSame(await new GraphQLClient(`${mock.url}/graphql`, { method: 'GET' }).request(GET_USER, { id: 1 }), ADA)
  for (const request of [
    { body: GET_USER, headers: { 'content-type': 'application/graphql' } },
    { json: { query: `query Other { count } ${GET_USER}`, operationName: 'GetUser' } },
    multipart({ operations: JSON.stringify({ query: GET_USER }), map: '{}' }),
  ])
    t.strictSame((await mock.send('/graphql', request)).json, { data: ADA })
  t.strictSame(await mock.client.request('query ($n: Int) { ... on Query { n: count(above: $n) } }', { n: 6 }), {
    n: 3,
  })
  fits(t, await mock.post('{ count(above: 5) }'), {
    status: 404,
    text: /graphql\.arguments\.above: expected \{"\$gt":5\}, got 5/,
  })
  fits(t, await mock.post(GET_USER, { id: '2' }), { status: 404, text: /graphql\.variables\.id: expected 1, got 2/ })
  t.equal((await mock.verify({ graphql: { operation: 'GetUser', variables: { id: 2 } } })).count, 1)
  t.strictSame(
    (await mock.bucket()).map(({ operation }) => operation),
    ['count', 'GetUser'],
  )
  t.equal((await mock.history())[0].operation, 'GetUser')
  const explained = await mock.explain({ method: 'POST', url: '/graphql', json: { query: GET_USER } })
  t.match(JSON.stringify(explained), '"one"')
})

t.test("an invalid request gets GraphQL's errors, and changes nothing", async (t) => {
  const mock = await serveApi(t, {
    all: WHOLE_API,
    add: pair({ operation: 'Add' }, {}, { transitions: { added: true }, delay: 1 }),
  })
  const ADD = 'mutation Add($input: UserInput!) { addUser(input: $input) { userErrors } }'
  const nested = (depth) => `{ users ${'{ friends(first: 100) '.repeat(depth)}{ id }${' }'.repeat(depth)} }`
  const doubling = Array.from(
    { length: 20 },
    (_, n) => `fragment F${n} on User { a: friends { ...F${n + 1} } b: friends { ...F${n + 1} } }`,
  )
  for (const [query, message] of [
    ['mutation Add { addUsr }', 'Cannot query field "addUsr" on type "Mutation". Did you mean "addUser"?'],
    ['mutation Add { addUser(', 'Syntax Error: Expected Name, found <EOF>.'],
    [ADD, 'Variable "$input" of required type "UserInput!" was not provided.'],
    ['query A { count } query B { count }', 'Must provide operation name if query contains multiple operations.'],
    [nested(300), 'The query is nested more than 200 levels deep.'],
    [
      `{ users { ...F0 } } ${doubling.join(' ')} fragment F20 on User { id }`,
      'The answer would have more than 200000 fields.',
    ],
  ]) {
    const { status, json } = await mock.post(query)
    t.strictSame([status, Object.keys(json), json.errors[0].message], [200, ['errors'], message])
  }
  t.equal((await mock.client.request('{ nope }').catch((error) => error)).response.status, 400)
  t.equal((await mock.send(`/graphql?query=${encodeURIComponent(ADD)}`)).status, 405)
  fits(t, await mock.send('/graphql', { json: {} }), { status: 400, text: /no GraphQL/ })
  t.strictSame(await mock.state.get(), {})
  await mock.post(ADD, { input: { name: 'Bo' } })
  t.strictSame(await mock.state.get(), { added: true })
})

t.test('each operation of a batch has its own pair, in its own sandbox', async (t) => {
  const mock = await serveApi(t, {
    add: pair({ field: 'addUser' }, {}, { transitions: { added: true }, headers: { 'Content-Encoding': 'gzip' } }),
    count: `
      request: { path: /graphql, graphql: { field: count } }
      responses:
        default: { graphql: { schema: api.graphql, data: { count: 0 } } }
        added: { condition: added == true, delay: 5, graphql: { data: { count: 1 } } }`,
    other: { request: { path: '/other', json: [{ query: 'tea' }] }, response: { body: 'whole' } },
  })
  const sandbox = withRequests(await mock.sandbox())
  const queries = ['{ count }', 'mutation { addUser(input: { name: "Bo" }) { userErrors } }', '{ count }']
  const results = await new GraphQLClient(`${sandbox.url}/graphql`).batchRequests(
    queries.map((document) => ({ document })),
  )
  t.strictSame(
    results.map(({ data }) => data),
    [{ count: 0 }, { addUser: { userErrors: [] } }, { count: 1 }],
  )
  t.strictSame(
    (await sandbox.history()).map(({ id }) => id),
    ['count', 'add', 'count'],
  )
  const { json } = await mock.send('/graphql', { json: [{ query: '{ count }' }, { query: '{ users { id } }' }] })
  fits(t, json, [{ data: { count: 0 } }, { errors: [{ message: /graphql\.field/, extensions: { status: 404 } }] }])
  t.equal((await mock.send('/other', { json: [{ query: 'tea' }] })).text, 'whole')
})

t.test('mistakes in data and schemas are located at load', async (t) => {
  const mock = await serveApi(
    t,
    {
      a: `
      request: { path: /a }
      response:
        graphql:
          schema: api.graphql
          data:
            user:
              nmae: Ada
              age: old
              id: null
              role: ADMN
              friends: { name: Bo }
            node: { __typename: Pots }
            usrs: []`,
      b: pair({}, { schema: 'broken.graphql' }),
      c: pair({}, { schema: 'ap.graphql' }),
    },
    { strict: false, files: { 'files/broken.graphql': 'type Query {\n  a: Strng }' } },
  )
  const problems = (await mock.health()).problems.toSorted((a, b) => a.file.localeCompare(b.file) || a.line - b.line)
  t.strictSame(
    problems.map(({ line, message }) => `${line}: ${message}`),
    [
      '7: there is no field "nmae" in User; did you mean "name"?',
      '8: "old" does not fit the type Int',
      '9: ID! cannot be null',
      '10: "ADMN" does not fit the type Role; did you mean "ADMIN"?',
      '11: [User!] should be a list, not a map',
      '12: "Pots" is not a type of Node; did you mean "Post"?',
      '13: there is no field "usrs" in Query or Mutation; did you mean "users"?',
      '1: fixtures/files/broken.graphql:2:6: there is no type "Strng"; did you mean "String"?',
      '1: there is no file "ap.graphql" in fixtures/files; did you mean "api.graphql"?',
    ],
  )
})

t.test('a schema may be an introspection or a subgraph in several files, and reloads on save', async (t) => {
  const files = {
    'files/api.json': JSON.stringify({ data: introspectionFromSchema(buildSchema(SDL)) }),
    'files/a.graphql': 'extend type Query @key(fields: "id") { at: AWSDateTime }',
    'files/b.graphql': 'extend type Query { ok: Boolean }',
  }
  const pairs = {
    json: pair({ field: 'count' }, { schema: 'api.json' }),
    parts: pair({}, { schema: ['a.graphql', 'b.graphql'] }),
  }
  const mock = await serveApi(t, pairs, { files, watch: true })
  t.type((await mock.client.request('{ count }')).count, 'number')
  fits(t, await mock.client.request('{ at ok }'), { at: /^20.*Z$/, ok: true })
  mock.write({ 'files/b.graphql': 'extend type Query { success: Boolean }' })
  await until(async () => (await mock.post('{ success }')).json.data?.success)
})

t.test('generate writes one pair for each operation', async (t) => {
  const mock = await serveApi(t, {})
  const unknown = 'query Cart { cart { sum: total lines { sku } } }'
  for (const id of [1, 2]) await mock.post(GET_USER, { id })
  for (const query of [unknown, '{ count }']) await mock.post(query)
  const byGet = () => mock.send(`/graphql?query=${encodeURIComponent(unknown)}`)
  await byGet()
  const drafts = await mock.generate({ write: true })
  t.strictSame(drafts.map(({ file }) => file.replace('fixtures/pairs/', '')).sort(), [
    'graphql/cart.yaml',
    'graphql/get-user.yaml',
    'graphql/query-count.yaml',
  ])
  await mock.reload()
  t.type((await mock.client.request(GET_USER, { id: 3 })).user.name, 'string')
  t.type((await mock.client.request('{ count }')).count, 'number')
  t.strictSame(await mock.client.request(unknown), { cart: { sum: null, lines: [{ sku: null }] } })
  t.equal((await byGet()).status, 200)
})

t.test("in a batch, an HTTP error becomes its operation's error", async (t) => {
  const mock = await serveApi(t, {})
  mock.write({ 'pairs/down.yaml': '{request: {graphql: {}}, response: {status: 503, json: {message: back soon}}}' })
  await mock.reload()
  const { json } = await mock.send('/graphql', { json: [{ query: '{ count }' }] })
  t.strictSame(json, [{ errors: [{ message: 'back soon', extensions: { status: 503 } }] }])
})
