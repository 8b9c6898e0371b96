import { GraphQLClient } from 'graphql-request'
import t from 'tap'
import { fits } from '../../support/fits.js'
import { serve } from '../../support/serve.js'

/** Serves each schema on the path of its name, with these further keys of `response.graphql`. */
async function serveSchemas(t, schemas, keys = {}) {
  const files = Object.entries(schemas).flatMap(([name, sdl]) => [
    [`files/${name}.graphql`, sdl],
    [
      `pairs/${name}.yaml`,
      JSON.stringify({
        request: { path: `/${name}` },
        response: { graphql: { schema: `${name}.graphql`, ...keys[name] } },
      }),
    ],
  ])
  const mock = await serve(t, Object.fromEntries(files))
  const ask = (name, query, variables) => new GraphQLClient(`${mock.url}/${name}`).request(query, variables)
  return Object.assign(mock, { ask })
}

const MOMENT = /^20\d\d-\d\d-\d\dT\d\d:\d\d:\d\dZ$/
const WITHOUT_ZONE = /^20\d\d-\d\d-\d\dT\d\d:\d\d:\d\d$/

t.test("a scalar's name and description decide its JSON", async (t) => {
  const cases = [
    ['ISOTimestamp', /^"20.*T.*Z"$/],
    ['JSONString', /^"\{\}"$/],
    ['AWSJSON', /^"\{\}"$/],
    ['jsonb', /^\{\}$/],
    ['Metadata', /^\{\}$/],
    ['timestamp', /^"20.*T[\d:]+"$/],
    ['time', /^"[\d:]{8}"$/],
    ['timetz', /^"[\d:]{8}Z"$/],
    ['UnixTime', /^\d{10}$/],
    ['UnsignedInt64', /^"\d+"$/],
    ['NegativeInt', /^-\d+$/],
    ['Hexadecimal', /^"[\da-f]+"$/],
    ['IPv4', /^"192\.0\.2\.\d+"$/],
    ['ObjectID', /^"[\da-f]{24}"$/],
    ['Duration', /^"PT\d+M"$/],
    ['Void', /^null$/],
    ['Timestamp', /^\d{10}$/],
    ['Timestamp', /^"20.*Z"$/, 'An ISO-8601 moment'],
    ['Timestamp', /^\d{13}$/, 'Milliseconds since 1970'],
    ['Time', /^"[\d:]{8}Z"$/, 'A time of day'],
    ['BigInt', /^"\d+"$/, 'Too large for JSON, so encoded as a string'],
    ['Decimal', /^[\d.]+$/, 'Sent as a float'],
  ]
  const sdlOf = ([name, , said = '']) => `"${said}" scalar ${name} type Query { it: ${name} }`
  const { ask } = await serveSchemas(t, Object.fromEntries(cases.map((one, at) => [`s${at}`, sdlOf(one)])))
  for (const [at, [name, expected]] of cases.entries())
    t.match(JSON.stringify((await ask(`s${at}`, '{ it }')).it), expected, name)
})

t.test('`scalars` says it outright', async (t) => {
  const mock = await serveSchemas(
    t,
    {
      api: `scalar Money scalar Ticket scalar DateTime scalar LocalDateTime
        type Query { price: Money cost: Money tickets: [Ticket] at: DateTime local: LocalDateTime }`,
    },
    { api: { scalars: { Money: { cents: 5 }, Ticket: 'T-{{uuid}}', DateTme: 1 }, data: { cost: 3 } } },
  )
  const query = '{ price cost tickets at local }'
  const answer = await mock.ask('api', query)
  fits(t, answer, { price: { cents: 5 }, cost: 3, tickets: [/^T-.{36}$/, /^T-/], at: MOMENT, local: WITHOUT_ZONE })
  t.not(answer.tickets[0], answer.tickets[1])
  t.strictSame(await mock.ask('api', query), answer)
  fits(t, (await mock.health()).warnings, [{ severity: 'warning', message: /"DateTme"; did you mean "DateTime"/ }])
})

t.test('lists are as long as asked, and the history says where they are not', async (t) => {
  const mock = await serveSchemas(t, {
    api: `type User { ok: Boolean friends(first: Int): [User!]! tags(first: Int): [Int] } type UserList { items: [User] }
      input Paging { limit: Int } type Query { users(first: Int): [User!]! paged(pagination: Paging): UserList }`,
  })
  const warning = async () => (await mock.history()).at(-1).warning
  const { users } = await mock.ask('api', '{ users(first: 100) { friends(first: 50) { a: ok b: ok c: ok } } }')
  t.strictSame([users.length, ...new Set(users.map(({ friends }) => friends.length))], [100, 50])
  t.equal(await warning(), undefined)
  t.equal((await mock.ask('api', '{ paged(pagination: { limit: 7 }) { items { ok } } }')).paged.items.length, 7)
  t.equal((await mock.ask('api', '{ users(first: 250) { ok } }')).users.length, 100)
  t.match(await warning(), 'Query.users has 100 of the 250 items')
  const huge = await mock.ask('api', `{ users(first: 100) ${'{ friends(first: 100) '.repeat(3)}{ ok } } } } }`)
  t.equal(huge.users.at(-1).friends.length, 1)
  t.match(await warning(), 'more than 200000 fields')
})

t.test('a subgraph has _service and _entities', async (t) => {
  const link = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3"'
  const schemas = {
    one: `extend type User @key(fields: "id") { id: ID! @external name: String } extend type Query { user(id: ID): User }`,
    two: `${link}, import: [{ name: "@key", as: "@identity" }])
      type Product @identity(fields: "upc") @identity(fields: "sku maker { id }") { upc: ID! sku: ID maker: Maker name: String }
      type Maker @identity(fields: "id", resolvable: false) { id: ID! }`,
    prefixed: `${link}) interface Media @federation__key(fields: "id") { id: ID! }
      type Book implements Media @federation__key(fields: "id") { id: ID! } type Query { a: Int }`,
    plain: 'type Query { a: Int }',
  }
  const written = [{ __typename: 'Product', upc: 2, name: 'Tea' }]
  const { ask } = await serveSchemas(t, schemas, { two: { data: { _entities: written } } })
  for (const [name, sdl] of Object.entries(schemas))
    t.equal((await ask(name, '{ _service { sdl } }'))._service.sdl.replace(/\s+/g, ' '), sdl.replace(/\s+/g, ' '))
  const entities = async (name, selection, ...sent) =>
    (await ask(name, `query ($sent: [_Any!]!) { _entities(representations: $sent) { ${selection} } }`, { sent }))
      ._entities

  const { user } = await ask('one', '{ user(id: 7) { id name } }')
  t.strictSame(await entities('one', '... on User { id name }', { __typename: 'User', id: '7' }), [user])
  const products = (...keys) =>
    entities(
      'two',
      '... on Product { upc name maker { id } }',
      ...keys.map((key) => ({ __typename: 'Product', ...key })),
    )
  const found = await products({ upc: '1' }, { upc: '2' }, { sku: 'a', maker: { id: '9' } })
  fits(t, found, [{ upc: '1' }, { upc: '2', name: 'Tea' }, { maker: { id: '9' } }])
  t.equal(found.filter(({ name }) => name === 'Tea').length, 1)
  t.strictSame(await products({ upc: '1' }), [found[0]])
  t.strictSame(await entities('prefixed', '__typename', { __typename: 'Media', id: 1 }), [{ __typename: 'Book' }])
  await t.rejects(entities('one', '__typename', { __typename: 'Usr' }), { message: /no entity type "Usr"/ })
  t.strictSame(await ask('two', '{ __type(name: "_Entity") { possibleTypes { name } } }'), {
    __type: { possibleTypes: [{ name: 'Product' }] },
  })
  t.strictSame(await ask('plain', '{ __type(name: "_Service") { name } }'), { __type: null })
})
