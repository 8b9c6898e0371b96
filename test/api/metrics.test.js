import t from 'tap'
import { send } from '../support/http.js'
import { servePairs } from '../support/serve.js'

t.test('metrics count calls, misses and durations of all sandboxes, through resets', async (t) => {
  const mock = await servePairs(
    t,
    `
    - { name: quick, request: { method: GET, path: /quick }, response: { status: 201 } }
    - { name: slow, request: { path: /slow }, response: { delay: 20 } }`,
  )
  const sandbox = await mock.sandbox()
  await sandbox.pairs.put('a"b\\c', { request: { path: '/odd' }, response: {} })
  await send(sandbox.url, '/odd')
  await send(sandbox.url, '/quick')
  await sandbox.close()
  await mock.send('/quick')
  await mock.send('/slow')
  await mock.send('/quick', { method: 'DELETE' })
  await mock.send('/far/from/every/pair')
  await mock.reset()

  const { text, headers } = await mock.control('GET', '/metrics')
  t.match(headers['content-type'], /^text\/plain; version=0\.0\.4/)
  const lines = text.split('\n')
  const expected = [
    'mockctl_calls_total{pair="quick",status="201"} 2',
    'mockctl_misses_total{pair="quick"} 1',
    'mockctl_misses_total 1',
    'mockctl_calls_total{pair="a\\"b\\\\c",status="200"} 1',
    '# TYPE mockctl_call_duration_seconds histogram',
    'mockctl_call_duration_seconds_bucket{pair="slow",le="0.01"} 0',
    'mockctl_call_duration_seconds_bucket{pair="slow",le="+Inf"} 1',
    'mockctl_call_duration_seconds_count{pair="quick"} 2',
  ]
  t.strictSame(
    expected.filter((line) => !lines.includes(line)),
    [],
    text,
  )
  t.equal((await mock.control('GET', '/metrics')).text, text, 'reading them counts nothing')
})
