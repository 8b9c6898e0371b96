import t from 'tap'
import { fits } from '../support/fits.js'
import { multipart } from '../support/http.js'
import { serve, servePairs } from '../support/serve.js'

/** Serves one pattern. `check` sends a request, and compares the reasons for its miss; '' is for a match. */
async function pattern(t, request, files = {}) {
  const mock = await serve(t, { 'pairs/one.yaml': `request: ${request}\nresponse: { body: ok }`, ...files })
  t.strictSame((await mock.health()).problems, [])
  const check = async (options, reasons, path = '/') => {
    const { status, text } = await mock.send(path, options)
    const lines = text.match(/^ {4}.*/gm)?.map((line) => line.trim())
    t.equal(status === 200 ? '' : (lines?.join('\n') ?? text), reasons, JSON.stringify(options))
  }
  return { mock, check }
}

t.test('jsonpath holds if any result matches', async (t) => {
  const { check, mock } = await pattern(
    t,
    `{ jsonpath: { "$.items[?@.count > 1].sku": tea, $..coupon: { $present: false } } }`,
  )
  const items = (...list) => ({ json: { items: list.map(([sku, count]) => ({ sku, count })) } })
  const name = 'jsonpath $.items[?@.count > 1].sku: expected "tea"'
  await check(items(['jam', 2], ['tea', 3]), '')
  await check(items(['tea', 1]), `${name}, but it is missing`)
  await check(items(['Tea', 2]), `${name}, got "Tea" (only the letter case differs)`)
  await check(items(['a', 2], ['b', 2]), `${name}, got ["a","b"] (none of the 2 results matches)`)
  await check(
    { json: { items: [{ sku: 'tea', count: 2, coupon: 1 }] } },
    'jsonpath $..coupon: expected {"$present":false}, got 1',
  )
  t.equal((await mock.verify({ jsonpath: { '$.items[*].sku': 'tea' } }, { times: 3 })).count, 3)
})

t.test('jsonPath gives a value or a list, with all digits', async (t) => {
  const mock = await servePairs(
    t,
    `
    request: { jsonpath: { "$.a[*]": 9007199254740993 } }
    response:
      json: { one: '{{jsonPath request.json "$.a[0]"}}', all: '{{jsonPath request.body "$.a[*]"}}', no: '{{jsonPath request.json "$.b"}}' }`,
  )
  const headers = { 'content-type': 'application/x-amz-json-1.1' }
  const { text } = await mock.send('/', { headers, body: '{"a":[1.50,9007199254740993]}' })
  t.equal(text, '{"one":1.50,"all":[1.50,9007199254740993]}')
  t.equal((await mock.send('/', { headers, body: '{"a":[9007199254740992]}' })).status, 404)
})

t.test('$unordered gives each pattern an item of its own', async (t) => {
  const { check } = await pattern(t, '{ json: { $unordered: [{ $regex: e }, red] } }')
  const start = 'json: expected {"$unordered":[{"$regex":"e"},"red"]}, got'
  await check({ json: ['red', 'blue'] }, '')
  await check({ json: ['blue', 'red'] }, '')
  await check({ json: ['blue', 'green'] }, `${start} ["blue","green"] (no item is left for "red")`)
  await check({ json: ['red', 'red', 'red'] }, `${start} ["red","red","red"] (it has 3 items, not 2)`)
})

t.test('$every, $allOf and $ignoreCase', async (t) => {
  const { check } = await pattern(
    t,
    String.raw`{ query: { n: { $every: { $allOf: [{ $gt: 1 }, { $lt: 5 }] } }, q: { $ignoreCase: { $oneOf: [Straße, { $regex: '^T\D' }] } } } }`,
  )
  await check({}, '', '/?n=2&q=STRASSE')
  await check({}, '', '/?n[]=2&n[]=4&q=tea')
  await check({}, 'query.n.1: expected {"$lt":5}, got "7"', '/?n[]=2&n[]=7&q=tea')
  await check(
    {},
    String.raw`query.q: expected {"$ignoreCase":{"$oneOf":["Straße",{"$regex":"^T\\D"}]}}, got "t1"`,
    '/?n=2&q=t1',
  )
})

t.test('$json reads a field, a part and an unlabelled body', async (t) => {
  const { check } = await pattern(t, '{ parameters: { meta: { $json: { size: 1 } } } }')
  await check(multipart({ meta: '{"size":1,"more":2}' }), '')
  await check({ json: { meta: '{"size":1}' } }, '')
  await check(
    {},
    'parameters.meta.size: expected 1, got "1" (the type differs: a string instead of a number)',
    '/?meta={"size":"1"}',
  )
  const whole = await pattern(t, '{ body: { $json: { a: 1 } } }')
  await whole.check({ body: '{ "a": 1 }' }, '')
  t.match((await whole.mock.send('/', { body: '{a' })).text, 'it is invalid JSON')
})

t.test('$conforms takes a fixture, and follows its changes', async (t) => {
  const order = (minimum) => ({
    'data/schemas.json': JSON.stringify({
      order: {
        $schema: 'http://json-schema.org/draft-04/schema#',
        id: 'urn:shop:order',
        required: ['id'],
        properties: { id: { type: 'integer', minimum, exclusiveMinimum: true }, mail: { format: 'email' } },
      },
    }),
  })
  const { check, mock } = await pattern(t, '{ json: { $conforms: schemas.order } }', order(0))
  await check({ json: { id: 1 } }, '')
  await check({ json: {} }, 'json.id: expected {"required":["id"]}, but it is missing')
  await check({ json: { id: '1' } }, 'json.id: expected {"type":"integer"}, got "1" (it must be integer)')
  await check(
    { json: { id: 1, mail: 'x' } },
    'json.mail: expected {"format":"email"}, got "x" (it must match format "email")',
  )
  mock.write(order(1))
  await mock.control('POST', '/reload')
  await check({ json: { id: 1 } }, 'json.id: expected {"exclusiveMinimum":1}, got 1 (it must be > 1)')
})

t.test("other languages' $ keys are data, with no warning", async (t) => {
  const json = { $schema: 's', $query: { a: { $eq: 1, $in: [1], $all: [2], $nin: [3], $exists: true } }, $event: 1 }
  const { check } = await pattern(t, JSON.stringify({ json }))
  await check({ json }, '')
})

t.test('mistakes are located at load', async (t) => {
  const yaml = `
    request:
      jsonpath: { "$.a[": 1, a.b: 2 }
      json:
        a: { $conforms: { type: strng } }
        b: { $conforms: nowhere }
        c: { $ignoreCase: true }
        d: { $unordered: 3 }
    response: { body: '{{jsonPath request.json "a"}}' }`
  const { problems } = await (await servePairs(t, yaml, { strict: false })).health()
  t.strictSame(problems.map(({ line }) => line).sort(), [2, 2, 4, 5, 6, 7, 8])
  t.match(problems.map(({ message }) => message).join('\n'), '$conforms has an invalid schema: #/type')
})

t.test('a regex in a schema or a JSONPath is stopped when it backtracks too much', async (t) => {
  for (const request of [
    { json: { a: { $conforms: { pattern: '^(a+)+$' } } } },
    { jsonpath: { "$[?match(@, '(a+)+')]": 'aa' } },
  ]) {
    const mock = await servePairs(t, JSON.stringify({ request, response: {} }))
    t.equal((await mock.send('/', { json: { a: 'aa' } })).status, 200)
    fits(t, await mock.send('/', { json: { a: `${'a'.repeat(60)}!` } }), { status: 500, text: /was stopped/ })
  }
})

t.test("$json reads a part that a browser has made of a JSON Blob, but no file's content", async (t) => {
  const { mock } = await pattern(t, '{ parameters: { meta: { $json: { kind: photo } } } }')
  const statusOf = async (...filename) => {
    const body = new FormData()
    body.append('meta', new Blob(['{"kind":"photo"}'], { type: 'application/json' }), ...filename)
    return (await fetch(mock.url, { method: 'POST', body })).status
  }
  t.equal(await statusOf(), 200)
  t.equal(await statusOf('meta.json'), 404)
})
