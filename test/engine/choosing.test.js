import t from 'tap'
import { fits } from '../support/fits.js'
import { onBothStores } from '../support/redis.js'
import { serve, servePairs } from '../support/serve.js'

const STATE = { a: 'x', n: '3', big: '9007199254740993', off: 'false', 'cart.7.status': 'paid', state: 'odd' }
const CONDITIONS = {
  true: [
    'a == :x',
    'a == "x"',
    "'x' == a",
    'n == 3',
    'n == 3.0',
    'n > 2 && n <= 3',
    'n < 10',
    'big > 9007199254740992',
    'unset == nil',
    'unset.nil?',
    'unset != :x',
    '!off',
    'a',
    'not a == :y',
    'a == :y or a == :x and n == 3',
    '!(a == :y || false)',
    'a =~ /^X$/i',
    'a !~ /y/',
    '[:w, :x].include?(a)',
    'cart.7.status == :paid',
    'state.a == :x',
    'state == :odd',
    'state["cart.7.status"] == :paid',
    'request.method == :POST',
    'request.headers.X-Tag == 5',
    'request.json.list.include?(2)',
    'request.json.list.1 == 2',
    'request.query.q.include?("ell")',
    'request.params.id == 7',
    'pair.calls >= 1',
    'request.json.list.length == 2 && request.query.q.size == 5',
    'random() < 1',
    'constructor.nil?',
    'request.json.constructor.nil?',
  ],
  false: [
    'a == :y',
    'unset',
    'off',
    'unset < 3',
    'unset >= 3',
    'a > 2',
    'big == 9007199254740992',
    'unset =~ /.*/',
    '[].include?(a)',
    'a.nil?',
    'null',
    'unset == ""',
    'random() >= 1',
  ],
}

t.test('conditions', async (t) => {
  const mock = await serve(t, {}, { state: STATE })
  for (const [wanted, conditions] of Object.entries(CONDITIONS)) {
    for (const condition of conditions) {
      await mock.pairs.put('c', {
        request: { path: '/:id' },
        responses: { default: { body: 'false' }, yes: { condition, body: 'true' } },
      })
      t.equal(
        (await mock.send('/7?q=hello', { json: { list: [1, 2] }, headers: { 'x-tag': '5' } })).text,
        wanted,
        condition,
      )
    }
  }
})

const MERGING = `
  request: { path: / }
  responses:
    default:
      condition: never
      headers: { X-Base: 1, Content-Type: application/problem+json }
      json: { user: { name: one, tags: [{ a: 1 }, b] }, kept: true }
    500: { condition: codes, status: 500 }
    404: { condition: codes, status: 404 }
    deep: { condition: deep, continue: true, headers: { x-base: 2 }, json: { user: { tags: [{ c: 3 }] } } }
    also: { condition: also, json: { also: true } }
    late: { condition: also, json: { late: true } }
    text: { condition: text, body: plain }
    alone: { condition: alone, inherit: false, json: { only: 1 } }
    holiday: { status: 503 }`

t.test('a response is merged over default', async (t) => {
  const mock = await servePairs(t, MERGING)
  const withState = async (state) => {
    await mock.reset()
    await mock.state.set(state)
    return mock.send('/')
  }
  t.equal((await withState({})).json.kept, true, 'the condition on default is ignored')
  t.equal((await withState({ codes: true })).status, 500, 'numeric names keep their written order')

  const merged = await withState({ deep: true, also: true })
  t.strictSame(merged.json, { user: { name: 'one', tags: [{ c: 3 }] }, kept: true, also: true })
  t.equal(merged.headers['x-base'], '2')
  fits(t, (await mock.history())[0], { response_variant: 'also', response_variants: ['default', 'deep', 'also'] })

  fits(t, await withState({ text: true }), {
    text: 'plain',
    headers: { 'x-base': '1', 'content-type': 'text/plain; charset=utf-8' },
  })
  const alone = await withState({ alone: true })
  t.strictSame([alone.json, alone.headers['x-base']], [{ only: 1 }, undefined])
  t.equal((await withState({ situation: 'holiday' })).status, 503)
})

t.test('mergeLists merges item by item', async (t) => {
  const mock = await servePairs(t, MERGING, { mergeLists: true, state: { deep: true } })
  t.strictSame((await mock.send('/')).json.user.tags, [{ a: 1, c: 3 }, 'b'])
})

t.test('a pair with no applicable response is passed over', async (t) => {
  const mock = await servePairs(
    t,
    `
    - { request: { path: /a }, responses: { on: { condition: on, body: specific } } }
    - { request: { path: /* }, response: { body: general } }`,
  )
  t.equal((await mock.send('/a')).text, 'general')
  await mock.state.set({ on: true })
  t.equal((await mock.send('/a')).text, 'specific')
})

t.test('imports', async (t) => {
  const mock = await serve(t, {
    'data/crm/users.yaml': '- { id: 1, name: "{{uuid}}", secret: s }\n- { id: 2, name: two, secret: s }',
    'data/crm.json': '{"email": "a@b.example", "gone": {"status": 410, "json": {"why": "{{request.path}}"}}}',
    'pairs/imports.yaml': `
      - request: { path: /order, imports: [{ path: crm.email, as: query }] }
        response:
          imports:
            - { path: crm.users, as: json.list, except: [secret, name] }
            - { path: crm.users.1, as: json.list.@, only: name }
            - { path: crm.users.0, as: json.user }
            - { path: crm.users.0.id, as: json.__proto__.polluted }
          json: { list: [own], user: { secret: null }, path: "{{request.path}}" }
      - request: { path: /root }
        response: { imports: [{ path: crm.gone, render: true }] }`,
  })
  t.equal(
    (await mock.send('/order?email=a@b.example')).text,
    '{"list":[{"id":1},{"id":2},{"name":"two"},"own"],"user":{"id":1,"name":"{{uuid}}","secret":null},"__proto__":{"polluted":1},"path":"/order"}',
  )
  t.equal({}.polluted, undefined)
  t.equal((await mock.send('/order')).status, 404)
  fits(t, await mock.send('/root'), { status: 410, text: '{"why":"/root"}' })
  t.strictSame(await mock.pairs.get('imports.1'), {
    request: { path: '/root' },
    response: { status: 410, json: { why: '{{request.path}}' } },
  })
})

onBothStores(t, (t, emptyStore) => {
  t.test('transitions set, unset and count, and the response sees the new state', async (t) => {
    const mock = await servePairs(
      t,
      `
      request: { path: /:name }
      response:
        transitions: { count: "{{add state.count 1}}", old: null, "seen.{{request.params.name}}": true, __proto__: plain }
        body: "{{state.count}}"`,
      { ...emptyStore(), state: { old: 'yes' } },
    )
    const answers = await Promise.all(Array.from({ length: 30 }, () => mock.send('/a')))
    t.equal(new Set(answers.map(({ text }) => text)).size, 30, 'racing requests each get a count of their own')
    t.strictSame(
      (await mock.control('GET', '/state')).json,
      JSON.parse('{"count":30,"seen.a":true,"__proto__":"plain"}'),
    )
  })

  t.test('of many racing requests, exactly one sees the old state of each scope', async (t) => {
    const mock = await servePairs(
      t,
      `
      scope: "lock.{{request.params.id}}"
      request: { path: /:id }
      responses:
        default: { status: 201, delay: 5, transitions: { taken: true } }
        taken: { condition: taken || state.frozen, status: 409 }`,
      emptyStore(),
    )
    const answers = await Promise.all(Array.from({ length: 100 }, (_, index) => mock.send(`/${index % 2}`)))
    t.equal(answers.filter(({ status }) => status === 201).length, 2)
    t.strictSame(await mock.state.get(), { 'lock.0.taken': true, 'lock.1.taken': true })
    await mock.state.set({ frozen: true })
    t.equal((await mock.send('/2')).status, 409)
  })

  t.test('a response that fails leaves the state as it was', async (t) => {
    const mock = await servePairs(t, 'request: {}\nresponse: { transitions: { a: 2, b: 2 }, body: "{{divide 1 0}}" }', {
      ...emptyStore(),
      state: { a: 1 },
    })
    fits(t, await mock.send('/'), { status: 500, text: /^the pair "test" failed: divide: / })
    t.strictSame(await mock.state.get(), { a: 1 })
  })
})
