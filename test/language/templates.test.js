import t from 'tap'
import { fits } from '../support/fits.js'
import { serve, servePairs } from '../support/serve.js'

const SHOP = { 'data/shop.yaml': 'items:\n- { id: 1, number: a, price: 10.50 }\n- { id: 2, number: b, price: 3 }' }
const OPTIONS = { now: '2030-01-31T12:00:00Z', state: { n: '4', 'cart.7.status': 'paid' } }
const REQUEST = {
  body: '{"big":9007199254740993,"list":[1,2],"text":"a \\"b\\" <c>"}',
  headers: { 'content-type': 'application/json', 'x-tag': 'T', cookie: 'k=v' },
}

// Each expression, and the JSON that it gives when it is a whole value.
const EXPRESSIONS = {
  'request.method': '"POST"',
  'request.url': '"/7?q=x%20y"',
  'request.params.id': '"7"',
  'request.query.q': '"x y"',
  'request.headers.X-Tag': '"T"',
  'request.cookies.k': '"v"',
  'request.json.big': '9007199254740993',
  'request.parameters.list': '[1,2]',
  'request.json.list.length': '2',
  'request.json.constructor': undefined,
  'state.cart.7.status': '"paid"',
  'state.unset': undefined,
  'fixtures.shop.items.[0].price': '10.50',
  now: '"2030-01-31T12:00:00.000Z"',
  'now format="YYYY-MM-DD" offset="1 day"': '"2030-02-01"',
  'now "unix" "-1h"': '1896087600',
  'now "http"': '"Thu, 31 Jan 2030 12:00:00 GMT"',
  'randomInt 5 5': '5',
  'pick "a" "a"': '"a"',
  'faker "number.int" min=3 max=3': '3',
  'json request.json.list': '"[1,2]"',
  'default request.query.none 1.10': '1.10',
  'eq state.n 4': 'true',
  'and (ne 1 2) (lt state.n 10) (gt 2 1) (lte 1 1) (gte 1 1) (or false (not 0))': 'true',
  'when request.query.none "a" "b"': '"b"',
  'add request.json.big 2': '9007199254740995',
  'add 0.1 0.2': '0.3',
  'subtract 10.50 state.n': '6.50',
  'multiply 10.50 3': '31.50',
  'divide 7 2': '3.5',
  'mod request.json.big 2': '1',
  'concat (upper "a") (lower "B") 1': '"Ab1"',
  'replace "a.b.c" "." "$&"': '"a$&b$&c"',
  'join (split "a,b" ",") "-"': '"a-b"',
  'matches request.query.q "^x"': 'true',
  'base64 "é"': '"w6k="',
  'urlEncode "a b&c"': '"a%20b%26c"',
  'number request.params.id': '7',
  'number "x"': undefined,
  'length request.json.list': '2',
  'repeat 3': '[0,1,2]',
  'repeat "ab" 2': '"abab"',
  'find fixtures.shop.items "id" "2"': '{"id":2,"number":"b","price":3}',
  'lookup (find fixtures.shop.items "id" 9) "price"': undefined,
  'length (filter fixtures.shop.items "number" "a")': '1',
}

t.test('an expression keeps its type, and reads the same as text inside and outside a block', async (t) => {
  const mock = await serve(t, SHOP, OPTIONS)
  for (const [expression, wanted] of Object.entries(EXPRESSIONS)) {
    const json = {
      value: `{{${expression}}}`,
      flat: `.{{${expression}}}`,
      block: `.{{#if true}}{{${expression}}}{{/if}}`,
    }
    await mock.pairs.put('e', { request: { path: '/:id' }, response: { json } })
    const answer = await mock.send('/7?q=x%20y', REQUEST)
    const text = JSON.stringify(`.${wanted?.startsWith('"') ? JSON.parse(wanted) : (wanted ?? '')}`)
    t.equal(answer.text, `{${wanted ? `"value":${wanted},` : ''}"flat":${text},"block":${text}}`, expression)
  }
})

t.test('blocks and partials', async (t) => {
  const mock = await serve(
    t,
    {
      ...SHOP,
      'templates/parts/line.hbs': '{{@index}}:{{number}}={{price}} for {{request.params.id}}{{suffix}}',
      'templates/page.txt.hbs': `
      {{#each fixtures.shop.items}}{{> parts/line suffix=";"}}{{/each}}
      {{#repeat 3 separator=","}}{{@index}}{{#if @last}}!{{/if}}{{/repeat}}
      {{#eq state.n 5}}five{{else}}not five{{/eq}}
      {{#with request.json as |body|}}{{body.big}}{{/with}}
      {{#each state}}{{@key}} {{/each}}`,
      'pairs/page.yaml': 'request: { path: /:id }\nresponse: { template: page }',
    },
    OPTIONS,
  )
  t.equal(
    (await mock.send('/7', REQUEST)).text,
    '0:a=10.50 for 7;1:b=3 for 7;\n0,1,2!\nnot five\n9007199254740993\nn cart.7.status \n',
  )
})

t.test('escaping follows the destination', async (t) => {
  const mock = await serve(t, {
    'templates/echo.json.hbs': '{"text": "{{request.query.t}}", {{#if true}}"all": {{json request.query}} {{/if}} }',
    'templates/echo.html.hbs': '{{request.query.t}}|{{{request.query.t}}}',
    'pairs/echo.yaml': `
      - { request: { path: /json }, response: { template: echo.json.hbs } }
      - { request: { path: /html }, response: { template: echo.html } }
      - { request: { path: /xml }, response: { headers: { Content-Type: application/xml }, body: "<a>{{request.query.t}}</a>" } }
      - { request: { path: /text }, response: { headers: { Location: "{{request.query.t}}" }, body: "{{request.query.t}}" } }
      - { request: { path: /raw }, response: { render: false, headers: { X-Raw: "{{" }, json: ["{{uuid}}"] } }`,
  })
  const echo = (path, text) => mock.send(`${path}?t=${encodeURIComponent(text)}`)
  const text = 'say "hi" \\ <b>\n{{uuid}}'
  t.strictSame((await echo('/json', text)).json, { text, all: { t: text } })
  t.equal((await echo('/html', '<b>&')).text, '&lt;b&gt;&amp;|<b>&')
  t.equal((await echo('/xml', '<b>')).text, '<a>&lt;b&gt;</a>')
  t.equal((await echo('/text', 'http://h/a?x=1&y=2')).headers.location, 'http://h/a?x=1&y=2')
  t.equal((await echo('/text', text)).text, text, "a request's text is not a template")
  const injected = await echo('/text', 'a\r\nSet-Cookie: x=€')
  t.strictSame(
    [injected.headers.location, injected.headers['set-cookie']],
    ['a%0D%0ASet-Cookie: x=%E2%82%AC', undefined],
  )
  fits(t, await mock.send('/raw'), { text: '["{{uuid}}"]', headers: { 'x-raw': '{{' } })
})

t.test('a seed makes randomness repeat, in each sandbox and after a reset', async (t) => {
  const pair = `request: {}\nresponse: { json: ["{{uuid}}", "{{randomInt}}", '{{faker "person.fullName"}}'] }`
  const [first, second, other] = await Promise.all(
    [{ seed: 1 }, { seed: '1' }, { seed: 2 }].map((options) => servePairs(t, pair, options)),
  )
  const twice = async (mock, path = '/') => [(await mock.send(path)).json, (await mock.send(path)).json]
  const answers = await twice(first)
  fits(t, answers[0], [/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/, Number, /\w \w/])
  t.notSame(answers[0], answers[1])
  t.strictSame(await twice(second), answers)
  t.strictSame(await twice(second, '/_sandbox/a/'), answers)
  t.notSame(await twice(other), answers)
  await first.reset()
  t.strictSame(await twice(first), answers)
})

t.test('a template that throws or never ends is a 500 that names the pair', async (t) => {
  const mock = await serve(t, {
    'templates/self.hbs': '{{> self}}',
    'pairs/bad.yaml': `
      - { name: throws, request: { path: /throws }, response: { body: "{{add request.path 1}}" } }
      - { name: recurses, request: { path: /recurses }, response: { template: self } }
      - { name: loops, request: { path: /loops }, response: { body: "{{#repeat 99999}}{{#repeat 99999}}x{{/repeat}}{{/repeat}}" } }
      - { name: asked, request: { path: /asked }, response: { body: "{{#repeat request.query.n}}x{{/repeat}}" } }`,
  })
  fits(t, await mock.send('/throws'), {
    status: 500,
    text: 'the pair "throws" failed: add: "/throws" is not a number (fixtures/pairs/bad.yaml:1)\n',
  })
  fits(t, await mock.send('/recurses'), { status: 500, text: /the pair "recurses" failed/ })
  fits(t, await mock.send('/loops'), { status: 500, text: /the pair "loops" failed: it ran/ })
  fits(t, await mock.send('/asked?n=1e12'), { status: 500, text: /more than the limit of 1,000,000/ })
  t.equal((await mock.send('/asked?n=2')).text, 'xx')
  fits(t, (await mock.history())[0], { id: 'throws', status: 500, error: /is not a number/ })
})

t.test("a block's missing field is not taken from further out, and all tests agree on what is false", async (t) => {
  const mock = await servePairs(
    t,
    `
    request: {}
    response:
      json:
        - "{{#each request.json.people}}[{{state}}|{{name}}|{{state.off}}]{{/each}}"
        - "{{#with request.json}}{{#each people}}{{name}}{{../name}};{{/each}}{{/with}}"
        - "{{#if state.off}}on{{/if}}{{#unless request.json.zero}}zero{{/unless}}{{#if 0 includeZero=true}}!{{/if}}"`,
    { state: { off: 'false' } },
  )
  const body = '{"name":"team","zero":0.00,"people":[{"state":"CA","name":"one"},{}]}'
  t.strictSame((await mock.send('/', { body, headers: { 'content-type': 'application/json' } })).json, [
    '[CA|one|false][||false]',
    'oneteam;team;',
    'zero!',
  ])
})
