import { Agent } from 'node:http'
import t from 'tap'
import { BINARY, serveBinary } from '../support/binary.js'
import { makeProject } from '../support/project.js'
import { onBothStores } from '../support/redis.js'
import { serve } from '../support/serve.js'

const withHeap = (megabytes) => ({ launcher: [process.execPath, `--max-old-space-size=${megabytes}`, BINARY] })

t.test('a file that would not fit the heap is a load error', async (t) => {
  const dir = makeProject(t, {
    'data/quoted.yaml': `a: "${'x'.repeat(1e7)}"`,
    'data/maps.json': `[${'{},'.repeat(4e6)}{}]`,
    'templates/tags.hbs': '{{a}}'.repeat(1e6),
    'data/block.yaml': `a: |\n  ${'x'.repeat(1e7)}`,
    'pairs/a.yaml': '{ request: {}, response: { body: "{{fixtures.block.a.length}}" } }',
  })
  const server = await serveBinary(t, [dir, '--quiet', '--no-watch'], withHeap(256))
  const { problems } = (await server.control('GET', '/health')).json
  t.strictSame(
    problems.map(({ message }) => /too much (\w+) for Node's heap/.exec(message)?.[1]),
    ['JSON', 'YAML', 'Handlebars'],
  )
  t.equal((await server.send('/')).text, '10000001')
})

t.test('2,000 sandboxes that each override a fixture of 300 pairs fit a small heap', async (t) => {
  const pairs = Array.from(
    { length: 300 },
    (_, n) => `- { request: { path: /${n} }, response: { imports: [{ path: user, as: json }] } }`,
  )
  const dir = makeProject(t, { 'data/user.yaml': 'id: 0', 'pairs/all.yaml': pairs.join('\n') })
  const server = await serveBinary(t, [dir, '--quiet', '--no-watch'], withHeap(128))
  const agent = new Agent({ keepAlive: true, maxSockets: 8 })
  t.teardown(() => agent.destroy())
  const ids = Array.from({ length: 2000 }, (_, id) => id)
  await Promise.all(
    ids.map((id) => server.send(`/_sandbox/${id}/_control/fixtures/user`, { method: 'PUT', json: { id }, agent })),
  )
  const seen = await Promise.all(
    ids.map(async (id) => (await server.send(`/_sandbox/${id}/${id % 300}`, { agent })).json.id),
  )
  t.strictSame(seen, ids)
  t.equal((await server.send('/_sandbox/7/_control/fixtures/user', { method: 'DELETE' })).status, 200)
  t.equal((await server.send('/_sandbox/7/_control/health')).json.problems.length, 300)
})

onBothStores(t, (t, store) => {
  t.test('others are answered while a long history is read or verified', async (t) => {
    const mock = await serve(t, { 'pairs/a.yaml': '{ request: {}, response: {} }' }, store())
    const json = { items: Array.from({ length: 25_000 }, (_, id) => ({ id, name: 'item' })) }
    for (let call = 0; call < 16; call++) await mock.send('/big', { json })
    const answersDuring = async (work) => {
      let [isDone, count] = [false, 0]
      const done = work.finally(() => (isDone = true))
      for (; !isDone; count++) await mock.send('/_sandbox/other/small')
      await done
      return count
    }
    t.ok((await answersDuring(mock.control('GET', '/history'))) > 2)
    t.ok((await answersDuring(mock.verify({ json: { items: [{ id: 0 }] } }, { times: 16 }))) > 2)
    const brief = await mock.control('GET', '/history?brief&lines')
    t.strictSame([brief.text.split('\n').length, brief.bytes.length < 20_000], [17, true])
    t.strictSame(
      (await mock.history({ limit: 5 })).map(({ seq }) => seq),
      [12, 13, 14, 15, 16],
    )
  })
})
