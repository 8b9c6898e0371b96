import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { send } from '../support/http.js'
import { onBothStores } from '../support/redis.js'
import { serve } from '../support/serve.js'

const FILES = {
  'data/notes.yaml': '[{id: 1, text: first}, {id: 2, text: second}]',
  'pairs/notes.yaml': '{request: {path: /notes}, response: {resource: {from: notes}}}',
  'pairs/gone.yaml': '{request: {path: /gone}, response: {body: here}}',
  'pairs/pay.yaml': '{request: {path: /pay}, response: {body: paid}}',
  'pairs/login.yaml': `
    request: {path: /login}
    response:
      headers: {set-cookie: 'sid=cookie-from-server-1; HttpOnly'}
      json: {access_token: token-from-server-2, user: ada}`,
}

const withoutSeq = (entries) => entries.map(({ seq: _, ...entry }) => entry)
const contents = async (mock) => ({ ...(await mock.control('GET', '/save')).json, savedAt: undefined })

onBothStores(t, (t, store) => {
  t.test('a sandbox goes on where it was, on another server', async (t) => {
    const [there, home] = [
      await serve(t, FILES, store()),
      await serve(t, FILES, { ...store(), state: { left: 'over' } }),
    ]
    const box = await there.sandbox()
    await box.state.set({ plan: 'pro', big: 2n ** 70n, cart: { items: [1] } })
    await box.fixtures.put('greeting', { text: 'hello' })
    await box.pairs.put('hi', { request: { path: '/hi' }, response: { imports: [{ path: 'greeting', as: 'json' }] } })
    await box.pairs.delete('gone')
    await box.clock.set('2030-01-01')
    await box.force('pay', { status: 503, times: 2 })
    await send(box.url, '/notes', { json: { text: 'third' } })
    await send(box.url, '/nowhere', { body: Buffer.from([0xff, 0, 1]) })
    await send(box.url, '/notes/1', { method: 'DELETE' })
    await send(box.url, '/pay')
    const file = join(there.dir, 'new/failure.json')
    t.strictSame(await box.save(file), { history: 3, bucket: 1, omitted: 0, holdsCredentials: false })

    await home.send('/pay')
    await home.force('gone', { status: 500 })
    t.strictSame(await home.load(file), {
      ok: true,
      state: 3,
      pairs: 1,
      fixtures: 1,
      resources: 2,
      forces: 1,
      history: 3,
      bucket: 1,
      warnings: [],
    })
    t.strictSame(withoutSeq(await home.history()), withoutSeq(await box.history()))
    t.strictSame(withoutSeq(await home.bucket()), withoutSeq(await box.bucket()))
    await home.verify('pay', { times: 1 })
    await home.verifyOrder(['notes', { path: '/nowhere' }, 'notes', 'pay'])
    t.equal(
      (await home.control('GET', '/state')).text,
      '{"plan":"pro","big":1180591620717411303424,"cart":{"items":[1]}}',
    )
    t.equal((await home.clock.get()).now, '2030-01-01T00:00:00.000Z')
    t.strictSame((await home.send('/hi')).json, { text: 'hello' })
    t.equal((await home.send('/gone')).status, 404)
    t.strictSame([(await home.send('/pay')).status, (await home.send('/pay')).status], [503, 200])
    await home.send('/notes', { json: {} })
    t.strictSame(
      (await home.send('/notes')).json.map(({ id }) => id),
      [2, 3, 4],
    )
  })
})

t.test('credentials are masked wherever an entry has them, and only in the file', async (t) => {
  const mock = await serve(t, {
    ...FILES,
    'pairs/admin.yaml': '{request: {path: /admin, headers: {authorization: right}}, response: {}}',
  })
  await mock.send('/pay/token-from-server-2')
  await mock.send('/login?api_key=key-in-query-3', { json: { user: 'ada', password: 'pw-4' } })
  await mock.send('/pay', { headers: { authorization: 'Bearer bearer-5-value', cookie: 'sid=cookie-from-server-1' } })
  await mock.send('/admin', { headers: { authorization: 'pw-6' } })
  const form = new FormData()
  form.set('password', 'pw-7')
  form.set('file', new Blob(['plain']), 'a.txt')
  await fetch(`${mock.url}/pay`, { method: 'POST', body: form })
  const { text, json } = await mock.control('GET', '/save')
  t.equal(text.match(/from-server|in-query|pw-\d|bearer-5/g), null)
  t.equal(json.history[0].request.body, '{"user":"ada","password":"REDACTED"}')
  t.equal((await mock.history())[0].request.json.password, 'pw-4')
  t.equal(json.holdsCredentials, false)
  await mock.state.set({ last: 'bearer-5-value' })
  t.equal((await contents(mock)).holdsCredentials, true, 'the state is saved as it is')
  t.equal((await mock.control('POST', '/load', { body: text })).status, 200)
})

t.test('a file with any mistake changes nothing', async (t) => {
  const mock = await serve(t, { ...FILES, 'scripts/a.js': 'export default () => ({})' })
  await mock.state.set({ kept: 'yes' })
  await mock.send('/pay')
  const good = await contents(mock)
  const [call] = good.history
  const withResponse = (response) => ({
    pairs: { a: { definition: { request: { path: '/a' }, response }, position: 1 } },
  })
  const mistakes = [
    [{ format: undefined }, /not a file that "mockctl save" wrote/],
    [{ version: 2, more: 1 }, /format version 2, and this mockctl reads version 1/],
    [{ clock: { offset: 'soon' } }, /"offset" should be a number/],
    [{ state: { a: null } }, /should have a value/],
    [{ history: undefined }, /"history" is missing/],
    [{ history: [{ ...call, time: 'then' }] }, /should be a time/],
    [{ history: [{ ...call, notes: { request: 1 } }] }, /a field of the entry itself/],
    [{ forces: { pay: { pair: 'pay', position: 1, headers: { a: 'b\r\nc: d' } } } }, /fit for a header/],
    [{ forces: { pay: { pair: 'login', position: 1, status: 500 } } }, /"pair" should be "pay"/],
    [withResponse({ stauts: 200 }), /stauts/],
    [withResponse({ script: 'a.js' }), /runs code/],
    [withResponse({ tus: { storage: 's3://bucket?endpoint=http://127.0.0.1:9' } }), /storage/],
  ]
  for (const [change, cause] of mistakes) {
    const answer = await mock.control('POST', '/load', { json: { ...good, state: {}, ...change } })
    t.equal(answer.status, 400)
    t.match(answer.json.problems[0].message, cause)
  }
  t.strictSame(await contents(mock), good)
})

t.test('whole numbers may have been respelled with a point', async (t) => {
  const mock = await serve(t, FILES)
  await mock.state.set({ price: 3 })
  await mock.force('pay', { status: 503, times: 2 })
  await mock.send('/pay')
  const body = (await mock.control('GET', '/save')).text.replace(/(": \d+)(?=,?\n)/g, '$1.0')
  await mock.control('POST', '/load', { body, headers: { 'content-type': 'application/json' } })
  t.equal((await mock.control('GET', '/state')).text, '{"price":3.0}')
  t.strictSame([(await mock.send('/pay')).status, (await mock.send('/pay')).status], [503, 200])
  await mock.verify('pay', { times: 3 })
})

t.test('a load says what the file or the server lacks', async (t) => {
  const [there, home] = [await serve(t, FILES, { historyLimit: 1 }), await serve(t)]
  for (const path of ['/gone', '/pay']) await there.send(path)
  t.strictSame((await home.control('POST', '/load', { json: await contents(there) })).json.warnings, [
    'the history or a force names 1 pair that this server lacks: pay',
    'the file lacks the 1 oldest entry of history and bucket',
  ])
})

t.test('the commands replace only an earlier save, and name the file in errors', async (t) => {
  const mock = await serve(t, { ...FILES, 'other.json': '{"mine": true}' })
  const cli = (...words) => mockctl(words, { cwd: mock.dir, env: { MOCKCTL_URL: mock.url } })
  await mock.save(join(mock.dir, 'a.json'))
  await mock.send('/pay')
  t.equal((await cli('save', 'a.json')).stdout, 'saved a.json, with 1 call and 0 misses\n')
  const text = readFileSync(join(mock.dir, 'a.json'), 'utf8')
  writeFileSync(join(mock.dir, 'wide.json'), `\ufeff${text}`, 'utf16le')
  writeFileSync(join(mock.dir, 'cut.json'), text.slice(0, -40))
  const [wide, cut, other] = await Promise.all([
    cli('load', 'wide.json', '--sandbox', 'b'),
    cli('load', 'cut.json'),
    cli('save', 'other.json'),
  ])
  t.equal(wide.stdout, 'loaded 1 call\n')
  fits(t, cut, { code: 2, stderr: /cut\.json:\d+:\d+: error: invalid JSON/ })
  fits(t, other, { code: 2, stderr: /something other than a saved sandbox/ })
  t.equal(readFileSync(join(mock.dir, 'other.json'), 'utf8'), '{"mine": true}')
})
