import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { fits } from '../support/fits.js'
import { serve } from '../support/serve.js'

const FILES = {
  'mockctl.yaml': 'presets: { closed: { shop: closed } }',
  'data/notes.yaml': '[{ id: 1 }]',
  'pairs/notes.yaml': '{ request: { path: /notes }, response: { resource: { from: notes } } }',
  'pairs/shop.yaml': `
    request: { path: /shop }
    responses:
      default: { body: open }
      closed: { condition: shop == :closed, body: closed }`,
}

t.test('the client reads what the dashboard shows', async (t) => {
  const mock = await serve(t, FILES)
  t.strictSame(await mock.state.presets(), { closed: { shop: 'closed' } })
  t.strictSame(await mock.state.known(), [{ key: 'shop', values: ['closed'], open: false, pairs: ['shop'] }])
  await mock.send('/notes', { json: { id: 2 }, headers: { authorization: 'Bearer 5f1c9a77d2e04b6a' } })
  const [{ id, created, items }] = await mock.resources()
  t.strictSame([created, items], [['2'], undefined])
  for (const wanted of [id, 'notes']) t.strictSame(await mock.items(wanted), [{ id: 1 }, { id: 2 }])
  await t.rejects(mock.items('absent'), { status: 404 })
  t.notMatch(JSON.stringify(await mock.har()), '5f1c9a77d2e04b6a')
  t.match(JSON.stringify(await mock.har({ keepSecrets: true })), '5f1c9a77d2e04b6a')
  await mock.sandbox('box')
  fits(t, await mock.sandboxes(), [{ id: 'box' }])
})

t.test('a miss is sent again once a pair answers it, and then leaves the bucket', async (t) => {
  const mock = await serve(t, FILES)
  await mock.send('/late')
  await mock.send('/never')
  await mock.pairs.put('late', { request: { path: '/late' }, response: { status: 202 } })
  fits(t, await mock.resend((await mock.bucket())[0].seq), { id: 'late', status: 202 })
  await mock.clearBucket({ handled: true })
  fits(t, await mock.bucket(), [{ path: '/never' }])
  await t.rejects(mock.resend(999), { name: 'ControlError', status: 404 })
})

t.test('a draft is checked, tried, dropped and saved', async (t) => {
  const mock = await serve(t, FILES)
  const { file, text, version } = await mock.drafts.source('shop')
  const draft = { file, text: text.replace('open', 'ajar'), version }
  fits(t, await mock.drafts.check({ file, text: 'request: { pth: / }' }), { ok: false })
  await mock.drafts.try(draft)
  t.strictSame([(await mock.send('/shop')).text, await mock.drafts.list()], ['ajar', [{ source: file, ids: ['shop'] }]])
  await mock.drafts.clear(file)
  t.equal((await mock.send('/shop')).text, 'open')
  await mock.drafts.save(draft)
  t.equal(readFileSync(join(mock.dir, file), 'utf8'), draft.text)
  await t.rejects(mock.drafts.save(draft), { status: 409 })
})

t.test('events come as they happen, and end with the server', async (t) => {
  const mock = await serve(t, FILES)
  const seen = []
  for await (const { name, data } of mock.events()) {
    seen.push([name, data.id])
    await (name === 'hello' ? mock.send('/shop') : mock.close())
  }
  t.strictSame(seen, [
    ['hello', undefined],
    ['history', 'shop'],
  ])
})
