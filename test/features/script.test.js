import { existsSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { makeProject } from '../support/project.js'
import { onBothStores } from '../support/redis.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'

t.jobs = 2

/** Each script answers at its name without the ending. */
function withScripts(scripts) {
  const pairs = Object.keys(scripts).map((file) => {
    const [name] = file.split('.')
    return `- { name: ${name}, request: { path: /${name} }, response: { script: ${file} } }`
  })
  const files = Object.entries(scripts).map(([file, text]) => [`fixtures/scripts/${file}`, text])
  return { 'pairs/run.yaml': pairs.join('\n'), ...Object.fromEntries(files) }
}

t.test('code that never ends gives a 500 with its line, and other scripts answer meanwhile', async (t) => {
  const mock = await serve(
    t,
    withScripts({
      'spin.js': 'export default () => {\n  let turns = 0\n  for (;;) turns++\n}',
      'quick.js': 'export default () => ({ body: "quick" })',
      'wait.js': '\t\nexport default () => new Promise(() => {})',
    }),
  )
  const spin = mock.send('/spin')
  await until(async () => (await mock.history()).length > 0)
  const quick = mock.send('/quick')
  t.equal((await Promise.race([spin, quick])).text, 'quick')
  const wait = mock.send('/wait')
  fits(t, await spin, { status: 500, text: /scripts\/spin\.js:3: it ran for more than 5 seconds/ })
  fits(t, await wait, { status: 500, text: /scripts\/wait\.js:2: it ran for more than 5 seconds/ })
  t.equal((await mock.send('/quick')).text, 'quick')
})

t.test('a script sees the request, state and fixtures, and gives the answer and transitions', async (t) => {
  const mock = await serve(
    t,
    {
      'data/shop.yaml': 'prices: [3, 10.50]',
      'pairs/price.yaml': `
        request: { path: /price/:cart }
        scope: cart.{{request.params.cart}}
        responses:
          default: { script: price.js, status: 201, headers: { X-Cart: "{{request.params.cart}}", X-Gone: 1 } }
          down: { condition: outage == true, status: 503 }`,
      'fixtures/scripts/price.js': `
        export default async ({ request, state, fixtures, now }) => ({
          headers: { 'x-gone': null, 'Set-Cookie': ['a=1', 'b=2'], 'X-Text': 'a\\r\\nb', 'Content-Length': 1 },
          json: { total: fixtures.shop.prices.pop() * request.json.count, next: request.json.id + 1n, at: new Date(now) },
          transitions: { calls: (state.calls ?? 0) + 1 },
        })`,
    },
    { now: '2030-01-01T00:00:00Z' },
  )
  const request = { body: '{"count":2,"id":9007199254740993}', headers: { 'content-type': 'application/json' } }
  const answers = await Promise.all(Array.from({ length: 10 }, () => mock.send('/price/7', request)))
  t.strictSame(
    [...new Set(answers.map(({ status, text }) => `${status} ${text}`))],
    ['201 {"total":21,"next":9007199254740994,"at":"2030-01-01T00:00:00.000Z"}'],
  )
  const [{ headers }] = answers
  t.strictSame(
    ['content-type', 'x-cart', 'x-gone', 'set-cookie', 'x-text'].map((name) => headers[name]),
    ['application/json', '7', undefined, ['a=1', 'b=2'], 'a%0D%0Ab'],
  )
  t.strictSame(await mock.state.get(), { 'cart.7.calls': 10 }, 'no update is lost')
  t.strictSame((await mock.history()).map(({ transitions }) => transitions['cart.7.calls']).includes(10), true)
  await mock.state.set({ 'cart.7.outage': true })
  t.equal((await mock.send('/price/7', request)).status, 503)
})

t.test('each way to fail names the file and line', async (t) => {
  const failures = {
    'throws.js': ['export default ({ request }) => {\n  return request.json.a.b\n}', '2: TypeError'],
    'rejects.cjs': ['module.exports = async () => {\n  await 1\n  throw new Error("no stock")\n}', '3: no stock'],
    'text.js': ['//\nexport default () => { throw "plain" }', "2: it threw 'plain'"],
    'timer.js': ['export default () => new Promise(() =>\n setTimeout(() => { throw Error("late") }))', '2: late'],
    'exits.js': ['export default () => {\n  process.exit(1)\n}', '2: it called process.exit'],
    'aborts.js': [
      '//\nexport default () => new Promise(() => process.kill(process.pid, "SIGKILL"))',
      '[12]: .*SIGKILL',
    ],
    'nothing.js': ['export default () => {}', '1: it should give an object'],
    'typo.js': ['export default () => ({ staus: 1, transitions: { a: 1 } })', '1: .*"staus".*"status"'],
    'status.js': ['export default () => ({ status: 99 })', '1: the status should be'],
    'cycle.js': ['export default () => { const json = []; json.push(json); return { json } }', '1: .*contains itself'],
    'named.js': ['export const price = () => ({})', '1: its default export should be a function'],
    'syntax.js': ['export default () => {\n  return {,}\n}', '2: SyntaxError'],
    'missing.js': ['//\nimport "./gone.js"\nexport default () => ({})', '2: .*Cannot find module'],
  }
  const scripts = Object.fromEntries(Object.entries(failures).map(([file, [text]]) => [file, text]))
  const mock = await serve(t, withScripts(scripts))
  for (const [file, [, expected]] of Object.entries(failures)) {
    fits(t, await mock.send(`/${file.split('.')[0]}`), { status: 500, text: new RegExp(`${file}:${expected}`) }, file)
  }
  t.strictSame(await mock.state.get(), {})
  mock.write({ 'fixtures/scripts/gone.js': '' })
  t.equal((await mock.send('/missing')).status, 200)
})

for (const type of ['module', 'commonjs']) {
  t.test(`both module formats run in a package of type ${type}, and a saved import is served`, async (t) => {
    const mock = await serve(t, {
      'package.json': JSON.stringify({ type }),
      'lib/rate.js': 'export const rate = 1',
      'lib/tax.cjs': 'exports.tax = require("./tax.json")',
      'lib/tax.json': '2',
      ...withScripts({
        'esm.js': 'import { rate } from "../../lib/rate.js"\nexport default () => ({ json: rate })',
        'cjs.js':
          'const { tax } = require("../../lib/tax.cjs")\nmodule.exports = () => ({ body: Buffer.of(255, tax) })',
      }),
    })
    const answers = async () => [(await mock.send('/esm')).text, (await mock.send('/cjs')).bytes.toString('hex')]
    t.strictSame(await answers(), ['1', 'ff02'])
    mock.write({ 'lib/rate.js': 'export const rate = 3' })
    t.strictSame(await answers(), ['3', 'ff02'])
    mock.write({ 'lib/tax.json': '4' })
    t.strictSame(await answers(), ['3', 'ff04'])
  })
}

t.test('no control route or import brings a script', async (t) => {
  const mock = await serve(t, {
    ...withScripts({ 'a.js': 'export default () => ({ body: "ran" })' }),
    'data/shared.yaml': 'status: 202',
    'pairs/importing.yaml': 'request: { path: /importing }\nresponse: { imports: [{ path: shared }] }',
  })
  const put = (path, json) => mock.control('PUT', path, { json })
  fits(t, await put('/pairs/b', { request: {}, response: { script: 'a.js' } }), {
    status: 400,
    text: /cannot come through a control route/,
  })
  const upload = { request: {}, response: { uploads: { directory: 'fixtures/scripts' } } }
  fits(t, await put('/pairs/c', upload), { status: 400, text: /overlaps/ })
  await put('/fixtures/shared', { script: 'a.js' })
  fits(t, await mock.send('/importing'), { status: 202, text: /^$/ })
  fits(t, (await mock.health()).problems, [{ message: /cannot come through an import/ }])
})

t.test('check finds mistakes in code and its names, and runs none', async (t) => {
  const marks = 'import { writeFileSync } from "node:fs"\nwriteFileSync("ran", "")\n'
  const dir = makeProject(t, {
    'mockctl.yaml': 'helpers: helpers.js',
    'helpers.js': `${marks}export const shout = (text) => text`,
    ...withScripts({ 'price.js': `${marks}export default () => ({})`, 'broken.js': '//\nexport default (' }),
    'pairs/wrong.yaml': `
      - { name: a, request: {}, response: { script: prise.js } }
      - { name: b, request: {}, response: { script: ../../helpers.js } }
      - { name: c, request: {}, response: { script: "{{request.path}}" } }
      - { name: d, request: {}, response: { body: "{{shout 1}} {{shuot 1}}" } }`,
  })
  const { stdout, stderr } = await mockctl(['check'], { cwd: dir })
  for (const expected of [/"prise.js".*"price.js"/, /below fixtures\/scripts/, /fixed name/, /"shuot".*"shout"/])
    t.match(stdout + stderr, expected)
  t.match(stdout + stderr, /broken\.js:2: SyntaxError/)
  t.notOk(existsSync(join(dir, 'ran')))
})

t.test("a project's helpers work in every template, reload, and are its own", async (t) => {
  const files = {
    'mockctl.yaml': 'helpers: code/helpers.js',
    'code/mark.js': 'export const mark = "!"',
    'code/helpers.js': `
      import { mark } from './mark.js'
      export const shout = (text, { times = 1 } = {}) => text.toUpperCase() + mark.repeat(times)
      export async function pair2(a, b) { return { a, b } }
      export const answer = () => 42
      export const sum = () => 'own'
      export const spin = () => { for (;;); }`,
    'templates/page.html.hbs': '{{#each request.query}}{{shout this}}{{/each}}',
    'pairs/use.yaml': `
      - name: json
        request: { path: /json }
        response: { json: ["{{shout 'a' times=2}}", "{{pair2 9007199254740993 request.query}}", "{{answer}}", "{{sum 1}}"] }
      - { name: page, request: { path: /page }, response: { template: page } }
      - { name: spin, request: { path: /spin }, response: { body: "{{spin}}" } }
      - { name: throws, request: { path: /throws }, response: { body: "{{shout 1}}" } }`,
  }
  const mock = await serve(t, files, { watch: true })
  t.equal((await mock.send('/json?q=1')).text, '["A!!",{"a":9007199254740993,"b":{"q":"1"}},42,"own"]')
  fits(t, await mock.send('/throws'), { status: 500, text: /shout: .*helpers\.js:2: TypeError/ })
  fits(t, await mock.send('/spin'), { status: 500, text: /helpers\.js:6: it ran for more than 2 seconds/ })
  t.equal((await mock.send('/page?q=<b')).text, '&lt;B!')
  mock.write({ 'code/mark.js': 'export const mark = "?"' })
  t.equal((await mock.send('/page?q=b')).text, 'B?')

  mock.write({ 'templates/page.html.hbs': '{{whisper "B"}}' })
  await until(async () => !(await mock.health()).ok)
  mock.write({
    'code/helpers.js': 'const all = { whisper: (text) => text.toLowerCase() }\nmodule.exports = { ...all }',
  })
  await until(async () => (await mock.send('/page')).text === 'b')
  t.strictSame((await mock.health()).problems, [])

  await t.rejects(serve(t, { 'pairs/use.yaml': files['pairs/use.yaml'] }), /unknown helper "shout"/)
  await t.rejects(serve(t, { 'mockctl.yaml': 'helpers: none.js' }), /none\.js.*does not exist/)
})

t.test("a script that waits sees the number that its pair's transitions drew for it", async (t) => {
  const mock = await serve(t, {
    'pairs/ticket.yaml': `
      request: { path: /ticket }
      response: { script: ticket.js, transitions: { last: "{{add state.last 1}}" } }`,
    'fixtures/scripts/ticket.js': `
      export default async ({ state }) => {
        await new Promise((resolve) => setTimeout(resolve, 5))
        return { json: state.last }
      }`,
  })
  const numbers = Array.from({ length: 12 }, (_, index) => index + 1)
  const drawn = await Promise.all(numbers.map(async () => (await mock.send('/ticket')).json))
  t.strictSame(
    drawn.toSorted((a, b) => a - b),
    numbers,
  )
})

t.test('code in UTF-16 is refused with that cause', async (t) => {
  const files = withScripts({ 'wide.js': Buffer.from('\ufeffexport default () => ({})', 'utf16le') })
  await t.rejects(serve(t, files), /wide\.js is not UTF-8/)
  const helpers = { 'fixtures/wide.js': files['fixtures/scripts/wide.js'], 'mockctl.yaml': 'helpers: fixtures/wide.js' }
  await t.rejects(serve(t, helpers), /wide\.js:1:1: error: .* is not UTF-8/)
})

t.test('a script in a legacy code page is refused with its line', async (t) => {
  const files = withScripts({ 'old.js': Buffer.from('export default () => ({})\n// Für alle', 'latin1') })
  await t.rejects(serve(t, files), /old\.js:2: this byte is not UTF-8;.*save it as UTF-8\n/)
})

t.test('a script may have an ending in capitals, or a shebang behind a byte-order mark', async (t) => {
  const [asModule, asCommonJs] = ['export default', 'module.exports ='].map(
    (start) => `${start} () => ({ body: 'ran' })`,
  )
  const marked = '\ufeff#!/usr/bin/env node\r\n'
  const scripts = {
    'a.JS': asModule,
    'b.JS': `require('node:path')\n${asCommonJs}`,
    'c.MJS': asModule,
    'd.js': marked + asModule,
    'e.js': marked + asCommonJs,
    'f.cjs': marked + asCommonJs,
    'g.mjs': marked + asModule,
  }
  const mock = await serve(t, withScripts(scripts))
  for (const file of Object.keys(scripts)) t.equal((await mock.send(`/${file[0]}`)).text, 'ran', file)
})

const SHOP = {
  'mockctl.yaml': `
    let: { shop: corner, people: "{{resources.users.length}}" }
    collections:
      users:
        unique: name
        hide: [password, card.number]
        computed: { greeting: "Hello {{item.name}}" }
        relations: { orders: { many: orders, by: user, embed: false } }
      orders: { relations: { user: { one: users } } }`,
  'data/users.yaml':
    '[{ id: 1, name: Ada, password: secret, card: { number: 4242, kind: visa } }, { id: 2, name: Bo }]',
  'data/orders.yaml': '[{ id: 1, user: 1 }]',
  'data/shop.yaml': '{ cart: [{ id: 1, count: 1 }], sizes: [{ id: S }], open: true }',
  'pairs/shop.yaml': `
    - { name: cart, request: { path: /cart }, response: { resource: { from: shop.cart } } }
    - { name: users, request: { path: /users }, response: { resource: { collection: users } } }
    - name: named
      request: { path: /named }
      let: { who: "{{request.query.who}}" }
      response: { script: values.js }`,
  ...withScripts({
    'values.js': 'export default ({ values }) => ({ json: [values.who, values] })',
    'echo.js': '//\nexport default ({ request }) => request.json',
    'nobody.js': `export default ({ request }) =>
      ({ writes: [undefined, {}, NaN].map((name) => ({ remove: 'users', where: { name } })) })`,
    'count.js': `export default ({ resources }) =>
      ({ writes: [{ update: 'shop.cart', id: 1, set: { count: resources.shop.cart.get(1).count + 1 } }] })`,
    'read.js': `export default ({ resources: { users, orders, shop } }) => {
      const user = users.get('1')
      return { json: {
        user,
        hidden: [user.password, user.card.number, orders[0].user.password, user.orders.map(({ id }) => id)],
        absent: [users.get(9), users.get(undefined), users.get(2).password].map((one) => one === undefined),
        names: structuredClone(users).map(({ name }) => name),
        size: shop.sizes.get('S'),
        shop,
      } }
    }`,
    'state.js': `import { inspect } from 'node:util'
      export default async ({ request, state }) => {
        await fetch(request.query.gate)
        const single = [state.k1, state.k2, 'k3' in state, 'late' in state]
        state.k4 = 'own'
        delete state.k5
        const whole = [JSON.stringify({ ...state }), JSON.stringify(structuredClone({ state }).state)]
        return { json: { single, whole, printed: inspect(state).includes('k149'), state } }
      }`,
  }),
}

onBothStores(t, (t, store) => {
  t.test('a script reads collections and named values', async (t) => {
    const mock = await serve(t, SHOP, store())
    await mock.send('/cart', { method: 'POST', json: { count: 5 } })
    t.strictSame((await mock.send('/read')).json, {
      user: { id: 1, name: 'Ada', card: { kind: 'visa' }, greeting: 'Hello Ada' },
      hidden: ['secret', 4242, 'secret', [1]],
      absent: [true, true, true],
      names: ['Ada', 'Bo'],
      size: { id: 'S' },
      shop: {
        cart: [
          { id: 1, count: 1 },
          { id: 2, count: 5 },
        ],
        sizes: [{ id: 'S' }],
        open: true,
      },
    })
    t.strictSame((await mock.send('/named?who=me')).json, ['me', { shop: 'corner', people: 2, who: 'me' }])
    await Promise.all(Array.from({ length: 10 }, () => mock.send('/count')))
    t.equal((await mock.send('/cart/1')).json.count, 11, 'no update is lost')
  })

  t.test("a script's writes, transitions and webhooks take effect together, or not at all", async (t) => {
    const mock = await serve(t, SHOP, store())
    const hooks = await upstream(t, (_request, response) => response.end())
    const give = (json) => mock.send('/echo', { method: 'POST', json })
    const names = async () => (await mock.send('/users')).json.map(({ name }) => name)
    const add = { add: 'users', item: { name: '{{now}}' } }
    const webhook = { url: hooks.url, headers: { 'X-Text': '{{now}}' }, json: ['{{now}}'] }
    const sound = { writes: [add], transitions: { done: true }, webhooks: [webhook] }

    const failures = [
      [{ writes: [add, add] }, 409, /name/],
      [{ writes: [add, { remove: 'users', id: 9 }] }, 404, /9/],
      [{ writes: [add, { add: 'usres', item: {} }] }, 500, /echo\.js:2: writes\[1\]: .*"usres".*"users"/],
      [{ writes: [add, { remove: 'users' }] }, 500, /echo\.js:2: writes\[1\]: "remove" needs either/],
      [{ writes: [{ ...add, each: [] }] }, 500, /echo\.js:2: writes\[0\]: unknown key "each"/],
      [{ writes: add }, 500, /echo\.js:2: "writes" should be a list/],
      [{ webhooks: [webhook, { url: 'nowhere' }] }, 500, /echo\.js:2: webhooks\[1\]: .*nowhere/],
      [{ webhooks: [{ ...webhook, body: '' }] }, 500, /echo\.js:2: webhooks\[0\]: .*either "json" or "body"/],
      [{ status: 99 }, 500, /echo\.js:2: the status/],
    ]
    for (const [part, status, text] of failures) fits(t, await give({ ...sound, ...part }), { status, text })
    t.equal((await mock.send('/nobody')).status, 200)
    t.strictSame([await names(), await mock.state.get()], [['Ada', 'Bo'], {}])

    const writes = [add, { update: 'users', where: { name: 'Bo' }, set: { name: 'Cy' } }, { remove: 'users', id: 1 }]
    t.equal((await give({ ...sound, writes, status: 201 })).status, 201)
    t.strictSame([await names(), await mock.state.get()], [['Cy', '{{now}}'], { done: true }])
    const noted = async () => (await mock.history()).filter(({ writes, webhooks }) => writes || webhooks)
    await until(async () => (await noted())[0]?.webhooks?.[0].status === 200)
    t.strictSame(
      (await noted()).map(({ writes }) => writes.map(({ action, id }) => `${action} ${id}`)),
      [['add 3', 'update 2', 'remove 1']],
    )
    t.strictSame(
      hooks.seen.map(({ headers, body }) => `${headers['x-text']} ${body}`),
      ['{{now}} ["{{now}}"]'],
    )
  })

  t.test('a large state is an object like any other, and stays as it was when the script began', async (t) => {
    const mock = await serve(t, SHOP, store())
    const state = Object.fromEntries(Array.from({ length: 150 }, (_, index) => [`k${index}`, index]))
    await mock.control('PUT', '/state', { json: state })
    const gate = await upstream(t, async (_request, response) => {
      await mock.control('PUT', '/state', { json: { k1: 'changed', k149: null, late: true } })
      response.end()
    })
    const { json } = await mock.send(`/state?gate=${gate.url}`)
    const { k5, ...expected } = { ...state, k4: 'own' }
    const text = JSON.stringify(expected)
    t.strictSame(json, { single: [1, 2, true, false], whole: [text, text], printed: true, state: expected })
  })
})
