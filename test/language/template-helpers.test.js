import { createHmac } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import t from 'tap'
import { fits } from '../support/fits.js'
import { servePairs } from '../support/serve.js'

const BODY = `{
  "cart": [{ "id": 1, "price": 10.50, "count": 2 }, { "id": 2, "price": 0.1, "count": 3 }, { "id": 3 }],
  "text": "order 17 and 204"
}`

// Each expression, and the JSON that it gives.
const RESULTS = {
  'sum request.json.cart "price" "count"': '21.30',
  'sum (map request.json.cart "count")': '5',
  'sum 0.1 0.2': '0.3',
  'sum state.none "price"': '0',
  'map (sort request.json.cart "price") "id"': '[2,1,3]',
  'map (sort request.json.cart "price:desc") "id"': '[1,2,3]',
  'sort (list "10" 9 "b" "a")': '[9,"10","a","b"]',
  'slice (list 1 2 3) 1': '[2,3]',
  'slice "a😀bc" -3 -1': '"😀b"',
  'round 1.005 2': '1.01',
  'round -2.5': '-3',
  'round 1250 -2': '1300',
  'floor -0.1': '-1',
  'ceil 9007199254740993.1': '9007199254740994',
  'faker "string.fromCharacters" "7777777777" 3': '"777"',
  'length (faker "string.fromCharacters" (repeat "0123456789" 200) 60000)': '60000',
  'faker "helpers.arrayElements" (list 7) 99999999': '[7]',
  'faker "helpers.slugify" "a,99999999,b"': '"a99999999b"',
  'date "20240131" format="Do MMMM YYYY [Do]"': '"31st January 2024 Do"',
  'date "20240102T030405Z"': '"2024-01-02T03:04:05.000Z"',
  'length (split (faker "lorem.words" "4") " ")': '4',
  'length (faker "string.alpha" length="6")': '6',
  'sqrt 2.25': '1.5',
  'regexExtract request.json.text "(\\d+)"': '"17"',
  'regexExtract request.json.text "\\d+" all=true': '["17","204"]',
  'regexExtract request.json.text "x" default="none"': '"none"',
  'regexReplace request.json.text "(?<n>\\d+)" "#$<n>$$"': '"order #17$ and #204$"',
  'parseJson "[9007199254740993, 1.10]"': '[9007199254740993,1.10]',
  'hash "abc" "md5"': '"900150983cd24fb0d6963f7d28e17f72"',
  'hash "abc" encoding="base64"': '"ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0="',
  // RFC 4231, test case 2.
  'hmac "what do ya want for nothing?" "Jefe"': '"5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"',
  'now offset="1M"': '"2024-02-15T12:00:00.000Z"',
  'now offset="1m"': '"2024-01-15T12:01:00.000Z"',
  'now offset="1y"': '"2025-01-15T12:00:00.000Z"',
  'now offset="6M" timezone="Europe/Berlin"': '"2024-07-15T13:00:00.000+02:00"',
  'now "HH:mm Z" timezone="Asia/Kathmandu"': '"17:45 +05:45"',
  'date "2024-01-31" "YYYY-MM-DD" "1M"': '"2024-02-29"',
  'date "2024-02-29" "YYYY-MM-DD" "-1y"': '"2023-02-28"',
  'date "2024-03-09 12:00" offset="1d" timezone="America/New_York"': '"2024-03-10T12:00:00.000-04:00"',
  'date "2024-03-09 12:00" offset="24h" timezone="America/New_York"': '"2024-03-10T13:00:00.000-04:00"',
  'date "05/03/2024" parse="DD/MM/YYYY" format="unix"': '1709596800',
  'date "Tue, 05 Mar 2024 00:00:00 GMT" "epoch"': '1709596800000',
}

const FAILURES = {
  'date "2023-02-29"': /is not a date/,
  'now timezone=request.json.text': /the timezone .* should be/,
  'now offset=request.json.text': /the offset .* should be/,
  'sqrt -1': /no finite square root/,
  'parseJson request.json.text': /not JSON/,
  'hmac "a" state.none': /key is missing/,
  'sum request.json.text 1': /not a number|should be a list/,
}

const BIG = '(repeat (repeat "x" 1000) 60000)'
const BEYOND_LIMITS = {
  "{{faker 'lorem.words' 20000000}}": /10,000,000/,
  "{{faker 'string.alpha' length=900000000}}": /10,000,000/,
  "{{faker 'helpers.fromRegExp' 'a{900000000}'}}": /10,000,000/,
  "{{faker 'string.sample' 'many'}}": /should be a number/,
  "{{faker 'string.alpha' length='many'}}": /should be a number/,
  "{{faker 'lorem.paragraphs' 900000}}": /2 seconds/,
  [`{{concat ${BIG} ${BIG}}}`]: /100 MB/,
  [`{{${BIG.slice(1, -1)}}}{{${BIG.slice(1, -1)}}}`]: /100 MB/,
  '{{join (repeat 1000) (repeat "x" 1000000)}}': /100 MB/,
  '{{replace (repeat "x" 1000) "x" (repeat "y" 1000000)}}': /100 MB/,
  '{{regexReplace (repeat "x" 1000) "x" (repeat "y" 1000000)}}': /100 MB/,
  '{{split (repeat "xx" 1000000) ""}}': /1,000,000/,
  '{{#repeat 1000 separator=(repeat "x" 1000000)}}{{/repeat}}': /100 MB/,
  '{{#repeat 1000}}{{repeat "x" 1000000}}{{/repeat}}': /100 MB/,
  '{{#*inline "again"}}{{> again}}{{/inline}}{{> again}}': /call stack/,
}

/** Serves each value as `json`, and gives the function that asks for one. */
async function serveValues(t, values) {
  const pairs = values.map((json, index) => ({ name: `p${index}`, request: { path: `/${index}` }, response: { json } }))
  const mock = await servePairs(t, JSON.stringify(pairs), { now: '2024-01-15T12:00:00Z' })
  return (value) =>
    mock.send(`/${values.indexOf(value)}`, { body: BODY, headers: { 'content-type': 'application/json' } })
}

t.test('helpers give exact results, and say what is wrong with their input', async (t) => {
  const ask = await serveValues(
    t,
    Object.keys({ ...RESULTS, ...FAILURES }).map((expression) => `{{${expression}}}`),
  )
  for (const [expression, json] of Object.entries(RESULTS))
    t.equal((await ask(`{{${expression}}}`)).text, json, expression)
  for (const [expression, text] of Object.entries(FAILURES))
    fits(t, await ask(`{{${expression}}}`), { status: 500, text }, expression)
})

t.test('no helper gets past the limits of a render', async (t) => {
  const twoHalves = { a: `{{${BIG.slice(1, -1)}}}`, b: [`{{${BIG.slice(1, -1)}}}`] }
  const ask = await serveValues(t, [twoHalves, ...Object.keys(BEYOND_LIMITS)])
  t.equal((await ask(twoHalves)).status, 500, 'the templates of one value share the limits')
  for (const [template, expected] of Object.entries(BEYOND_LIMITS)) {
    const { status, text } = await ask(template)
    fits(t, { status, text: text.slice(0, 200) }, { status: 500, text: expected }, template)
  }
})

t.test('list appends to state that is not set yet', async (t) => {
  const mock = await servePairs(
    t,
    'request: {}\nresponse: { transitions: { items: "{{list state.items request.json}}" }, json: "{{state.items}}" }',
  )
  t.strictSame((await mock.send('/', { json: { id: 1 } })).json, [{ id: 1 }])
  t.strictSame((await mock.send('/', { json: { id: [2] } })).json, [{ id: 1 }, { id: [2] }])
})

t.test('a delay is a template, or has a median and a p99', async (t) => {
  const mock = await servePairs(
    t,
    `
    - { name: asked, request: { path: /asked }, response: { delay: "{{request.query.wait}}" } }
    - { name: drawn, request: { path: /drawn }, response: { delay: { median: 30, p99: 31ms } } }`,
    { seed: 1 },
  )
  await mock.send('/asked?wait=0.03s')
  await mock.send('/drawn')
  t.strictSame(
    (await mock.history()).map(({ duration_ms }) => duration_ms > 20),
    [true, true],
  )
  t.equal((await mock.send('/asked')).status, 200)
  fits(t, await mock.send('/asked?wait=soon'), { status: 500, text: /the delay should be .* not "soon"/ })
  for (const [delay, message] of [
    ['{ median: 9, p99: 1 }', /median above its p99/],
    ['{ median: 9 }', /"p99" is missing/],
    ['{ min: 1, p99: 9 }', /either/],
  ])
    await t.rejects(servePairs(t, `request: {}\nresponse: { delay: ${delay} }`), message)
})

t.test("a webhook's header can sign the body that is sent", async (t) => {
  const receiver = createServer().listen(0, '127.0.0.1')
  await once(receiver, 'listening')
  t.teardown(() => receiver.close())
  const mock = await servePairs(
    t,
    `
    request: {}
    response:
      webhooks:
        - url: http://127.0.0.1:${receiver.address().port}/
          json: { id: "{{uuid}}", note: é }
          headers: { Signature: '{{now "epoch"}},{{hmac (concat (now "epoch") "." webhook.body) "key"}}' }`,
  )
  const [[request, response]] = await Promise.all([once(receiver, 'request'), mock.send('/')])
  const [time, signature] = request.headers.signature.split(',')
  t.equal(
    signature,
    createHmac('sha256', 'key')
      .update(`${time}.${await text(request)}`)
      .digest('hex'),
  )
  response.end()
})
